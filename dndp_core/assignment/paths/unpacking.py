"""From a path of shortcuts to its links."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.paths.hierarchy import Hierarchy
from dndp_core.assignment.paths.shortcuts import NO_ARC, Shortcuts
from dndp_core.assignment.paths.sweeps import Trees
from dndp_core.model.arrays import Indices, Ints, Position
from dndp_core.model.jit import allocating_kernel, inner_kernel


class Scratch(NamedTuple):
    stack: Indices
    slot_of: Ints  # by node: where a link into it was last written, perhaps for another path


@allocating_kernel
def new_scratch(hierarchy: Hierarchy) -> Scratch:
    vertices = len(hierarchy.is_passable)
    return Scratch(np.empty(vertices + 2, np.uint32), np.zeros(len(hierarchy.leaving), np.int64))


@inner_kernel
def write_path(
    hierarchy: Hierarchy,
    shortcuts: Shortcuts,
    trees: Trees,
    lane: int,
    origin: int,
    destination: Position,
    scratch: Scratch,
    links: Indices,
    start: int,
) -> int:
    """Write a lane's path between two vertices, last link first, and return where it ends.

    It visits no node twice, so it needs at most one place per node.
    """
    end, vertex, stack = start, destination, scratch.stack
    while vertex != origin:
        arc = np.uint32(trees.last_arc[np.uint64(vertex - hierarchy.first_swept), np.uint64(lane)])
        vertex = np.int64(hierarchy.arc_tail[arc])
        stack[0], depth = arc, 1
        while depth > 0:
            depth -= 1
            arc = stack[np.uint64(depth)]
            while shortcuts.parts[arc, 1] != NO_ARC:
                stack[np.uint64(depth)], arc = shortcuts.parts[arc, 0], shortcuts.parts[arc, 1]
                depth += 1
            end = _append(hierarchy, scratch, shortcuts.parts[arc, 0], links, start, end)
    return end


@inner_kernel
def _append(
    hierarchy: Hierarchy, scratch: Scratch, link: int, links: Indices, start: int, end: int
) -> int:
    """Shortcuts over zero-time links can add up to a path with a loop, which is cut out here."""
    node = hierarchy.link_head[link]
    earlier = scratch.slot_of[node]
    if start <= earlier < end and hierarchy.link_head[links[np.uint64(earlier)]] == node:
        end = earlier
    links[np.uint64(end)], scratch.slot_of[node] = link, end
    return end + 1
