"""How sure a design's answer is, in plain words: proven, settled or cut short."""

from collections.abc import Iterator
from math import ceil

from dndp_core.results.words.labels import aims_at_passengers
from dndp_core.results.words.money import money
from dndp_core.results.words.plain_text import number
from dndp_core.results.words.rounding import Values, in_two_digits

STOPS = {
    "time_limit": "The time limit ended the run.",
    "max_equilibria": "The limit on equilibria ended the run.",
    "cancelled": "The run was stopped.",
}


def standing(plan: Values) -> str:
    """A budget's status for a table, where "feasible" would hide that it has settled."""
    return "settled" if plan["status"] == "feasible" and plan["settled"] else plan["status"]


def certainty_in_words(result: Values) -> str:
    if not result["candidates"]:
        return ""
    if result["status"] == "evaluated":
        alone = "This plan was evaluated as given. No better one was sought."
        return f"{alone} {STOPS.get(result['stopped'], '')}".rstrip()
    lines = list(_verdict(result))
    if aims_at_passengers(result):
        lines.insert(0, "Plans within the accepted loss are ranked by the bus passengers' time.")
    return "\n".join(filter(None, lines))


def _verdict(result: Values) -> Iterator[str]:
    """The evidence comes before the bound, which on a real city is far wider."""
    stop = STOPS.get(result["stopped"], "")
    if result["status"] == "optimal":
        yield f"Optimal: it is proven that no plan is {_margin(result)}."
        yield stop
        return
    if result["settled"]:
        yield "Settled: more time is unlikely to find a better plan."
    elif stop:
        yield "Cut short: this is the best plan so far, and more time may find a better one."
        yield stop
    else:
        yield "This is the best plan found."
    yield _evidence(result)
    yield _bound(result)
    yield stop if result["settled"] else ""


def _margin(result: Values) -> str:
    if result["objective"] == "user_benefit":
        # Rounded up, since it is a bound.
        minutes = in_two_digits(1.05 * result["response"]["user_benefit_tolerance"])
        return f"better for travellers by more than {number(minutes)} minutes"
    if result["objective"] != "npv":
        share = f"{100 * result['tolerance']:.6f}".rstrip("0").rstrip(".")
        return f"more than {share}% better" + " for them" * aims_at_passengers(result)
    own = result["appraisal"]
    # Rounded up, since it is a bound.
    margin = money(in_two_digits(1.05 * own["npv_tolerance"]), own["currency"])
    return f"better by more than {margin}"


def _evidence(result: Values) -> str:
    is_npv, evidence = result["objective"] == "npv", result["evidence"]
    regret = result["appraisal"]["estimated_npv_regret"] if is_npv else result["estimated_regret"]
    if regret is None:
        has_sizes = result["settled"] and result["selected_capacities"]
        return "No small change to its capacities helps, but a large one might." * bool(has_sizes)
    tried = f"The search tried {evidence['plans_tried']:,} plans"
    if fruitless := evidence["plans_since_gain"]:
        tried += f", and its last {fruitless:,} proposals brought no gain"
    if regret == 0.0:
        hope = "No other plan is expected to do better"
    elif is_npv:
        amount = money(in_two_digits(regret), result["appraisal"]["currency"])
        hope = f"A better plan might be worth up to {amount} more"
    else:
        saving = result["passenger_benefit" if aims_at_passengers(result) else "benefit"]
        hope = f"A better plan might save{' them' * aims_at_passengers(result)} up to "
        hope += f"{number(in_two_digits(regret))} minutes more"
        hope += f" ({_percent(regret / saving)} of the saving)" if saving > regret else ""
    return (
        f"{tried}. {hope}. That is an estimate and not a guarantee: it rests on forecasts that "
        f"were checked on {evidence['forecasts_checked']:,} plans before those were solved."
    )


def _percent(share: float) -> str:
    return "under 0.01%" if share < 1e-4 else f"{in_two_digits(100 * share):g}%"


def _ceiling(result: Values, what: str) -> str:
    usual = "; even the best plan is usually well below that" * (result["method"] == "auto")
    return f"It is not proven best. What is certain is that no plan {what}{usual}."


def _bound(result: Values) -> str:
    if (npv := result.get("appraisal", {}).get("npv_bound")) is not None:
        # Rounded up, since it is a bound.
        most = money(npv + 5e-4 * abs(npv), result["appraisal"]["currency"])
        return _ceiling(result, f"is worth over {most}")
    if (gain := result.get("response", {}).get("user_benefit_bound")) is not None:
        return _ceiling(result, f"gains travellers over {ceil(gain):,} minutes")
    if result["lower_bound"] is None:
        return "Nothing is proven about better plans."
    takes = "takes bus passengers" if aims_at_passengers(result) else "takes"
    text = (
        f"It is not proven best. What is certain is that no plan {takes} less than "
        f"{number(result['lower_bound'])} minutes, which is {result['optimality_gap']:.2%} less"
    )
    if result["method"] == "auto":
        return f"{text}; even the best plan is usually well above that."
    return f"{text}."
