"""The routes in use, and the flow on each."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.costs import Loads, set_flow
from dndp_core.assignment.graph import Trips
from dndp_core.model.arrays import Floats, Indices, Ints, Records
from dndp_core.model.jit import allocating_kernel, inner_kernel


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


@inner_kernel
def span(starts: Ints, index: int) -> range:
    """The positions that belong to `index`; unsigned, which spares a test at every use."""
    return range(np.uint64(starts[index]), np.uint64(starts[index + 1]))


@allocating_kernel
def class_flows(trips: Trips, routes: Routes, class_count: int, link_count: int) -> Floats:
    """[class, link], in PCE."""
    flows = np.zeros((class_count, link_count))
    for source, vehicle_class in enumerate(trips.source_class):
        first = routes.first_route[trips.first_pair[source]]
        for route in range(first, routes.first_route[trips.first_pair[source + 1]]):
            flow = routes.flow[route]
            for slot in span(routes.first_link, route):
                flows[vehicle_class, routes.links[slot]] += flow
    return flows


@allocating_kernel
def load_links(links: Records, flows: Floats, altruism: float) -> Loads:
    """The state of `links` under the [class, link] `flows`."""
    count = len(links)
    loads = Loads(links, np.empty(count), np.empty(count), np.empty(count), altruism)
    for index in range(count):
        total = 0.0
        for vehicle_class in range(len(flows)):
            total += flows[vehicle_class, index]
        set_flow(loads, index, total)
    return loads
