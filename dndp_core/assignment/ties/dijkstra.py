"""Dijkstra's algorithm. Unlike the hierarchy, it gives every node's distance and last link."""

from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel
from dndp_core.model.network import Network

NO_LINK = -1


class Graph(NamedTuple):
    tail: Ints  # by link
    head: Ints
    first_out: Ints  # by node: where its links start in `out_links`
    out_links: Ints  # without loops, which no route takes
    first_in: Ints
    in_links: Ints
    passable: Flags  # by node


class Tree(NamedTuple):
    distance: Floats  # by node; infinite where there is no path
    last_link: Ints


class _Heap(NamedTuple):
    """Binary. On arrays it is several times as quick as `heapq` is in a kernel."""

    distance: Floats
    node: Ints


def graph_of(network: Network) -> Graph:
    tail, head = network.tail.astype(np.int64), network.head.astype(np.int64)
    links = np.flatnonzero(tail != head)

    def grouped_by(end: Ints) -> tuple[Ints, Ints]:
        ordered = links[np.argsort(end[links], kind="stable")]
        return end[ordered].searchsorted(np.arange(network.node_count + 1)), ordered

    return Graph(tail, head, *grouped_by(tail), *grouped_by(head), network.passable)


@inner_kernel
def slots_in(graph: Graph, node: int) -> range:
    return range(graph.first_in[node], graph.first_in[node + 1])


@inner_kernel
def slots_out(graph: Graph, origin: int, node: int) -> range:
    """Of the links that a route from `origin` may take on from `node`."""
    may_leave = graph.passable[node] or node == origin
    return range(graph.first_out[node], graph.first_out[node + may_leave])


@allocating_kernel
def shortest_tree(graph: Graph, cost: Floats, origin: int) -> Tree:
    """Costs are at least 0, and infinite where a link is closed."""
    nodes, room = len(graph.passable), len(graph.out_links) + 1
    tree = Tree(np.full(nodes, np.inf), np.full(nodes, NO_LINK, np.int64))
    _search(graph, cost, origin, tree, _Heap(np.empty(room), np.empty(room, np.int64)))
    return tree


@kernel
def _search(graph: Graph, cost: Floats, origin: int, tree: Tree, heap: _Heap) -> None:
    distance = tree.distance
    distance[origin], heap.distance[0], heap.node[0], size = 0.0, 0.0, origin, 1
    while size > 0:
        reached, node, size = heap.distance[0], heap.node[0], size - 1
        _sift_down(heap, size)
        if reached > distance[node]:
            continue
        for slot in slots_out(graph, origin, node):
            link = graph.out_links[slot]
            head = graph.head[link]
            if reached + cost[link] < distance[head]:
                distance[head], tree.last_link[head] = reached + cost[link], link
                _sift_up(heap, size, distance[head], head)
                size += 1


@inner_kernel
def _sift_up(heap: _Heap, place: int, distance: float, node: int) -> None:
    while place > 0 and heap.distance[(place - 1) >> 1] > distance:
        parent = (place - 1) >> 1
        heap.distance[place], heap.node[place] = heap.distance[parent], heap.node[parent]
        place = parent
    heap.distance[place], heap.node[place] = distance, node


@inner_kernel
def _sift_down(heap: _Heap, size: int) -> None:
    """Move the entry behind the heap into its emptied top."""
    distance, node, place = heap.distance[size], heap.node[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += heap.distance[child + 1] < heap.distance[child]
        if heap.distance[child] >= distance:
            break
        heap.distance[place], heap.node[place] = heap.distance[child], heap.node[child]
        place = child
    heap.distance[place], heap.node[place] = distance, node
