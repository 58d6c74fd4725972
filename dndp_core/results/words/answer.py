"""A result in plain words."""

from collections.abc import Iterator

from dndp_core.results.words.appraisal import firmness_in_words, unspent_in_words, value_in_words
from dndp_core.results.words.buses import misses_in_words, operation_in_words
from dndp_core.results.words.certainty import STOPS, certainty_in_words
from dndp_core.results.words.labels import aims_at_passengers, plan_labels
from dndp_core.results.words.money import budget_in_words, cost_in_words
from dndp_core.results.words.plain_text import minutes, number
from dndp_core.results.words.response import response_in_words
from dndp_core.results.words.rounding import Values, as_shown, in_two_digits, rounded
from dndp_core.results.words.zones import who_gains_in_words


def assignment_in_words(result: Values) -> str:
    lines = [
        f"Total travel time: {number(result['total_travel_time'])} minutes",
        f"Relative gap {result['relative_gap']:.1e} after {result['iterations']} iterations "
        f"and {result['seconds']:.2f} s. {STOPS.get(result['stopped'], '')}".rstrip(),
    ]
    if result["transit_travel_time"]:
        lines.append(f"Bus passengers: {number(result['transit_travel_time'])} minutes")
    if result["intrazonal_trips"]:
        lines.append(f"Trips within one zone, on no link: {number(result['intrazonal_trips'])}")
    return "\n".join([*lines, *operation_in_words(result), *_queues(result)])


def design_in_words(result: Values) -> list[str]:
    """The recommendation, then its certainty, who gains and any screening."""
    shown = as_shown(result)
    lines = _recommendation(shown), *_precision(shown), *_winners(shown)
    lines += *operation_in_words(result), *_queues(shown)
    more = misses_in_words(result), certainty_in_words(result), firmness_in_words(result)
    last = who_gains_in_words(result), screening_in_words(result)
    return ["\n".join([*lines, *unspent_in_words(result)]), *filter(None, [*more, *last])]


def _recommendation(result: Values) -> str:
    count, today = len(result["selected"]), result["baseline_travel_time"]
    budget = budget_in_words(result)
    if count == 0 and aims_at_passengers(result):
        theirs = number(result["baseline_transit_travel_time"])
        return f"{_nothing(result)}, with {budget}.\nBus passengers' time stays {theirs} minutes."
    if count == 0:
        return (
            f"{_nothing(result)}, with {budget}.\nTotal travel time stays {number(today)} minutes."
        )
    cost = cost_in_words(result, result["cost"])
    chosen = [each["action"] for each in result["candidates"] if each["selected"]]
    what = "bus lane" if set(chosen) == {"bus_lane"} else "project"
    return (
        f"Build {count} {what}{'s' * (count > 1)} for {cost} of {budget}:\n"
        + "".join(f"  {label}\n" for label in _with_capacities(result))
        + "".join(f"{line}\n" for line in value_in_words(result))
        + "\n".join(_times(result))
    )


def _times(result: Values) -> Iterator[str]:
    """The aim comes first."""
    if "response" in result:
        yield from response_in_words(result)
        return
    today, benefit = result["baseline_travel_time"], result["benefit"]
    if not aims_at_passengers(result):
        yield f"Total travel time {_change(today, benefit)}."
        return
    theirs, loss = result["baseline_transit_travel_time"], result["limits"][-1]
    yield f"Bus passengers' time {_change(theirs, result['passenger_benefit'])}."
    accepted = number(rounded(loss["at_most"] - loss["baseline"], result["benefit_error"]))
    yield f"Everyone's time {_change(today, benefit)}; up to {accepted} more is accepted."


def _change(today: float, saved: float) -> str:
    share = f" ({abs(saved) / today:.2%})" if today else ""
    return (
        f"goes from {minutes(today)} to {minutes(today - saved)} minutes, "
        f"{minutes(abs(saved))} {'less' if saved >= 0 else 'more'}{share}"
    )


def _precision(result: Values) -> Iterator[str]:
    if error := result["benefit_error"]:
        yield f"That saving is computed to within about {number(in_two_digits(error))} minutes."


def _with_capacities(plan: Values) -> Iterator[str]:
    for name, label in zip(plan["selected"], plan_labels(plan), strict=True):
        size = plan["selected_capacities"].get(name)
        is_named = "capacity" in plan["selected_options"].get(name, "")
        yield (
            label
            if size is None or is_named
            else f"{label}, capacity {round(size, 3 if size < 100 else None):,}"
        )


def _nothing(result: Values) -> str:
    if result["command"] != "lanes" or result["status"] == "evaluated":
        return "Build nothing"
    if not result["candidates"]:
        return "No link passed the screening, so no lane is proposed"
    if min(each["cost"] for each in result["candidates"]) > result["budget"]:
        return "No lane is affordable"
    if aims_at_passengers(result):
        what = "saves bus passengers time within the accepted loss"
        return (
            f"No lane {what}" if result["status"] == "optimal" else f"No lane was found that {what}"
        )
    return "No lane pays" if result["status"] == "optimal" else "No lane that pays was found"


def _winners(result: Values) -> Iterator[str]:
    if not (result["selected"] and result["baseline_transit_travel_time"]):
        return
    if "response" in result:
        theirs = rounded(result["response"]["passenger_user_benefit"], result["benefit_error"])
        gains = theirs or 0.0, result["benefit"] - (theirs or 0.0)
        transit, road = (f"{'gain' if c >= 0 else 'lose'} {minutes(abs(c))}" for c in gains)
    else:
        changes = (
            result[f"baseline_{key}"] - result[key]
            for key in ("transit_travel_time", "road_travel_time")
        )
        transit, road = (f"{'save' if c >= 0 else 'lose'} {minutes(abs(c))}" for c in changes)
    yield f"Bus passengers {transit} minutes, and other road users {road}."


def _queues(result: Values) -> Iterator[str]:
    if "unserved_trips" not in result:
        return
    yield (
        f"Full links: {result['saturated_links']:,}, with {number(result['queue_time'])} minutes "
        f"of queuing. The highest volume/capacity is {result['max_volume_capacity']:.4f}."
    )
    today = result.get("baseline_unserved_trips")
    if result["unserved_trips"] or today:
        yield (
            f"Trips that find no room: {number(result['unserved_trips'])}"
            + ("" if today is None else f" (today {number(today)})")
            + f". Each counts as {number(result['unserved_minutes'])} minutes."
        )


def screening_in_words(result: Values) -> str:
    if not (screening := result.get("screening")):
        return ""
    reasons = "".join(f"\n  {count:,}: {why}" for why, count in screening["left_out"].items())
    return f"Screening looked at {screening['bus_links']:,} directions with buses" + (
        f", and left out:{reasons}" if reasons else "."
    )
