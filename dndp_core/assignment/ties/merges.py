"""Reducing bushes to their merges: the nodes with several ways in.

Each way into a merge is an *arc* from the last merge before it. Moving flow from a merge's tree arc
to a side arc sends it round that arc's *cycle*. Being unserved is one more side arc, from the
origin to a merge behind the destination.
"""

from typing import Any, NamedTuple

import numpy as np

from dndp_core.assignment.routes.bundles import Bundle, Routes
from dndp_core.assignment.ties.bushes import Bush, flows_within, grow_bush
from dndp_core.assignment.ties.dijkstra import NO_LINK, Graph, shortest_tree, slots_in
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.jit import allocating_kernel, kernel, long_kernel

AT_ORIGIN = -1  # in place of a merge
NO_PAIR = -1


class Sources(NamedTuple):
    """As `Trips`, but by the network's nodes."""

    vehicle_class: Ints  # by source
    origin: Ints
    first_pair: Ints
    destination: Ints  # by pair
    unserved_link: int


class Merges(NamedTuple):
    """Of a run of sources. Each merge stands after those that lead to it.

    The fields are lists while they are gathered, and arrays afterwards.
    """

    arc_count: Any  # by merge; its first arc is the tree's
    ending: Any  # by merge: the PCE that meet no later one
    source: Any
    pair: Any  # whose trips may go unserved there, or NO_PAIR
    tail: Any  # by arc: a merge
    key: Any  # by arc: its cycle's, as in `Hierarchy.link_key`; 0 for a tree arc
    flow: Any  # by arc: on a side arc, as the solver left it
    cycle_key: Any  # by distinct cycle
    cycle_length: Any
    links: Any  # of each cycle in turn; bitwise complements are those on the tree's way


class _Labels(NamedTuple):
    """By node of one bush, along its tree."""

    parent: Ints
    link: Ints
    depth: Ints
    key: Ints
    merge: Ints  # the last one, at or before the node


@long_kernel
def find_merges(
    graph: Graph,
    sources: Sources,
    link_key: Ints,
    routes: Routes,
    costs: Floats,
    tolerance: float,
    first_source: int,
    end_source: int,
) -> tuple[Merges, bool]:
    """Routes within `tolerance` of each other tie. Also says whether no tied route was left out."""
    ints, floats = [0][:0], [0.0][:0]
    found = Merges(
        ints[:], floats[:], ints[:], ints[:], ints[:], ints[:], floats[:], ints[:], ints[:], ints[:]
    )
    known_keys, is_whole = {np.int64(0)}, True
    for source in range(first_source, end_source):
        cost = costs[sources.vehicle_class[source]]
        is_whole &= _add_source(
            graph, sources, link_key, routes[source], cost, tolerance, source, found, known_keys
        )
    return _as_arrays(found), is_whole


@allocating_kernel
def _add_source(
    graph: Graph,
    sources: Sources,
    link_key: Ints,
    bundle: Bundle,
    cost: Floats,
    tolerance: float,
    source: int,
    found: Merges,
    known_keys: set[Any],
) -> bool:
    origin, unserved = sources.origin[source], sources.unserved_link
    first_pair, end_pair = sources.first_pair[source], sources.first_pair[source + 1]
    destinations = sources.destination[first_pair:end_pair]
    tree = shortest_tree(graph, cost, origin)
    bush = grow_bush(graph, cost, tree, origin, tolerance)
    by_link, by_road = flows_within(bundle, bush.has_link)
    left_at_home, may_stay = np.zeros(len(destinations)), np.zeros(len(destinations), np.bool_)
    if unserved >= 0:
        only_unserved = np.zeros(len(cost), np.bool_)
        only_unserved[unserved] = True
        left_at_home = flows_within(bundle, only_unserved)[1]
        for pair, node in enumerate(destinations):
            may_stay[pair] = abs(tree.distance[node] - cost[unserved]) <= tolerance
    is_needed = np.zeros(len(graph.passable), np.bool_)
    for pair, node in enumerate(destinations):
        is_needed[node] = by_road[pair] > 0.0 or may_stay[pair]
    table = np.zeros((4, len(graph.passable)), np.int64)
    labels = _Labels(table[0], bush.tree_link, table[1], table[2], table[3])
    is_whole = _keep_merges_before(graph, bush, is_needed)
    _label_tree(graph, bush, link_key, is_needed, len(found.source), labels)
    for node in bush.order[is_needed[bush.order]]:
        _add_merge(found, source, NO_PAIR, labels.merge[labels.parent[node]])
        for slot in slots_in(graph, node):
            link = graph.in_links[slot]
            if bush.has_link[link] and link != labels.link[node]:
                side = graph.tail[link], link, node
                _add_side_arc(found, known_keys, labels, side, link_key[link], by_link[link])
    for pair, node in enumerate(destinations):
        last = labels.merge[node]
        if may_stay[pair]:
            last, side = (
                _add_merge(found, source, first_pair + pair, last),
                (origin, unserved, node),
            )
            _add_side_arc(found, known_keys, labels, side, link_key[unserved], left_at_home[pair])
        if last != AT_ORIGIN:
            found.ending[last] += by_road[pair] + may_stay[pair] * left_at_home[pair]
    return is_whole


@kernel
def _keep_merges_before(graph: Graph, bush: Bush, is_marked: Flags) -> bool:
    """In place of the marked nodes, mark the merges on the ways to them.

    Returns whether the bush has all those ways.
    """
    is_whole = True
    for position in range(len(bush.order) - 1, -1, -1):
        node, ways_in = bush.order[position], 0
        for slot in slots_in(graph, node):
            link = graph.in_links[slot]
            if is_marked[node] and bush.has_link[link]:
                is_marked[graph.tail[link]], ways_in = True, ways_in + 1
        is_whole &= not (is_marked[node] and bush.lacks_way_in[node])
        is_marked[node] = ways_in > 1
    return is_whole


@kernel
def _label_tree(
    graph: Graph, bush: Bush, link_key: Ints, is_merge: Flags, next_merge: int, labels: _Labels
) -> None:
    for node in range(len(labels.merge)):
        labels.merge[node] = AT_ORIGIN
    for node in bush.order:
        link = bush.tree_link[node]
        if link != NO_LINK:
            parent = graph.tail[link]
            labels.parent[node], labels.depth[node] = parent, labels.depth[parent] + 1
            labels.key[node] = labels.key[parent] + link_key[link]
            labels.merge[node] = next_merge if is_merge[node] else labels.merge[parent]
            next_merge += is_merge[node]


@allocating_kernel
def _add_merge(found: Merges, source: int, pair: int, before: int) -> int:
    """With its tree arc, from the merge `before`."""
    found.arc_count.append(1)
    found.ending.append(0.0)
    found.source.append(source)
    found.pair.append(pair)
    found.tail.append(before)
    found.key.append(0)
    found.flow.append(0.0)
    return len(found.source) - 1


@allocating_kernel
def _add_side_arc(
    found: Merges,
    known_keys: set[int],
    labels: _Labels,
    side: tuple[int, int, int],
    link_key: int,
    flow: float,
) -> None:
    """To the latest merge. `side` is a node, a link from it, and the node that this leads to."""
    tail, link, head = side
    key = labels.key[tail] + link_key - labels.key[head]
    found.arc_count[-1] += 1
    found.tail.append(labels.merge[tail])
    found.key.append(key)
    found.flow.append(flow)
    if key in known_keys:
        return
    known_keys.add(key)
    before = len(found.links)
    found.links.append(link)
    while tail != head:
        if labels.depth[tail] > labels.depth[head]:
            found.links.append(labels.link[tail])
            tail = labels.parent[tail]
        else:
            found.links.append(~labels.link[head])
            head = labels.parent[head]
    found.cycle_key.append(key)
    found.cycle_length.append(len(found.links) - before)


@allocating_kernel
def _as_arrays(found: Merges) -> Merges:
    return Merges(
        np.array(found.arc_count),
        np.array(found.ending),
        np.array(found.source),
        np.array(found.pair),
        np.array(found.tail),
        np.array(found.key),
        np.array(found.flow),
        np.array(found.cycle_key),
        np.array(found.cycle_length),
        np.array(found.links),
    )
