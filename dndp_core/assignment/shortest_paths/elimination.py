"""Ranking nodes by minimum degree: take out the node with the fewest neighbours, and join those."""

from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Ints
from dndp_core.model.jit import allocating_kernel, kernel


class _Queue(NamedTuple):
    """Nodes by degree, first in first out, which spreads eliminations over the network.

    Each degree d has a ring of nodes, closed by the entry at node_count + d.
    """

    after: Ints
    before: Ints


@allocating_kernel
def eliminate(first: Ints, neighbours: Ints) -> tuple[Ints, Ints, Ints]:
    """The order of elimination, and the (node, neighbour) pairs at each node's elimination.

    The undirected graph lists each edge from both ends, once, and has no loops.
    """
    count = len(first) - 1
    start, degree = first[:-1].copy(), np.empty(count, np.int64)
    queue = _Queue(np.arange(2 * count + 1), np.arange(2 * count + 1))
    for node in range(count):
        degree[node] = first[node + 1] - first[node]
        _enqueue(queue, node, count + degree[node])
    room, pool, used = degree.copy(), neighbours.copy(), len(neighbours)
    order, marks = np.empty(count, np.int64), np.full(count, -1, np.int64)
    least = stamp = 0
    for position in range(count):
        while queue.after[count + least] == count + least:
            least += 1
        node = order[position] = queue.after[count + least]
        _dequeue(queue, node)
        for slot in range(start[node], start[node] + degree[node]):
            other = pool[slot]
            if degree[other] + degree[node] > room[other]:
                room[other] = 2 * (degree[other] + degree[node])
                pool = _moved(pool, start[other], degree[other], used, room[other])
                start[other], used = used, used + room[other]
            stamp += 1
            degree[other] = _join(pool, start, degree, node, other, marks, stamp)
            _dequeue(queue, other)
            _enqueue(queue, other, count + degree[other])
        least = max(least - 1, 0)
    return (order, *_pairs(pool, start, degree))


@kernel
def _enqueue(queue: _Queue, node: int, ring: int) -> None:
    last = queue.before[ring]
    queue.after[last] = queue.before[ring] = node
    queue.before[node], queue.after[node] = last, ring


@kernel
def _dequeue(queue: _Queue, node: int) -> None:
    queue.after[queue.before[node]] = queue.after[node]
    queue.before[queue.after[node]] = queue.before[node]


@allocating_kernel
def _moved(pool: Ints, start: int, count: int, target: int, room: int) -> Ints:
    """The pool, grown if need be, with `count` entries copied to `target`."""
    if target + room > len(pool):
        old, pool = pool, np.empty(2 * (target + room), np.int64)
        for slot in range(target):
            pool[slot] = old[slot]
    for offset in range(count):
        pool[target + offset] = pool[start + offset]
    return pool


@kernel
def _join(
    pool: Ints, start: Ints, degree: Ints, node: int, other: int, marks: Ints, stamp: int
) -> int:
    """Give `other` the neighbours of `node` in place of `node`, and return its new degree."""
    end = start[other]
    marks[other] = stamp
    for slot in range(start[other], start[other] + degree[other]):
        marks[pool[slot]] = stamp
        if pool[slot] != node:
            pool[end] = pool[slot]
            end += 1
    for slot in range(start[node], start[node] + degree[node]):
        if marks[pool[slot]] != stamp:
            pool[end] = pool[slot]
            end += 1
    return end - start[other]


@allocating_kernel
def _pairs(pool: Ints, start: Ints, degree: Ints) -> tuple[Ints, Ints]:
    total = 0
    for count in degree:
        total += count
    lower, upper = np.empty(total, np.int64), np.empty(total, np.int64)
    for node in range(len(start)):
        for slot in range(start[node], start[node] + degree[node]):
            total -= 1
            lower[total], upper[total] = node, pool[slot]
    return lower, upper
