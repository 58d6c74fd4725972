"""Newton shifts between the branches of forks, with link costs updated after every shift."""

import numpy as np

from dndp_core.assignment.costs import Loads, set_flow
from dndp_core.assignment.routes.forks import Forks
from dndp_core.assignment.shortest_paths.hierarchy import span
from dndp_core.model.jit import inner_kernel, kernel

# A shift that reverses more than this share of the cost difference is partly taken back.
MAX_OVERSHOOT = 0.8
MAX_RETREATS = 30
# A link whose flow changes by less than this share follows its tangent until the sweep ends.
SMALL_SHIFT = 0.01
# Cost differences under this share of a branch's cost are rounding errors.
ROUNDING = 4e-16


@kernel
def sweep(forks: Forks, loads: Loads, negligible: float, is_thorough: bool | np.bool_) -> float:
    """Balance forks once, and return the excess cost that they had.

    Unless `is_thorough`, those are passed over whose dearer branch was empty at the last look.
    Forks with less than an even share of `negligible` are left alone. Keeps each pair's total
    flow, and keeps `loads` equal to the routes' flows up to rounding.
    """
    count, excess = len(forks.bias_lead), 0.0
    small = SMALL_SHIFT * loads.is_smooth
    for fork in range(count):
        if is_thorough or not forks.is_dormant[fork]:
            excess += _balance_fork(forks, fork, loads, negligible / count, small)
    if loads.is_smooth:
        for link in forks.touched:
            set_flow(loads, link, loads.flow[link])
    return excess


@inner_kernel
def _balance_fork(forks: Forks, fork: int, loads: Loads, negligible: float, small: float) -> float:
    """Move flow to the cheaper branch, and return the excess cost that the fork had."""
    first_cost, first_slope = cost_and_slope(forks, 2 * fork, loads)
    second_cost, second_slope = cost_and_slope(forks, 2 * fork + 1, loads)
    lead = first_cost - second_cost + forks.bias_lead[fork]
    if abs(lead) <= ROUNDING * first_cost:
        return 0.0
    dear = int(lead < 0.0)
    choices = span(forks.first_choice, fork)
    movable = 0.0
    for choice in choices:
        movable += forks.flow[forks.routes[choice, dear]]
    forks.is_dormant[fork] = movable == 0.0
    if movable * abs(lead) <= negligible:
        return movable * abs(lead)
    step = min(movable, abs(lead) / (first_slope + second_slope))
    step = _shift(forks, 2 * fork + dear, loads, step, abs(lead), small)
    # Emptying routes one by one keeps them few.
    left = np.inf if step == movable else step
    for choice in choices:
        moved = min(left, forks.flow[forks.routes[choice, dear]])
        forks.flow[forks.routes[choice, dear]] -= moved
        forks.flow[forks.routes[choice, 1 - dear]] += moved
        left -= moved
        if left == 0.0:
            break
    return movable * abs(lead)


@inner_kernel
def cost_and_slope(forks: Forks, branch: int, loads: Loads) -> tuple[float, float]:
    cost = slope = 0.0
    for slot in span(forks.first_link, branch):
        cost += loads.cost[forks.links[slot]]
        slope += loads.slope[forks.links[slot]]
    return cost, slope


@inner_kernel
def _shift(forks: Forks, dear: int, loads: Loads, step: float, lead: float, small: float) -> float:
    """Move up to `step` from the `dear` branch to its twin, and return how much moved.

    Newton's step alone can cycle where a delay function bends sharply, or is flat at no flow.
    """
    bias_lead = -forks.bias_lead[dear >> 1] if dear & 1 else forks.bias_lead[dear >> 1]
    moved = 0.0
    for _ in range(MAX_RETREATS):
        change, moved = step - moved, step
        new_lead = _add_flow(forks, dear, -change, loads, small) + bias_lead
        new_lead -= _add_flow(forks, dear ^ 1, change, loads, small)
        if new_lead >= -MAX_OVERSHOOT * lead:
            break
        step *= max(lead / (lead - new_lead), 0.25)
    return moved


@inner_kernel
def _add_flow(forks: Forks, branch: int, change: float, loads: Loads, small: float) -> float:
    """Returns the branch's new cost."""
    cost = 0.0
    for slot in span(forks.first_link, branch):
        link = forks.links[slot]
        if abs(change) < small * loads.flow[link]:
            loads.flow[link] += change
            loads.cost[link] += change * loads.slope[link]
        else:
            set_flow(loads, link, max(loads.flow[link] + change, 0.0))
        cost += loads.cost[link]
    return cost
