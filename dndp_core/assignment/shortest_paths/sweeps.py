"""Shortest-path trees from a block of origins, grown together in the processor's vectors."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy, span
from dndp_core.assignment.shortest_paths.shortcuts import OpenArcs, Shortcuts
from dndp_core.assignment.shortest_paths.vectors import (
    BLOCK_SIZE,
    read_labels,
    relaxed,
    unreached,
    write_labels,
)
from dndp_core.model.arrays import Flags, Floats, Indices, Ints
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel

_CACHE_LINE = 64


class Trees(NamedTuple):
    """Row r belongs to vertex `first_swept` + r. Trees do not affect each other."""

    distance: Floats  # [row, tree]
    last_arc: Indices  # [row, tree]
    is_reached: Flags  # by row, in some tree, on the way up


@allocating_kernel
def new_trees(hierarchy: Hierarchy) -> Trees:
    rows = len(hierarchy.is_passable) - hierarchy.first_swept
    cells = rows * BLOCK_SIZE
    # A vector that straddles two cache lines takes twice as long to read.
    room = np.empty(cells + _CACHE_LINE // 8)
    start = (_CACHE_LINE - np.int64(room.ctypes.data) % _CACHE_LINE) // 8
    distance = room[start : start + cells].reshape((rows, BLOCK_SIZE))
    return Trees(distance, np.empty((rows, BLOCK_SIZE), np.uint32), np.empty(rows, np.bool_))


@kernel
def grow_trees(hierarchy: Hierarchy, shortcuts: Shortcuts, origins: Ints, trees: Trees) -> None:
    """`origins` are at most BLOCK_SIZE swept vertices."""
    for row in range(len(trees.is_reached)):
        trees.is_reached[row] = False
    for tree, origin in enumerate(origins):
        row = origin - hierarchy.first_swept
        if not trees.is_reached[row]:
            write_labels(trees.distance, trees.last_arc, row, unreached())
        trees.distance[row, tree], trees.is_reached[row] = 0.0, True
    _climb(shortcuts.up, trees)
    _descend(shortcuts.down, trees)


@kernel
def _climb(up: OpenArcs, trees: Trees) -> None:
    distance, last_arc, is_reached = trees
    for row in range(len(is_reached)):
        if not is_reached[row]:
            continue
        for slot in span(up.first, row):
            own = up.arcs[slot]
            upper = own.upper_row
            labels = read_labels(distance, last_arc, upper) if is_reached[upper] else unreached()
            labels = relaxed(labels, distance, row, own.arc, own.cost)
            write_labels(distance, last_arc, upper, labels)
            is_reached[upper] = True


@kernel
def _descend(down: OpenArcs, trees: Trees) -> None:
    distance, last_arc, is_reached = trees
    for row in range(len(is_reached) - 1, -1, -1):
        labels = read_labels(distance, last_arc, row) if is_reached[row] else unreached()
        for slot in span(down.first, row):
            own = down.arcs[slot]
            labels = relaxed(labels, distance, own.upper_row, own.arc, own.cost)
        write_labels(distance, last_arc, row, labels)


@inner_kernel
def distance_to(hierarchy: Hierarchy, trees: Trees, tree: int, vertex: int) -> float:
    return trees.distance[np.uint64(vertex - hierarchy.first_swept), np.uint64(tree)]


@allocating_kernel
def distance_table(
    hierarchy: Hierarchy, shortcuts: Shortcuts, origins: Ints, destinations: Ints
) -> Floats:
    """[origin, destination], both given as swept vertices."""
    table, trees = np.empty((len(origins), len(destinations))), new_trees(hierarchy)
    for first in range(0, len(origins), BLOCK_SIZE):
        block = origins[first : first + BLOCK_SIZE]
        grow_trees(hierarchy, shortcuts, block, trees)
        for column, destination in enumerate(destinations):
            for tree in range(len(block)):
                table[first + tree, column] = distance_to(hierarchy, trees, tree, destination)
    return table
