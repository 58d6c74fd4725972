"""What a result says where the model does not decide a value, or a value is not known well."""

from collections.abc import Iterator, Sequence
from math import inf

from dndp_core.assignment.iteration import MOST_COST_PER_TIME
from dndp_core.assignment.traffic import Traffic
from dndp_core.results.words.plain_text import number
from dndp_core.results.words.rounding import in_two_digits

_FLAT_CURE = (
    "Some equally cheap routes have times that do not depend on their flow, so nothing decides "
    "how many take each; they are split evenly. Give those links a capacity and a delay, or "
    "costs that differ."
)
_UNSPLIT_CURE = (
    "Trips could not all be split in proportion over equally cheap routes. Allow more time, and "
    "look for two-way links that take no time."
)


def ambiguity_warning(what: str, spread: float) -> str:
    if spread == inf:
        return f"{what} is ambiguous. {_UNSPLIT_CURE}"
    return f"{what} is ambiguous, by about {number(in_two_digits(spread))}. {_FLAT_CURE}"


def flow_warnings(traffic: Sequence[Traffic]) -> Iterator[str]:
    if any(len(each.flows) > 1 and not (each.is_resolved and each.is_split) for each in traffic):
        yield f"The flows by class are one of several possible. {_UNSPLIT_CURE}"


def unconverged_cure(traffic: Sequence[Traffic]) -> str:
    def is_swamped(each: Traffic) -> bool:
        paid = (each.flows * each.network.bias).sum()
        return bool(paid > MOST_COST_PER_TIME * (each.flows @ each.times).sum())

    if any(map(is_swamped, traffic)):
        return "Its flows and times are inexact: lower the bias, which is far more than the times."
    return "Its flows and times are inexact: allow more time, or check overloaded links."
