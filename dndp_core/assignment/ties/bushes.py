"""A source's bush: the links of all its cheapest routes, as a graph without cycles.

Each node has one *tree* link into it. Every other link of the bush is a *side* link, and closes a
cycle with the tree.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.routes.bundles import BEFORE, FIRST_STEP, LINK, ORIGIN, Bundle
from dndp_core.assignment.ties.dijkstra import NO_LINK, Graph, Tree, slots_in, slots_out
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.jit import allocating_kernel, kernel

_UNSEEN, _DONE = -1, -2  # in place of the next link to try from a node


class Bush(NamedTuple):
    order: Ints  # its nodes, each after all that lead to it; the origin is the first
    has_link: Flags  # by link
    tree_link: Ints  # by node
    lacks_way_in: Flags  # by node: where links of no cost form a loop, one had to be left out


@allocating_kernel
def grow_bush(graph: Graph, cost: Floats, tree: Tree, origin: int, tolerance: float) -> Bush:
    """A depth-first search over the links that lengthen no route by more than `tolerance`."""
    nodes = len(graph.passable)
    has_link, tree_link = np.zeros(len(cost), np.bool_), np.full(nodes, NO_LINK, np.int64)
    order, back_links = np.empty(nodes, np.int64), np.empty(len(cost), np.int64)
    lacks_way_in, next_slot = np.zeros(nodes, np.bool_), np.full(nodes, _UNSEEN, np.int64)
    bush = Bush(order, has_link, tree_link, lacks_way_in)
    first, back_count = _search(graph, cost, tree, origin, tolerance, bush, next_slot, back_links)
    for link in back_links[:back_count]:
        lacks_way_in[graph.head[link]] |= not _only_returns(graph, has_link, link, origin)
    return Bush(order[first:], has_link, tree_link, lacks_way_in)


@kernel
def _search(
    graph: Graph,
    cost: Floats,
    tree: Tree,
    origin: int,
    tolerance: float,
    bush: Bush,
    next_slot: Ints,
    back_links: Ints,
) -> tuple[int, int]:
    """Fills the order from its end. Returns where it starts, and how many links closed a loop."""
    node, first, back_count = origin, len(bush.order), 0
    next_slot[origin] = graph.first_out[origin]
    while next_slot[origin] != _DONE:
        if next_slot[node] == slots_out(graph, origin, node).stop:
            first -= 1
            next_slot[node], bush.order[first] = _DONE, node
            node = graph.tail[bush.tree_link[node]]
            continue
        link = graph.out_links[next_slot[node]]
        head = graph.head[link]
        next_slot[node] += 1
        if not tree.distance[node] + cost[link] - tree.distance[head] <= tolerance:
            continue
        if next_slot[head] >= 0:
            back_links[back_count], back_count = link, back_count + 1
            continue
        bush.has_link[link] = True
        if next_slot[head] == _UNSEEN:
            next_slot[head], bush.tree_link[head], node = graph.first_out[head], link, head
    return first, back_count


@allocating_kernel
def _only_returns(graph: Graph, has_link: Flags, link: int, origin: int) -> bool:
    """Whether every way to the link's tail has passed its head, so that no route could take it."""
    tail, head = graph.tail[link], graph.head[link]
    if head == origin or _is_only_way_in(graph, has_link, head, tail):
        return True
    is_seen, waiting = np.zeros(len(graph.passable), np.bool_), [origin]
    is_seen[head] = True
    while waiting:
        for slot in slots_out(graph, origin, waiting.pop()):
            onward = graph.out_links[slot]
            if has_link[onward] and not is_seen[graph.head[onward]]:
                is_seen[graph.head[onward]] = True
                waiting.append(graph.head[onward])
    return not is_seen[tail]


@kernel
def _is_only_way_in(graph: Graph, has_link: Flags, before: int, node: int) -> bool:
    """The usual case of a two-way connector, which spares a search."""
    for slot in slots_in(graph, node):
        link = graph.in_links[slot]
        if has_link[link] and graph.tail[link] != before:
            return False
    return True


@allocating_kernel
def flows_within(bundle: Bundle, has_link: Flags) -> tuple[Floats, Floats]:
    """By link and by pair: the flow of the source's routes that keep to those links."""
    by_link, by_pair = np.zeros(len(has_link)), np.zeros(len(bundle.routes))
    by_step = np.zeros(len(bundle.steps), np.bool_), np.zeros(len(bundle.steps))
    _add_flows_within(bundle, has_link, *by_step, by_link, by_pair)
    return by_link, by_pair


@kernel
def _add_flows_within(
    bundle: Bundle,
    has_link: Flags,
    is_within: Flags,
    passing: Floats,
    by_link: Floats,
    by_pair: Floats,
) -> None:
    is_within[ORIGIN] = True
    for step in range(FIRST_STEP, len(is_within)):
        link, before = bundle.steps[step, LINK], bundle.steps[step, BEFORE]
        is_within[step] = is_within[before] and has_link[link]
    for route in bundle.routes:
        if is_within[route.tip]:
            passing[route.tip] += route.flow
            by_pair[route.pair] += route.flow
    for step in range(len(is_within) - 1, ORIGIN, -1):
        passing[bundle.steps[step, BEFORE]] += passing[step]
        by_link[bundle.steps[step, LINK]] += passing[step]
