"""The kernel of optimal strategies (Spiess and Florian, 1989), one destination at a time.

A passenger leaves a vertex either by one edge that needs no waiting, or by the first vehicle to
come among a set of attractive edges. The paper's first pass takes edges in the order of their time
to the destination. Here vertices share that queue, and each is settled as in Dijkstra's method.
An edge is only used once its head is settled, so the reverse order of settling is a valid order of
loading, even where times tie or are zero. The paper's order of edges is not, in those cases.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel, long_kernel

_NO_EDGE = -1
# Minutes to the destination, and an edge or else ~vertex, which is negative.
Queue = list[tuple[float, int]]


class Graph(NamedTuple):
    """The edges into vertex v are those from `first_into[v]` up to `first_into[v + 1]`."""

    first_into: Ints
    tail: Ints
    head: Ints
    minutes: Floats  # finite, and not negative
    wait: Floats  # mean minutes for this edge alone, which is 1 / frequency; or zero


class Pairs(NamedTuple):
    """Sorted by destination. Both ends are vertices."""

    origin: Ints
    destination: Ints
    trips: Floats


class Strategy(NamedTuple):
    """How to reach one destination. By vertex, except for the last two."""

    expected: Floats  # minutes to the destination
    is_settled: Flags
    direct_edge: Ints  # the one edge taken, unless passengers wait
    frequency: Floats  # of the attractive edges together
    expected_if_waiting: Floats
    last_attractive: Ints  # starts the list of its attractive edges
    next_attractive: Ints  # by edge: continues that list
    order: Ints  # the vertices as they were settled


@long_kernel
def load_strategies(graph: Graph, pairs: Pairs) -> tuple[Floats, Floats]:
    """Passengers by edge, and expected minutes by pair, which are infinite if no way leads."""
    vertex_count, pair_count = len(graph.first_into) - 1, len(pairs.trips)
    strategy = _new_strategy(vertex_count, len(graph.tail))
    volumes, skims = np.zeros(len(graph.tail)), np.empty(pair_count)
    leaving = np.zeros(vertex_count)
    start = 0
    while start < pair_count:
        destination, end = pairs.destination[start], start
        settled_count = _find_strategy(graph, destination, strategy)
        leaving[:] = 0.0
        while end < pair_count and pairs.destination[end] == destination:
            leaving[pairs.origin[end]] += pairs.trips[end]
            skims[end] = strategy.expected[pairs.origin[end]]
            end += 1
        _load(graph, strategy, settled_count, leaving, volumes)
        start = end
    return volumes, skims


@allocating_kernel
def _new_strategy(vertex_count: int, edge_count: int) -> Strategy:
    return Strategy(
        np.empty(vertex_count),
        np.empty(vertex_count, np.bool_),
        np.empty(vertex_count, np.int64),
        np.empty(vertex_count),
        np.empty(vertex_count),
        np.empty(vertex_count, np.int64),
        np.empty(edge_count, np.int64),
        np.empty(vertex_count, np.int64),
    )


@allocating_kernel
def _find_strategy(graph: Graph, destination: int, strategy: Strategy) -> int:
    """Settles every vertex from which the destination can be reached, and counts them."""
    _clear(strategy)
    strategy.expected[destination] = 0.0
    queue: Queue = [(0.0, ~destination)]
    settled_count = 0
    while queue:
        minutes, entry = heappop(queue)
        if entry >= 0:
            stop = graph.tail[entry]
            if _add_if_attractive(strategy, stop, entry, minutes, graph.wait[entry]):
                heappush(queue, (strategy.expected[stop], ~stop))
        elif not strategy.is_settled[~entry]:
            strategy.is_settled[~entry] = True
            strategy.order[settled_count] = ~entry
            settled_count += 1
            for edge in range(graph.first_into[~entry], graph.first_into[~entry + 1]):
                tail, onward = graph.tail[edge], minutes + graph.minutes[edge]
                if strategy.is_settled[tail] or onward >= strategy.expected[tail]:
                    continue
                if graph.wait[edge] > 0.0:
                    heappush(queue, (onward, edge))
                else:
                    strategy.expected[tail], strategy.direct_edge[tail] = onward, edge
                    heappush(queue, (onward, ~tail))
    return settled_count


@kernel
def _clear(strategy: Strategy) -> None:
    for vertex in range(len(strategy.expected)):
        strategy.expected[vertex] = np.inf
        strategy.is_settled[vertex] = False
        strategy.direct_edge[vertex] = strategy.last_attractive[vertex] = _NO_EDGE
        strategy.frequency[vertex] = 0.0


@inner_kernel
def _add_if_attractive(
    strategy: Strategy, stop: int, edge: int, onward: float, wait: float
) -> bool:
    """Whether the stop's expected time fell. A stop's edges must come in the order of `onward`."""
    if strategy.is_settled[stop] or onward >= strategy.expected[stop]:
        return False
    if strategy.frequency[stop] == 0.0:
        waiting = wait + onward
    else:
        share = 1.0 / (1.0 + wait * strategy.frequency[stop])
        waiting = share * onward + (1.0 - share) * strategy.expected_if_waiting[stop]
    strategy.expected_if_waiting[stop] = waiting
    strategy.frequency[stop] += 1.0 / wait
    strategy.next_attractive[edge] = strategy.last_attractive[stop]
    strategy.last_attractive[stop] = edge
    if waiting >= strategy.expected[stop]:
        return False
    strategy.expected[stop], strategy.direct_edge[stop] = waiting, _NO_EDGE
    return True


@kernel
def _load(
    graph: Graph, strategy: Strategy, settled_count: int, leaving: Floats, volumes: Floats
) -> None:
    """Passes those `leaving` each vertex on, to attractive edges in proportion to frequency."""
    for place in range(settled_count - 1, 0, -1):
        vertex = strategy.order[place]
        passengers, edge = leaving[vertex], strategy.direct_edge[vertex]
        if passengers == 0.0:
            continue
        if edge != _NO_EDGE:
            volumes[edge] += passengers
            leaving[graph.head[edge]] += passengers
            continue
        edge = strategy.last_attractive[vertex]
        while edge != _NO_EDGE:
            boarding = passengers / (graph.wait[edge] * strategy.frequency[vertex])
            volumes[edge] += boarding
            leaving[graph.head[edge]] += boarding
            edge = strategy.next_attractive[edge]
