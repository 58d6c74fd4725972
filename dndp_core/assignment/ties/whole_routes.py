"""Routes with their implied links put back, for the code that follows flow from node to node."""

import numpy as np
from numba.typed import List

from dndp_core.assignment.routes.bundles import (
    BEFORE,
    FIRST_STEP,
    LINK,
    ORIGIN,
    Bundle,
    Routes,
    resized,
)
from dndp_core.assignment.ties.dijkstra import Graph, slots_in
from dndp_core.model.arrays import Flags, Indices, Ints
from dndp_core.model.jit import allocating_kernel, kernel


@allocating_kernel
def with_implied_links(graph: Graph, is_implied: Flags, bundles: Routes) -> Routes:
    whole = List()
    for bundle in bundles:
        steps, place = np.zeros((2 * len(bundle.steps), 2), np.uint32), np.arange(len(bundle.steps))
        count = _fill_gaps(graph, is_implied, bundle.steps, steps, place)
        routes = resized(bundle.routes, len(bundle.routes))
        for route in routes:
            route.tip = place[route.tip]
        whole.append(Bundle(steps[:count], routes, bundle.dropped))
    return whole


@kernel
def _fill_gaps(graph: Graph, is_implied: Flags, old: Indices, new: Indices, place: Ints) -> int:
    """`place` gets each old step's position among the new. Returns how many those are."""
    count = FIRST_STEP
    for step in range(FIRST_STEP, len(old)):
        link, before = old[step, LINK], place[old[step, BEFORE]]
        reached = graph.head[new[before, LINK]] if before > ORIGIN else graph.tail[link]
        for slot in slots_in(graph, graph.tail[link]):
            way = graph.in_links[slot]
            if is_implied[way] and graph.tail[way] == reached:
                new[count, LINK], new[count, BEFORE] = way, before
                before, count = count, count + 1
        new[count, LINK], new[count, BEFORE] = link, before
        place[step], count = count, count + 1
    return count
