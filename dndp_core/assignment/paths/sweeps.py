"""Shortest-path trees from a block of origins, one in each lane of the processor's vectors."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.paths.hierarchy import Hierarchy
from dndp_core.assignment.paths.shortcuts import Shortcuts
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel

LANES = 32


class Trees(NamedTuple):
    """Row r belongs to vertex `first_swept` + r. Lanes do not affect each other."""

    distance: Floats  # [row, lane]
    last_arc: Ints  # [row, lane]
    is_reached: Flags  # by row, in some lane, on the way up


@allocating_kernel
def new_trees(hierarchy: Hierarchy) -> Trees:
    rows = len(hierarchy.is_passable) - hierarchy.first_swept
    return Trees(
        np.empty((rows, LANES)), np.empty((rows, LANES), np.int64), np.empty(rows, np.bool_)
    )


@kernel
def grow_trees(hierarchy: Hierarchy, shortcuts: Shortcuts, origins: Ints, trees: Trees) -> None:
    """`origins` are at most LANES swept vertices."""
    base, rows = hierarchy.first_swept, len(trees.is_reached)
    for row in range(rows):
        trees.is_reached[row] = False
        for lane in range(LANES):
            trees.distance[row, lane] = np.inf
    for lane, origin in enumerate(origins):
        trees.distance[origin - base, lane], trees.is_reached[origin - base] = 0.0, True
    for row in range(rows):
        if trees.is_reached[row]:
            for edge in range(
                hierarchy.first_edge[base + row], hierarchy.first_edge[base + row + 1]
            ):
                upper = hierarchy.arc_tail[2 * edge + 1] - base
                trees.is_reached[upper] = True
                _relax(trees, row, upper, 2 * edge, shortcuts.cost[2 * edge])
    for row in range(rows - 1, -1, -1):
        for edge in range(hierarchy.first_edge[base + row], hierarchy.first_edge[base + row + 1]):
            upper = hierarchy.arc_tail[2 * edge + 1] - base
            _relax(trees, upper, row, 2 * edge + 1, shortcuts.cost[2 * edge + 1])


@inner_kernel
def _relax(trees: Trees, tail: int, head: int, arc: int, cost: float) -> None:
    if cost == np.inf:
        return
    start, known, last_arc = trees.distance[tail], trees.distance[head], trees.last_arc[head]
    for lane in range(len(known)):
        # Written without a branch, so that it compiles to vector instructions.
        reached, before, old_arc = start[lane] + cost, known[lane], last_arc[lane]
        last_arc[lane] = old_arc ^ ((old_arc ^ arc) & -np.int64(reached < before))
        known[lane] = reached if reached < before else before


@inner_kernel
def distance_to(hierarchy: Hierarchy, trees: Trees, lane: int, vertex: int) -> float:
    return trees.distance[np.uint64(vertex - hierarchy.first_swept), np.uint64(lane)]


@allocating_kernel
def distance_table(
    hierarchy: Hierarchy, shortcuts: Shortcuts, origins: Ints, destinations: Ints
) -> Floats:
    """[origin, destination], both given as swept vertices."""
    table, trees = np.empty((len(origins), len(destinations))), new_trees(hierarchy)
    for first in range(0, len(origins), LANES):
        block = origins[first : first + LANES]
        grow_trees(hierarchy, shortcuts, block, trees)
        for column, destination in enumerate(destinations):
            for lane in range(len(block)):
                table[first + lane, column] = distance_to(hierarchy, trees, lane, destination)
    return table
