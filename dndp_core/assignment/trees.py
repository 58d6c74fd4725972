"""Shortest-path trees that remember the order in which they reached the nodes.

Costs change little between passes, so one sweep over the nodes in their last order finds nearly
the whole tree without a heap. Dijkstra's method then mends what the sweep got wrong. The tree is
exact for any order; a good order only makes it quick.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment import heap
from dndp_core.assignment.graph import Graph
from dndp_core.model.arrays import Floats, Indices
from dndp_core.model.jit import allocating_kernel, kernel

# Sort the order anew once more than this share of the nodes needed mending.
RESORT_SHARE = 0.03
_MENDED = -1.0


class Tree(NamedTuple):
    distance: Floats
    last_link: Indices  # by node: the link over which the shortest route arrives
    swept_at: Floats  # by node: the distance that it had when the sweep passed
    mended: Indices
    heap_keys: Floats
    heap_nodes: Indices


def first_orders(graph: Graph, source_count: int) -> Indices:
    """[source, position]: the passable nodes, in no useful order yet."""
    return np.tile(np.flatnonzero(graph.passable).astype(np.uint32), (source_count, 1))


@allocating_kernel
def new_tree(graph: Graph) -> Tree:
    nodes = len(graph.passable)
    entries = nodes + len(graph.tail) + 2
    return Tree(
        np.empty(nodes),
        np.zeros(nodes, np.uint32),
        np.empty(nodes),
        np.empty(nodes, np.uint32),
        np.empty(entries),
        np.empty(entries, np.uint32),
    )


@kernel
def grow_tree(graph: Graph, cost: Floats, origin: int, order: Indices, tree: Tree) -> None:
    """Fill `tree` from `origin` and improve `order`. Costs are at least 0; infinite is closed."""
    _sweep(graph, cost, origin, order, tree)
    mended_count = _mend(graph, cost, order, tree)
    if mended_count > RESORT_SHARE * len(order):
        _sort_order(order, tree, mended_count)


@kernel
def _sweep(graph: Graph, cost: Floats, origin: int, order: Indices, tree: Tree) -> None:
    distance, last_link = tree.distance, tree.last_link
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[origin] = 0.0
    for position in range(-1, len(order)):
        node = np.uint32(origin) if position < 0 else order[position]
        here = tree.swept_at[node] = distance[node]
        for slot in range(graph.first_out[node], graph.first_out[node + np.uint32(1)]):
            link, head = graph.out_link[slot], graph.out_head[slot]
            # Written without a branch, which the processor would often guess wrong.
            reached, known, known_link = here + cost[link], distance[head], last_link[head]
            last_link[head] = known_link ^ ((known_link ^ link) & -np.int64(reached < known))
            distance[head] = min(reached, known)


@kernel
def _mend(graph: Graph, cost: Floats, order: Indices, tree: Tree) -> int:
    """Dijkstra's method from the nodes that came nearer after the sweep had passed them."""
    distance, keys, nodes = tree.distance, tree.heap_keys, tree.heap_nodes
    size = count = 0
    for node in order:
        if distance[node] < tree.swept_at[node]:
            size = heap.push(keys, nodes, size, distance[node], node)
    while size > 0:
        here, node = keys[0], nodes[0]
        size = heap.drop_first(keys, nodes, size)
        if here > distance[node]:
            continue
        tree.swept_at[node] = _MENDED
        tree.mended[count] = node
        count += 1
        for slot in range(graph.first_out[node], graph.first_out[node + np.uint32(1)]):
            link, head = graph.out_link[slot], graph.out_head[slot]
            reached = here + cost[link]
            if reached < distance[head]:
                distance[head], tree.last_link[head] = reached, link
                if graph.passable[head]:
                    size = heap.push(keys, nodes, size, reached, head)
    return count


@kernel
def _sort_order(order: Indices, tree: Tree, mended_count: int) -> None:
    """Bucket-sort by distance. Mended nodes go last in their bucket, so parents precede children."""
    count = len(order)
    lined_up, bucket_start = tree.mended, tree.heap_nodes
    kept = count - mended_count
    for position in range(mended_count - 1, -1, -1):
        lined_up[kept + position] = lined_up[position]
    farthest, kept = 1e-300, 0
    for position, node in enumerate(order):
        bucket_start[position] = 0
        if tree.distance[node] < np.inf:
            farthest = max(farthest, tree.distance[node])
        if tree.swept_at[node] != _MENDED:
            lined_up[kept] = node
            kept += 1
    bucket_start[count] = 0
    for node in order:
        bucket_start[_bucket(tree.distance[node], farthest, count) + 1] += 1
    for bucket in range(count):
        bucket_start[bucket + 1] += bucket_start[bucket]
    for position in range(count):
        bucket = _bucket(tree.distance[lined_up[position]], farthest, count)
        order[bucket_start[bucket]] = lined_up[position]
        bucket_start[bucket] += 1


@kernel
def _bucket(distance: float, farthest: float, count: int) -> int:
    return int(min(distance / farthest, 1.0) * (count - 1))
