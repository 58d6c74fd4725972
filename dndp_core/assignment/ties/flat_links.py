"""Flat links: those whose time does not depend on their flow, and so does not decide it."""

import numpy as np

from dndp_core.assignment.ties.dijkstra import Graph
from dndp_core.model.arrays import Flags, Floats, Ints, Records
from dndp_core.model.delay import link_times
from dndp_core.model.jit import allocating_kernel, inner_kernel


def is_flat_up_to(links: Records, flow: Floats, tolerance: float) -> Flags:
    """A connector with an enormous capacity is as flat as one with a constant time."""
    return link_times(links, flow) - link_times(links, np.zeros(len(links))) <= tolerance


@allocating_kernel
def has_ring(graph: Graph, is_chosen: Flags) -> bool:
    """Whether those links form a ring, in any directions. The two ways of one road are none.

    Without one, their flows follow from those of the other links.
    """
    count = len(graph.passable)
    leader, joined = np.arange(2 * count), {(np.int64(-1), np.int64(-1))}
    for link in graph.out_links:
        if not is_chosen[link]:
            continue
        # No route passes through a blocked node, so to leave it is another place than to arrive.
        tail, head = (
            graph.tail[link] + count * (not graph.passable[graph.tail[link]]),
            graph.head[link],
        )
        if (head, tail) in joined and (tail, head) not in joined:
            joined.add((tail, head))
            continue
        joined.add((tail, head))
        one, other = _leader_of(leader, tail), _leader_of(leader, head)
        if one == other:
            return True
        leader[one] = other
    return False


@inner_kernel
def _leader_of(leader: Ints, node: int) -> int:
    """Union-find, with path halving."""
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node
