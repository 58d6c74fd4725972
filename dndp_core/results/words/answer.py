"""A result in plain words."""

from collections.abc import Iterator

from dndp_core.results.words.appraisal import firmness_in_words, unspent_in_words, value_in_words
from dndp_core.results.words.certainty import STOPS, certainty_in_words
from dndp_core.results.words.labels import plan_labels
from dndp_core.results.words.money import cost_in_words
from dndp_core.results.words.plain_text import number
from dndp_core.results.words.response import response_in_words
from dndp_core.results.words.rounding import Values, as_shown, in_two_digits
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
    return "\n".join([*lines, *_queues(result)])


def design_in_words(result: Values) -> list[str]:
    """The recommendation, then its certainty, who gains and any screening."""
    shown = as_shown(result)
    lines = _recommendation(shown), *_precision(shown), *_winners(shown), *_queues(shown)
    more = certainty_in_words(result), firmness_in_words(result)
    last = who_gains_in_words(result), _screening(result)
    return ["\n".join([*lines, *unspent_in_words(result)]), *filter(None, [*more, *last])]


def _recommendation(result: Values) -> str:
    count, benefit, today = (
        len(result["selected"]),
        result["benefit"],
        result["baseline_travel_time"],
    )
    budget = f"a budget of {cost_in_words(result, result['budget'])}"
    if count == 0:
        return (
            f"{_nothing(result)}, with {budget}.\nTotal travel time stays {number(today)} minutes."
        )
    cost = cost_in_words(result, result["cost"])
    share = f" ({abs(benefit) / today:.2%})" if today else ""
    saving = (
        f"Total travel time goes from {number(today)} to {number(result['total_travel_time'])} "
        f"minutes, {number(abs(benefit))} {'less' if benefit >= 0 else 'more'}{share}."
    )
    return (
        f"Build {count} project{'s' * (count > 1)} for {cost} of {budget}:\n"
        + "".join(f"  {label}\n" for label in _with_capacities(result))
        + "".join(f"{line}\n" for line in value_in_words(result))
        + ("\n".join(response_in_words(result)) if "response" in result else saving)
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
    if result["command"] != "lanes":
        return "Build nothing"
    if not result["candidates"]:
        return "No link passed the screening, so no lane is proposed"
    if min(each["cost"] for each in result["candidates"]) > result["budget"]:
        return "No lane is affordable"
    return "No lane pays" if result["status"] == "optimal" else "No lane that pays was found"


def _winners(result: Values) -> Iterator[str]:
    if result["selected"] and result["baseline_transit_travel_time"] and "response" not in result:
        changes = (
            result[f"baseline_{key}"] - result[key]
            for key in ("transit_travel_time", "road_travel_time")
        )
        transit, road = (f"{'save' if c >= 0 else 'lose'} {number(abs(c))}" for c in changes)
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


def _screening(result: Values) -> str:
    if not (screening := result.get("screening")):
        return ""
    reasons = "".join(f"\n  {count:,}: {why}" for why, count in screening["left_out"].items())
    return f"Screening looked at {screening['bus_links']:,} directions with buses" + (
        f", and left out:{reasons}" if reasons else "."
    )
