"""A Newton step for all forks at once, by conjugate gradients within the forks' bounds.

A steep or full link has no room for one fork's flow until another fork's leaves, so shifting fork
by fork crawls there. A positive shift moves flow from a fork's first branch to its second.

Near equilibrium thousands of forks have a trace of flow on one branch, and some reach their bound
in every iteration. Restarting for them would leave plain steepest descent, so directions follow
Polak and Ribière's rule, which restarts by itself when a bound really mattered.
"""

from heapq import heapify, heappop
from typing import NamedTuple

import numpy as np

from dndp_core.assignment.costs import Loads, set_flow
from dndp_core.assignment.routes.balancing import cost_and_slope
from dndp_core.assignment.routes.forks import Forks
from dndp_core.assignment.shortest_paths.hierarchy import span
from dndp_core.model.arrays import Floats, Indices, Position
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel

# Stop when the squared cost differences, as the slopes foretell them, have fallen to this share.
SOLVED = 1e-4
MAX_ITERATIONS = 50
MAX_TRIALS = 20
# A step goes at most this many times as far as it would if no fork had bounds.
FARTHEST = 4.0
# A step will do where the cost changes at no more than this share of its first rate.
FLAT_ENOUGH = 0.1

_FORK = np.dtype(
    [
        ("index", np.int64),
        ("least", np.float64),  # shift
        ("most", np.float64),
        ("shift", np.float64),
        ("pace", np.float64),  # of the shift, along the present direction
        ("lead", np.float64),  # of the first branch's cost over the second's
        ("give", np.float64),  # the shift that would close a lead of one minute; 0 once at a bound
    ]
)


class _Model(NamedTuple):
    """The forks with flow on both branches, with link costs taken as linear."""

    forks: Forks
    free: np.ndarray  # of dtype _FORK
    links: Indices  # those that the forks use
    slope: Floats  # by link, as are the rest
    change: Floats
    pace: Floats
    step: Floats


@allocating_kernel
def shift_jointly(forks: Forks, loads: Loads) -> None:
    """Lowers the Beckmann value, keeps each pair's total, and keeps `loads` up to date."""
    share = _route_shares(forks)
    model = _linear_model(forks, share, loads)
    _solve(model)
    length = _line_search(model, loads)
    for fork in model.free:
        if length * fork.shift != 0.0:
            giver = int(fork.shift < 0.0)
            left = abs(length * fork.shift)
            # Emptying routes one by one keeps them few.
            for choice in span(forks.first_choice, fork.index):
                route = forks.routes[choice, giver]
                moved = min(left, share[route], forks.flow[route])
                forks.flow[route] -= moved
                forks.flow[forks.routes[choice, 1 - giver]] += moved
                left -= moved


@allocating_kernel
def _route_shares(forks: Forks) -> Floats:
    """By route: the flow that each free fork may take from it, so that no two take the same."""
    takers = np.zeros(len(forks.flow))
    for fork in range(len(forks.bias_lead)):
        first, second = _branch_totals(forks, fork, forks.flow)
        if first > 0.0 and second > 0.0:
            for choice in span(forks.first_choice, fork):
                takers[forks.routes[choice, 0]] += 1.0
                takers[forks.routes[choice, 1]] += 1.0
    for route, count in enumerate(takers):
        takers[route] = forks.flow[route] / max(count, 1.0)
    return takers


@inner_kernel
def _branch_totals(forks: Forks, fork: int, by_route: Floats) -> tuple[float, float]:
    first = second = 0.0
    for choice in span(forks.first_choice, fork):
        first += by_route[forks.routes[choice, 0]]
        second += by_route[forks.routes[choice, 1]]
    return first, second


@allocating_kernel
def _linear_model(forks: Forks, share: Floats, loads: Loads) -> _Model:
    free, count = np.zeros(len(forks.bias_lead), _FORK), 0
    for index in range(len(free)):
        fork = free[count]
        fork.most, taken_back = _branch_totals(forks, index, share)
        if fork.most > 0.0 and taken_back > 0.0:
            first_cost, first_slope = cost_and_slope(forks, 2 * index, loads)
            second_cost, second_slope = cost_and_slope(forks, 2 * index + 1, loads)
            fork.index, fork.least = index, -taken_back
            fork.lead = first_cost - second_cost + forks.bias_lead[index]
            fork.give = 1.0 / (first_slope + second_slope) if first_slope + second_slope else 0.0
            count += 1
    change, pace, step = (
        np.empty_like(loads.flow),
        np.empty_like(loads.flow),
        np.empty_like(loads.flow),
    )
    for link in forks.touched:
        change[link] = 0.0
    return _Model(forks, free[:count], forks.touched, loads.slope, change, pace, step)


@allocating_kernel
def _solve(model: _Model) -> None:
    first = previous = np.inf
    overlap = 0.0
    for _ in range(MAX_ITERATIONS):
        residual = 0.0
        for fork in model.free:
            residual += fork.lead * fork.lead * fork.give
        first = residual if first == np.inf else first
        if residual <= SOLVED * first:
            return
        for link in model.links:
            model.pace[link] = model.step[link] = 0.0
        momentum = max(residual - overlap, 0.0) / previous
        for fork in model.free:
            fork.pace = fork.lead * fork.give + momentum * fork.pace
            _add(model.forks, fork.index, fork.pace, model.pace)
        _advance(model)
        previous, overlap = residual, _update_leads(model)


@kernel
def _update_leads(model: _Model) -> float:
    """After a step. Returns the product of the old and the new leads, weighted by their give."""
    forks, cost_change, overlap = model.forks, model.step, 0.0
    for link in model.links:
        cost_change[link] *= model.slope[link]
    for fork in model.free:
        before = lead = fork.lead
        for slot in span(forks.first_link, 2 * fork.index):
            lead += cost_change[forks.links[slot]]
        for slot in span(forks.first_link, 2 * fork.index + 1):
            lead -= cost_change[forks.links[slot]]
        fork.lead, overlap = lead, overlap + before * lead * fork.give
    return overlap


@allocating_kernel
def _advance(model: _Model) -> None:
    """Go to the lowest point ahead, leaving forks behind at their bounds."""
    gain = curvature = length = 0.0
    for fork in model.free:
        gain += fork.lead * fork.pace
    for link in model.links:
        curvature += model.slope[link] * model.pace[link] ** 2
    # Few bounds lie near, and only those are put in order.
    farthest = FARTHEST * gain / curvature if curvature > 0.0 else np.inf
    bounds = _bounds_within(model, farthest)
    while gain > 0.0:
        until, nearest = heappop(bounds)
        if nearest < 0 or (curvature > 0.0 and length + gain / curvature < until):
            lowest = length + gain / curvature if curvature > 0.0 else np.inf
            length = min(lowest, until) if min(lowest, until) < np.inf else length
            break
        fork = model.free[nearest]
        gain -= curvature * (until - length)
        gain -= fork.pace * (fork.lead + _lead_change(model, fork.index, until))
        length = until
        curvature -= _curvature(model, fork.index)
        _add(model.forks, fork.index, -fork.pace, model.pace)
        _add(model.forks, fork.index, fork.pace * length, model.step)
        curvature += _curvature(model, fork.index)
        fork.shift = fork.most if fork.pace > 0.0 else fork.least
        fork.pace = fork.give = 0.0
    for fork in model.free:
        fork.shift += length * fork.pace
    for link in model.links:
        model.step[link] += length * model.pace[link]
        model.change[link] += model.step[link]


@allocating_kernel
def _bounds_within(model: _Model, farthest: float) -> list[tuple[float, int]]:
    """A heap of the lengths at which free forks reach their bounds. Its last entry has no fork."""
    bounds = [(farthest, -1)]
    for position, fork in enumerate(model.free):
        room = (fork.most if fork.pace > 0.0 else fork.least) - fork.shift
        if fork.pace != 0.0 and room / fork.pace < farthest:
            bounds.append((room / fork.pace, position))
    heapify(bounds)
    return bounds


@inner_kernel
def _add(forks: Forks, fork: Position, shift: float, by_link: Floats) -> None:
    for slot in span(forks.first_link, 2 * fork):
        by_link[forks.links[slot]] -= shift
    for slot in span(forks.first_link, 2 * fork + 1):
        by_link[forks.links[slot]] += shift


@inner_kernel
def _lead_change(model: _Model, fork: Position, length: float) -> float:
    """When the links' flows change by their step plus `length` times their pace."""
    total = 0.0
    for side in range(2):
        total = -total
        for slot in span(model.forks.first_link, 2 * fork + 1 - side):
            link = model.forks.links[slot]
            total += model.slope[link] * (model.step[link] + length * model.pace[link])
    return total


@inner_kernel
def _curvature(model: _Model, fork: Position) -> float:
    total, forks = 0.0, model.forks
    for slot in range(forks.first_link[2 * fork], forks.first_link[2 * fork + 2]):
        total += model.slope[forks.links[slot]] * model.pace[forks.links[slot]] ** 2
    return total


@kernel
def _line_search(model: _Model, loads: Loads) -> float:
    """Apply as much of the links' change as lowers the true cost, and return that share."""
    bias_rate = 0.0
    for fork in model.free:
        bias_rate -= fork.shift * model.forks.bias_lead[fork.index]
    first_rate = bias_rate
    for link in model.links:
        first_rate += model.change[link] * loads.cost[link]
        model.step[link] = loads.flow[link]
    if not first_rate < 0.0:
        return 0.0
    low, high, length, trial = 0.0, 1.0, 0.0, 1.0
    for _ in range(MAX_TRIALS):
        length, rate, curvature = trial, bias_rate, 0.0
        for link in model.links:
            change = model.change[link]
            set_flow(loads, link, max(model.step[link] + length * change, 0.0))
            rate += change * loads.cost[link]
            curvature += change * change * loads.slope[link]
        if (length == 1.0 and rate <= 0.0) or abs(rate) <= -FLAT_ENOUGH * first_rate:
            break
        low, high = (low, length) if rate > 0.0 else (length, high)
        trial = length - rate / curvature
        trial = trial if low < trial < high else (low + high) / 2.0
    return length
