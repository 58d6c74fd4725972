"""The routes in use, and the flow on each."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.paths.hierarchy import span
from dndp_core.assignment.trips import Trips, pairs_of
from dndp_core.model.arrays import Floats, Indices, Ints
from dndp_core.model.jit import allocating_kernel


class Routes(NamedTuple):
    first_route: Ints  # by pair
    flow: Floats  # by route, PCE
    key: Ints  # by route: the sum of its links' keys
    first_link: Ints  # by route
    links: Indices  # each route's links, from its destination back to its origin


@allocating_kernel
def empty_routes(pair_count: int, route_room: int, link_room: int) -> Routes:
    first_link = np.empty(route_room + 1, np.int64)
    first_link[0] = 0
    return Routes(
        np.zeros(pair_count + 1, np.int64),
        np.empty(route_room),
        np.empty(route_room, np.int64),
        first_link,
        np.empty(link_room, np.uint32),
    )


@allocating_kernel
def class_flows(trips: Trips, routes: Routes, link_count: int) -> Floats:
    """[class, link], in PCE."""
    flows = np.zeros((len(trips.first_source) - 1, link_count))
    for vehicle_class in range(len(flows)):
        first, end = pairs_of(trips, vehicle_class)
        own = flows[vehicle_class]
        for route in range(routes.first_route[first], routes.first_route[end]):
            flow = routes.flow[route]
            if flow > 0.0:
                for slot in span(routes.first_link, route):
                    own[routes.links[slot]] += flow
    return flows
