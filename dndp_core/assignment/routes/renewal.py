"""Renewing one source's routes after a search: adding the shortest, and dropping the empty."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.routes.bundles import BEFORE, LINK, ORIGIN, Bundle, pruned, resized
from dndp_core.assignment.routes.tracing import (
    NEW_STEPS_PER_NODE,
    Draft,
    Paths,
    add_step,
    offset_of,
    open_draft,
    trace,
)
from dndp_core.assignment.shortest_paths.sweeps import distance_to
from dndp_core.assignment.trips import Trips
from dndp_core.model.arrays import Floats, Indices, Ints, Records
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel

# A route that is shorter by less than this share is a rounding error, not a new route.
ROUNDING = 1e-14
# Of a source with many pairs, those wait that gain less than both this share of its excess cost
# and twice their even share. Dense matrices would else make millions of forks that move little.
SMALL_GAIN = 1 / 500
# Steps are pruned once so many routes per pair have been dropped, and a few more.
PRUNE_FROM, FEW_ROUTES = 0.15, 4


class Pairs(NamedTuple):
    """Scratch arrays, by pair of zones, for the source whose routes are being renewed."""

    shortest: Floats  # the cost of its shortest path
    best_cost: Floats  # among its routes
    best_route: Ints
    improvable: Ints  # the pairs that are to get their shortest route


@kernel
def list_improvable(trips: Trips, source: int, excess: float, pairs: Pairs) -> int:
    """List the pairs that are to get their shortest route, and return how many they are.

    A pair that would gain little waits for a later pass.
    """
    volumes = trips.volume[trips.first_pair[source] : trips.first_pair[source + 1]]
    highest = 0.0
    for pair, volume in enumerate(volumes):
        highest = max(highest, volume * _saving(pairs, pair))
    if highest == 0.0:
        return 0
    share, count = min(SMALL_GAIN, 2.0 / len(volumes)), 0
    least_gain = min(share * excess, highest / 2.0) if excess < np.inf else 0.0
    for pair, volume in enumerate(volumes):
        pairs.improvable[np.uint64(count)] = pair
        count += volume * _saving(pairs, pair) > least_gain
    return count


@inner_kernel
def _saving(pairs: Pairs, pair: int) -> float:
    return pairs.best_cost[pair] * (1.0 - ROUNDING) - pairs.shortest[pair]


@kernel
def add_routes(
    paths: Paths,
    trips: Trips,
    source: int,
    tree: int,
    old: Bundle,
    draft: Draft,
    pairs: Pairs,
    wanted: int,
    routes: Records,
) -> tuple[int, int, int]:
    """Add the listed pairs' shortest paths to the draft and to `routes`, with no flow yet.

    Returns the counts of steps, routes and dropped routes.
    """
    open_draft(paths.hierarchy, old.steps, offset_of(source), trips.unserved_link, draft)
    step_count, route_count, dropped = len(old.steps), len(old.routes), old.dropped
    most_steps = step_count + NEW_STEPS_PER_NODE * len(draft.cheapest)
    first, origin, offset = trips.first_pair[source], trips.origin[source], offset_of(source)
    for pair in pairs.improvable[:wanted]:
        if step_count > most_steps:
            break
        end = trips.destination[first + pair]
        if pairs.shortest[pair] < distance_to(paths.hierarchy, paths.trees, tree, end):
            add_step(paths, draft, step_count, np.uint32(trips.unserved_link), np.int64(ORIGIN))
            tip, step_count = step_count, step_count + 1
        else:
            tip, step_count = trace(paths, tree, origin, end, draft, offset, step_count)
        # Shortcuts add costs up in another order, so a known route can seem shorter than itself.
        if not draft.cost[tip] < pairs.best_cost[pair]:
            dropped += 1
            continue
        index = pair
        if draft.cost[routes[pair].tip] < np.inf:
            index, route_count = route_count, route_count + 1
            routes[index].flow, routes[index].pair = 0.0, pair
        else:
            dropped += routes[pair].tip > ORIGIN
        routes[index].tip, routes[index].key = tip, draft.key[tip]
        pairs.best_cost[pair], pairs.best_route[pair] = draft.cost[tip], index
    return step_count, route_count, dropped


@allocating_kernel
def from_draft(drafted: Indices, routes: Records, sizes: tuple[int, int, int]) -> Bundle:
    step_count, route_count, dropped = sizes
    steps = np.empty((step_count, 2), np.uint32)
    for step in range(step_count):
        steps[step, LINK], steps[step, BEFORE] = drafted[step, LINK], drafted[step, BEFORE]
    return Bundle(
        steps, resized(routes, route_count) if route_count < len(routes) else routes, dropped
    )


@kernel
def _move_off_closed_routes(routes: Records, draft: Draft, pairs: Pairs) -> None:
    for route in routes:
        if draft.cost[route.tip] == np.inf:
            flow, route.flow = route.flow, 0.0
            routes[pairs.best_route[route.pair]].flow += flow


@kernel
def tidy(
    routes: Records, pair_count: int, draft: Draft, pairs: Pairs, keep: float, excess: float
) -> int:
    """Make each pair's busiest route its main one, and return how many routes are to stay.

    An empty one stays if it costs at most `keep` times the best.
    """
    if excess == np.inf:
        _move_off_closed_routes(routes, draft, pairs)
    count = pair_count
    for index in range(pair_count, len(routes)):
        side = routes[index]
        main = routes[side.pair]
        if side.flow > main.flow:
            side.flow, main.flow = main.flow, side.flow
            side.key, main.key = main.key, side.key
            side.tip, main.tip = main.tip, side.tip
        if side.flow > 0.0 or draft.cost[side.tip] <= pairs.best_cost[side.pair] * keep:
            routes[count] = side
            count += 1
    return count


@allocating_kernel
def trimmed(bundle: Bundle, count: int, pair_count: int) -> Bundle:
    rest = Bundle(bundle.steps, bundle.routes[:count], bundle.dropped + len(bundle.routes) - count)
    return pruned(rest) if rest.dropped > PRUNE_FROM * pair_count + FEW_ROUTES else rest
