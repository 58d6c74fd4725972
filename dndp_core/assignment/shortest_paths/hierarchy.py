"""The shape of the hierarchy, which no link cost and no plan changes."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.shortest_paths.elimination import eliminate
from dndp_core.model.arrays import Flags, Indices, Ints
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel
from dndp_core.model.network import Network


class Hierarchy(NamedTuple):
    """Vertices are numbered by rank. Edge e has two arcs: 2e leads up, and 2e + 1 down.

    A node that routes cannot pass through is two vertices, one to leave and one to arrive at.
    Paths start and end at the vertices from `first_swept` up, and sweeps visit only those.
    """

    first_edge: Ints  # by vertex: its edges to higher ones, in order of rank
    arc_tail: Indices
    closing_edge: Indices  # for each two edges of each passable vertex: the edge across them
    is_passable: Flags  # by vertex
    first_swept: int
    link_arc: Ints  # -1 for a loop, which no route takes
    link_head: Indices  # the node
    link_key: Ints  # random; a route is known by the sum of its links' keys
    leaving: Ints  # by node: its vertex
    arriving: Ints
    is_implied: Flags  # by link, as in `implied_links`; empty if none is


def build_hierarchy(network: Network, terminals: Ints) -> Hierarchy:
    """`terminals` are the nodes at which paths may start or end."""
    nodes = network.node_count
    leaving = np.arange(nodes)
    arriving = np.where(network.passable, leaving, nodes + (~network.passable).cumsum() - 1)
    is_passable = np.append(network.passable, np.zeros((~network.passable).sum(), bool))
    count = len(is_passable)
    tail, head = leaving[network.tail], arriving[network.head]
    order, one, other = _contract(tail, head, is_passable)
    rank = _inverse(order)
    first_edge, _, upper = _edges(rank[one], rank[other], count)
    is_swept = np.zeros(count, bool)
    is_swept[rank[leaving[terminals]]] = is_swept[rank[arriving[terminals]]] = True
    _mark_ancestors(first_edge, upper, is_swept)
    order = order[np.argsort(is_swept, kind="stable")]
    rank = _inverse(order)
    first_edge, lower, upper = _edges(rank[one], rank[other], count)
    tail, head = rank[tail], rank[head]
    edge = (lower * count + upper).searchsorted(
        np.minimum(tail, head) * count + np.maximum(tail, head)
    )
    return Hierarchy(
        first_edge=first_edge,
        arc_tail=np.column_stack([lower, upper]).ravel().astype(np.uint32),
        closing_edge=_closing_edges(first_edge, upper, is_passable[order]),
        is_passable=is_passable[order],
        first_swept=int(count - is_swept.sum()),
        link_arc=np.where(tail == head, -1, 2 * edge + (tail > head)),
        link_head=network.head,
        link_key=np.random.default_rng(0).integers(-(2**63), 2**63 - 1, network.link_count),
        leaving=rank[leaving],
        arriving=rank[arriving],
        is_implied=is_implied if (is_implied := implied_links(network)).any() else is_implied[:0],
    )


def implied_links(network: Network) -> Flags:
    """The free ways through a junction that is expanded only to ban U-turns.

    They take no time, are always open, and follow from the links before and after. Routes leave
    them out, and so are no longer than without turns. Their flows are not known.
    """
    is_implied = np.zeros(network.link_count, bool)
    if network.turns:
        is_implied[network.turn_links] = ~network.turns.is_reported
    return is_implied & network.passable[network.tail] & network.passable[network.head]


@inner_kernel
def span(starts: Ints, index: int) -> range:
    """The positions that belong to `index`; unsigned, which spares a test at every use."""
    return range(np.uint64(starts[index]), np.uint64(starts[index + 1]))


def _contract(tail: Ints, head: Ints, is_passable: Flags) -> tuple[Ints, Ints, Ints]:
    """The vertices in order of rank, and the two ends of each link and shortcut.

    No path leads through the other vertices, so they need no shortcuts, and rank lowest.
    """
    count = len(is_passable)
    is_inner = is_passable[tail] & is_passable[head] & (tail != head)
    inner = np.stack([tail[is_inner], head[is_inner]])
    vertex, neighbour = np.divmod(_distinct((inner * count + inner[::-1]).ravel()), count)
    order, lower, upper = eliminate(vertex.searchsorted(np.arange(count + 1)), neighbour)
    order = order[np.argsort(is_passable[order], kind="stable")]
    is_outer = ~(is_passable[tail] & is_passable[head])
    return order, np.append(lower, tail[is_outer]), np.append(upper, head[is_outer])


def _edges(one: Ints, other: Ints, count: int) -> tuple[Ints, Ints, Ints]:
    codes = _distinct(np.minimum(one, other) * count + np.maximum(one, other))
    lower, upper = np.divmod(codes, count)
    return lower.searchsorted(np.arange(count + 1)), lower, upper


def _distinct(codes: Ints) -> Ints:
    """Several times quicker than np.unique, which hashes."""
    codes = np.sort(codes)
    return codes[np.diff(codes, prepend=-1) != 0]


def _inverse(order: Ints) -> Ints:
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    return rank


@kernel
def _mark_ancestors(first_edge: Ints, upper: Ints, is_marked: Flags) -> None:
    for vertex in range(len(is_marked)):
        if is_marked[vertex]:
            for edge in span(first_edge, vertex):
                is_marked[upper[edge]] = True


@allocating_kernel
def _closing_edges(first_edge: Ints, upper: Ints, is_passable: Flags) -> Indices:
    """Elimination has joined the higher neighbours of each passable vertex to each other."""
    total = 0
    for vertex, has_shortcuts in enumerate(is_passable):
        degree = first_edge[vertex + 1] - first_edge[vertex]
        total += has_shortcuts * degree * (degree - 1) // 2
    closing, count = np.empty(total, np.uint32), 0
    for vertex, has_shortcuts in enumerate(is_passable):
        end = first_edge[vertex + has_shortcuts]
        for one in range(first_edge[vertex], end):
            across = first_edge[upper[one]]
            for other in range(one + 1, end):
                while upper[across] != upper[other]:
                    across += 1
                closing[count] = across
                count += 1
    return closing
