"""One pass of shortest-path trees under frozen costs: new routes, and the exact gap."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.paths.hierarchy import Hierarchy, span
from dndp_core.assignment.paths.shortcuts import Shortcuts, price_shortcuts
from dndp_core.assignment.paths.sweeps import LANES, Trees, distance_to, grow_trees, new_trees
from dndp_core.assignment.paths.unpacking import Scratch, new_scratch, write_path
from dndp_core.assignment.routes import Routes, empty_routes
from dndp_core.assignment.trips import Trips, least_of, unserved_cost
from dndp_core.model.arrays import Floats, Position
from dndp_core.model.jit import allocating_kernel, inner_kernel, long_kernel

# A route that is shorter by less than this share is a rounding error, not a new route.
ROUNDING = 1e-14
# Columns of a survey, which has a row per source so that its sums do not depend on the threads.
LEAST_COST = 0  # of sending every trip over its shortest route; infinite if one has none
EXCESS_COST = 1  # of the routes in use over that; infinite if flow had to be placed anew


class _Pass(NamedTuple):
    """What one class's sources share during a pass."""

    hierarchy: Hierarchy
    cost: Floats
    shortcuts: Shortcuts
    trees: Trees
    scratch: Scratch


@long_kernel
def search_routes(
    hierarchy: Hierarchy,
    trips: Trips,
    costs: Floats,
    old: Routes,
    survey: Floats,
    first_source: Position,
    end_source: int,
) -> Routes:
    """The routes of a run of sources: those in use and still open, and each pair's shortest.

    Flow that has no open route, as on a cold start or after a closure, goes to the shortest one.
    All other flow stays where it is. `old` is not changed.
    """
    first_pair, end_pair = trips.first_pair[first_source], trips.first_pair[end_source]
    first_route, end_route = old.first_route[first_pair], old.first_route[end_pair]
    pair_count = end_pair - first_pair
    old_links = old.first_link[end_route] - old.first_link[first_route]
    link_room = max(old_links * 3 // 2, 16 * pair_count) + len(hierarchy.leaving)
    new = empty_routes(pair_count, end_route - first_route + pair_count, link_room)
    trees, scratch = new_trees(hierarchy), new_scratch(hierarchy)
    for vehicle_class in range(len(costs)):
        first = max(first_source, trips.first_source[vehicle_class])
        end = min(end_source, trips.first_source[vehicle_class + 1])
        if first >= end:
            continue
        cost = costs[vehicle_class]
        shared = _Pass(hierarchy, cost, price_shortcuts(hierarchy, cost), trees, scratch)
        for source in range(first, end):
            lane = (source - first) % LANES
            if lane == 0:
                block = trips.origin[source : min(source + LANES, end)]
                grow_trees(hierarchy, shared.shortcuts, block, trees)
            while not _renew_source(shared, trips, source, lane, old, new, first_pair, survey):
                new = _with_more_room(new)
    count = new.first_route[pair_count]
    links = new.links[: new.first_link[count]]
    return Routes(
        new.first_route, new.flow[:count], new.key[:count], new.first_link[: count + 1], links
    )


@allocating_kernel
def _with_more_room(routes: Routes) -> Routes:
    links = np.empty(2 * len(routes.links), np.uint32)
    for slot in range(len(routes.links)):
        links[slot] = routes.links[slot]
    return Routes(routes.first_route, routes.flow, routes.key, routes.first_link, links)


@inner_kernel
def _renew_source(
    shared: _Pass,
    trips: Trips,
    source: int,
    lane: int,
    old: Routes,
    new: Routes,
    pair_offset: Position,
    survey: Floats,
) -> bool:
    """Write one source's routes into `new`. Returns False if they do not fit."""
    least_cost = excess_cost = 0.0
    unserved = unserved_cost(trips, shared.cost)
    count = new.first_route[trips.first_pair[source] - pair_offset]
    for pair in range(trips.first_pair[source], trips.first_pair[source + 1]):
        first, end = old.first_route[pair], old.first_route[pair + 1]
        needed = old.first_link[end] - old.first_link[first] + len(shared.hierarchy.leaving)
        if new.first_link[count] + needed > len(new.links):
            return False
        by_road = distance_to(shared.hierarchy, shared.trees, lane, trips.destination[pair])
        shortest = least_of(by_road, unserved)
        homeless = trips.volume[pair] if first == end else 0.0
        best, best_cost, own_first = -1, np.inf, count
        for route in range(first, end):
            if old.flow[route] == 0.0 or by_road == np.inf:
                continue
            route_cost = _copy_route(old, route, new, count, shared.cost)
            if route_cost == np.inf:
                homeless += old.flow[route]
                continue
            excess_cost += old.flow[route] * max(route_cost - shortest, 0.0)
            if route_cost < best_cost:
                best, best_cost = count, route_cost
            count += 1
        if shortest < best_cost * (1.0 - ROUNDING):
            if shortest < by_road:
                _write_unserved(shared.hierarchy, trips.unserved_link, new, count)
            else:
                origin, destination = trips.origin[source], trips.destination[pair]
                _trace_route(shared, lane, origin, destination, new, count)
            if _is_novel(new, own_first, count):
                best = count
                count += 1
        if homeless > 0.0 and best >= 0:
            new.flow[best] += homeless
            excess_cost = np.inf
        least_cost += trips.volume[pair] * shortest
        new.first_route[pair - pair_offset + 1] = count
    survey[source, LEAST_COST], survey[source, EXCESS_COST] = least_cost, excess_cost
    return True


@inner_kernel
def _copy_route(old: Routes, route: int, new: Routes, target: int, cost: Floats) -> float:
    """Copy a route, and return its cost."""
    slot, total = new.first_link[target], 0.0
    for old_slot in span(old.first_link, route):
        link = new.links[np.uint64(slot)] = old.links[old_slot]
        total += cost[link]
        slot += 1
    new.flow[target], new.key[target] = old.flow[route], old.key[route]
    new.first_link[target + 1] = slot
    return total


@inner_kernel
def _trace_route(
    shared: _Pass, lane: int, origin: int, destination: int, new: Routes, target: int
) -> None:
    hierarchy, _, shortcuts, trees, scratch = shared
    start = new.first_link[target]
    new.first_link[target + 1] = write_path(
        hierarchy, shortcuts, trees, lane, origin, destination, scratch, new.links, start
    )
    key = 0
    for slot in span(new.first_link, target):
        key += hierarchy.link_key[new.links[slot]]
    new.flow[target], new.key[target] = 0.0, key


@inner_kernel
def _write_unserved(hierarchy: Hierarchy, link: int, new: Routes, target: int) -> None:
    new.links[new.first_link[target]] = link
    new.first_link[target + 1] = new.first_link[target] + 1
    new.flow[target], new.key[target] = 0.0, hierarchy.link_key[link]


@inner_kernel
def _is_novel(routes: Routes, first: int, route: int) -> bool:
    """Shortcuts add costs up in another order, so a known route can seem shorter than itself."""
    is_novel = True
    for other in range(first, route):
        is_novel &= routes.key[other] != routes.key[route]
    return is_novel


def join_routes(parts: list[Routes]) -> Routes:
    """The routes of consecutive runs of sources, as one."""
    route_offsets = np.cumsum([0] + [len(part.flow) for part in parts])
    link_offsets = np.cumsum([0] + [len(part.links) for part in parts])
    first_route = [p.first_route[:-1] + at for p, at in zip(parts, route_offsets, strict=False)]
    first_link = [p.first_link[:-1] + at for p, at in zip(parts, link_offsets, strict=False)]
    return Routes(
        np.concatenate([*first_route, route_offsets[-1:]]),
        np.concatenate([part.flow for part in parts]),
        np.concatenate([part.key for part in parts]),
        np.concatenate([*first_link, link_offsets[-1:]]),
        np.concatenate([part.links for part in parts]),
    )
