"""The routes in use, and the flow on each.

A source's routes share their beginnings, so they are kept as a tree of steps, each a link and the
step before it. A route is the step at its tip. Memory and time then grow with sources × nodes, and
not with pairs × the length of a route.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.typed import List

from dndp_core.assignment.trips import Trips
from dndp_core.model.arrays import Floats, Indices, Position, Records
from dndp_core.model.jit import allocating_kernel, kernel, long_kernel

# Columns of `steps`. A step always stands after the one before it.
LINK, BEFORE = 0, 1
# The first two steps have no link: the tip of trips that have no route yet, and the origin.
NOWHERE, ORIGIN, FIRST_STEP = 0, 1, 2

ROUTE = np.dtype(
    [
        ("flow", np.float64),  # PCE
        ("key", np.int64),  # the sum of its links' keys
        ("tip", np.uint32),
        ("pair", np.uint32),  # among the source's
    ]
)


class Bundle(NamedTuple):
    """One source's routes: the main one of each pair in turn, then any side routes."""

    steps: Indices  # never changed, so equilibria can share it
    routes: Records
    dropped: Position  # routes whose steps may still be there


Routes = Any  # a typed list of bundles, by source


@allocating_kernel
def no_routes(trips: Trips) -> Routes:
    bundles, steps = List(), np.zeros((FIRST_STEP, 2), np.uint32)
    for source in range(len(trips.origin)):
        first = trips.first_pair[source]
        routes = np.zeros(trips.first_pair[source + 1] - first, ROUTE)
        for pair, route in enumerate(routes):
            route.flow, route.pair = trips.volume[first + pair], pair
        bundles.append(Bundle(steps, routes, np.int64(0)))
    return bundles


@long_kernel
def copy_routes(bundles: Routes) -> Routes:
    copies = List()
    for bundle in bundles:
        routes = resized(bundle.routes, len(bundle.routes))
        copies.append(Bundle(bundle.steps, routes, bundle.dropped))
    return copies


@long_kernel
def thinned_copy(trips: Trips, bundles: Routes, least_flow: float) -> Routes:
    """A copy in which side routes with less than that flow have given it to their main route."""
    copies = List()
    for source, bundle in enumerate(bundles):
        routes = resized(bundle.routes, len(bundle.routes))
        count = trips.first_pair[source + 1] - trips.first_pair[source]
        for side in bundle.routes[count:]:
            if side.flow < least_flow:
                routes[side.pair].flow += side.flow
            else:
                routes[count] = side
                count += 1
        dropped = bundle.dropped + len(routes) - count
        copies.append(Bundle(bundle.steps, resized(routes, count), dropped))
    return copies


@long_kernel
def scale_routes(trips: Trips, bundles: Routes, factors: Floats) -> None:
    """Multiply the flow of each pair's routes by its factor."""
    for source, bundle in enumerate(bundles):
        first = trips.first_pair[source]
        for route in bundle.routes:
            route.flow *= factors[first + route.pair]


@allocating_kernel
def side_route_count(trips: Trips, bundles: Routes) -> int:
    count = -len(trips.volume)
    for bundle in bundles:
        count += len(bundle.routes)
    return count


@allocating_kernel
def resized(routes: Records, count: int) -> Records:
    copy = np.empty(count, ROUTE)
    for index in range(min(count, len(routes))):
        copy[index] = routes[index]
    return copy


@allocating_kernel
def routes_size(bundles: Routes) -> tuple[int, int]:
    """In bytes, and the most steps of a source."""
    size = most = 0
    for bundle in bundles:
        size += bundle.steps.nbytes + bundle.routes.nbytes
        most = max(most, len(bundle.steps))
    return size, most


@long_kernel
def class_flows(trips: Trips, bundles: Routes, link_count: int) -> Floats:
    """[class, link], in PCE."""
    flows = np.zeros((len(trips.first_source) - 1, link_count))
    passing = np.zeros(routes_size(bundles)[1])
    for vehicle_class, own in enumerate(flows):
        for source in range(
            trips.first_source[vehicle_class], trips.first_source[vehicle_class + 1]
        ):
            _add_flows(bundles[source], passing, own)
    return flows


@kernel
def _add_flows(bundle: Bundle, passing: Floats, by_link: Floats) -> None:
    """`passing` is by step, and is left zero on all that have a link."""
    for route in bundle.routes:
        passing[route.tip] += route.flow
    for signed in range(len(bundle.steps) - 1, ORIGIN, -1):
        step = np.uint64(signed)
        flow, passing[step] = passing[step], 0.0
        passing[bundle.steps[step, BEFORE]] += flow
        by_link[bundle.steps[step, LINK]] += flow


@allocating_kernel
def pruned(bundle: Bundle) -> Bundle:
    """Without the steps that lead to no route's tip."""
    old, routes = bundle.steps, resized(bundle.routes, len(bundle.routes))
    place = np.zeros(len(old), np.uint32)
    for route in routes:
        place[route.tip] = 1
    count = FIRST_STEP
    for step in range(len(old) - 1, ORIGIN, -1):
        place[old[np.uint64(step), BEFORE]] |= place[np.uint64(step)]
        count += place[np.uint64(step)]
    steps, count = np.zeros((count, 2), np.uint32), FIRST_STEP
    place[NOWHERE], place[ORIGIN] = NOWHERE, ORIGIN
    for step in range(FIRST_STEP, len(old)):
        if place[step]:
            steps[count, LINK], steps[count, BEFORE] = old[step, LINK], place[old[step, BEFORE]]
            place[step] = count
            count += 1
    for route in routes:
        route.tip = place[route.tip]
    return Bundle(steps, routes, np.int64(0))


@allocating_kernel
def flows_ending_on(trips: Trips, bundles: Routes, link: int) -> Floats:
    """By pair: the flow of the routes whose last link that is."""
    flows = np.zeros(len(trips.volume))
    for source, bundle in enumerate(bundles):
        for route in bundle.routes:
            if route.tip >= FIRST_STEP and bundle.steps[route.tip, LINK] == link:
                flows[trips.first_pair[source] + route.pair] += route.flow
    return flows
