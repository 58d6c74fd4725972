"""Adding a shortest path to a source's steps.

The path is unpacked from its end, and only back to a node that the steps already reach as cheaply.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.routes.bundles import BEFORE, FIRST_STEP, LINK, NOWHERE, ORIGIN
from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy
from dndp_core.assignment.shortest_paths.shortcuts import NO_ARC, Shortcuts
from dndp_core.assignment.shortest_paths.sweeps import Trees
from dndp_core.model.arrays import Floats, Indices, Ints, Position
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel

# Costs that differ by less than this share of a route's are equal.
SAME_COST = 4e-15
# A pass adds at most so many steps per node to a source. One is usual.
NEW_STEPS_PER_NODE = 3


class Draft(NamedTuple):
    """Scratch arrays in which the steps of one source at a time are priced and extended."""

    steps: Indices
    cost: Floats  # by step, from the origin
    key: Ints  # by step, likewise
    cheapest: Ints  # by node: its cheapest step plus the source's offset, if it has one
    stack: Indices  # of arcs
    path: Indices  # the new links, last first
    place: Ints  # by node: where a link into it last stood in `path`


class Paths(NamedTuple):
    """One class's shortest paths from a block of origins."""

    hierarchy: Hierarchy
    cost: Floats
    shortcuts: Shortcuts
    trees: Trees


@allocating_kernel
def new_draft(hierarchy: Hierarchy, most_steps: int) -> Draft:
    nodes = len(hierarchy.leaving)
    room = most_steps + (NEW_STEPS_PER_NODE + 1) * nodes + 1
    draft = Draft(
        np.empty((room, 2), np.uint32),
        np.empty(room),
        np.empty(room, np.int64),
        np.zeros(nodes, np.int64),
        np.empty(len(hierarchy.is_passable) + 2, np.uint32),
        np.empty(nodes + 1, np.uint32),
        np.zeros(nodes, np.int64),
    )
    draft.cost[NOWHERE], draft.cost[ORIGIN] = np.inf, 0.0
    draft.key[NOWHERE] = draft.key[ORIGIN] = 0
    return draft


@inner_kernel
def offset_of(source: int) -> int:
    """It rises with the source, so `cheapest` never has to be cleared."""
    return (source + 1) << 32


@kernel
def price_steps(steps: Indices, link_cost: Floats, cost: Floats) -> None:
    for step in range(np.uint64(FIRST_STEP), np.uint64(len(steps))):
        cost[step] = cost[steps[step, BEFORE]] + link_cost[steps[step, LINK]]


@kernel
def open_draft(
    hierarchy: Hierarchy, steps: Indices, offset: int, unserved_link: int, draft: Draft
) -> None:
    """The steps must be priced in the draft."""
    for step in range(np.uint64(FIRST_STEP), np.uint64(len(steps))):
        link, before = steps[step, LINK], steps[step, BEFORE]
        draft.steps[step, LINK], draft.steps[step, BEFORE] = link, before
        draft.key[step] = draft.key[before] + hierarchy.link_key[link]
        node = hierarchy.link_head[link]
        known = draft.cheapest[node] - offset
        is_cheapest = known < 0 or draft.cost[step] < draft.cost[np.uint64(known)]
        if is_cheapest and link != unserved_link:
            draft.cheapest[node] = offset + np.int64(step)


@inner_kernel
def trace(
    paths: Paths, tree: int, origin: int, end: int, draft: Draft, offset: int, count: int
) -> tuple[int, int]:
    """Add a tree's path between two vertices to `count` steps. Returns its tip and the count."""
    tip, length = _unpack(paths, tree, origin, end, draft, offset)
    for position in range(length - 1, -1, -1):
        link = draft.path[np.uint64(position)]
        add_step(paths, draft, count, link, tip)
        draft.cheapest[paths.hierarchy.link_head[link]] = offset + count
        tip, count = count, count + 1
    return tip, count


@inner_kernel
def add_step(paths: Paths, draft: Draft, step: int, link: Position, before: Position) -> None:
    at, earlier = np.uint64(step), np.uint64(before)
    draft.steps[at, LINK], draft.steps[at, BEFORE] = link, before
    draft.cost[at] = draft.cost[earlier] + paths.cost[link]
    draft.key[at] = draft.key[earlier] + paths.hierarchy.link_key[link]


@inner_kernel
def _unpack(
    paths: Paths, tree: int, origin: int, vertex: Position, draft: Draft, offset: int
) -> tuple[Position, int]:
    """Fill `draft.path`. Returns the step that it goes on from, and its length."""
    hierarchy, link_cost, shortcuts, trees = paths
    base, column, length = hierarchy.first_swept, np.uint64(tree), 0
    slack = SAME_COST * trees.distance[np.uint64(vertex - base), column]
    while vertex != origin:
        arc = trees.last_arc[np.uint64(vertex - base), column]
        enough = trees.distance[np.uint64(vertex - base), column] + slack
        vertex = np.int64(hierarchy.arc_tail[arc])
        draft.stack[0], depth = arc, 1
        while depth > 0:
            depth -= 1
            arc = draft.stack[np.uint64(depth)]
            while shortcuts.parts[arc, 1] != NO_ARC:
                draft.stack[np.uint64(depth)] = shortcuts.parts[arc, 0]
                arc, depth = shortcuts.parts[arc, 1], depth + 1
            link = shortcuts.parts[arc, 0]
            if link == NO_ARC:
                continue
            length = _without_loop(hierarchy, draft, link, length)
            known = draft.cheapest[hierarchy.link_head[link]] - offset
            if known >= 0 and draft.cost[np.uint64(known)] <= enough:
                return known, length
            draft.path[np.uint64(length)] = link
            length, enough = length + 1, enough - link_cost[link]
    return ORIGIN, length


@inner_kernel
def _without_loop(hierarchy: Hierarchy, draft: Draft, link: Position, length: int) -> Position:
    """Where `link` goes in the path. Shortcuts over zero-time links can add up to a loop."""
    node = hierarchy.link_head[link]
    earlier = draft.place[node]
    if earlier < length and hierarchy.link_head[draft.path[np.uint64(earlier)]] == node:
        return earlier
    draft.place[node] = length
    return length
