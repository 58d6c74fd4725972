"""The cost of every arc of the hierarchy under one set of link costs."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy, span
from dndp_core.model.arrays import Flags, Floats, Indices, Ints, Position, Records
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel

# In `parts`: the arc is a single link, which stands first, or in both places, an implied link.
NO_ARC = 2**32 - 1
UP, DOWN = 0, 1

_OPEN_ARC = np.dtype([("cost", np.float64), ("arc", np.uint32), ("upper_row", np.uint32)])


class OpenArcs(NamedTuple):
    """The swept vertices' arcs in one direction that have a path. With turns, most have none."""

    first: Ints  # by row of a tree
    arcs: Records


class Shortcuts(NamedTuple):
    cost: Floats  # by arc; infinite where there is no path
    parts: Indices  # [arc, 2]: the two arcs that it stands for, in order of travel
    up: OpenArcs
    down: OpenArcs


@allocating_kernel
def price_shortcuts(hierarchy: Hierarchy, link_cost: Floats) -> Shortcuts:
    """Link costs are at least 0, and infinite where a link is closed."""
    arcs, rows = len(hierarchy.arc_tail), len(hierarchy.is_passable) - hierarchy.first_swept
    shortcuts = Shortcuts(
        np.full(arcs, np.inf),
        np.empty((arcs, 2), np.uint32),
        OpenArcs(np.empty(rows + 1, np.int64), np.empty(arcs // 2 + 1, _OPEN_ARC)),
        OpenArcs(np.empty(rows + 1, np.int64), np.empty(arcs // 2 + 1, _OPEN_ARC)),
    )
    for link, arc in enumerate(hierarchy.link_arc):
        if arc >= 0:
            _offer(shortcuts, np.uint64(arc), link_cost[link], link, NO_ARC)
    if len(hierarchy.is_implied) > 0:
        _price_one_way_arcs(hierarchy, shortcuts)
        _leave_out_implied(hierarchy.is_implied, shortcuts)
    else:
        _price(hierarchy, shortcuts)
    _list_open(hierarchy, shortcuts.cost, np.uint64(UP), shortcuts.up)
    _list_open(hierarchy, shortcuts.cost, np.uint64(DOWN), shortcuts.down)
    return shortcuts


@kernel
def _price(hierarchy: Hierarchy, shortcuts: Shortcuts) -> None:
    cost, triangle, one = shortcuts.cost, np.uint64(0), np.uint64(1)
    for vertex, has_shortcuts in enumerate(hierarchy.is_passable):
        end = np.uint64(hierarchy.first_edge[vertex + has_shortcuts])
        for low in range(np.uint64(hierarchy.first_edge[vertex]), end):
            to_low, from_low = low << one, (low << one) + one
            cost_to_low, cost_from_low = cost[to_low], cost[from_low]
            for high in range(low + one, end):
                to_high, from_high = high << one, (high << one) + one
                up = np.uint64(hierarchy.closing_edge[triangle]) << one
                triangle += one
                _offer(shortcuts, up, cost_from_low + cost[to_high], from_low, to_high)
                _offer(shortcuts, up + one, cost[from_high] + cost_to_low, from_high, to_low)


@kernel
def _price_one_way_arcs(hierarchy: Hierarchy, shortcuts: Shortcuts) -> None:
    """As `_price`, but quicker where most edges have a path in one direction at most."""
    cost, triangle, one = shortcuts.cost, np.uint64(0), np.uint64(1)
    for vertex, has_shortcuts in enumerate(hierarchy.is_passable):
        end = np.uint64(hierarchy.first_edge[vertex + has_shortcuts])
        for low in range(np.uint64(hierarchy.first_edge[vertex]), end):
            to_low, from_low, count = low << one, (low << one) + one, end - low - one
            cost_to_low, cost_from_low = cost[to_low], cost[from_low]
            for place in range(count if cost_from_low < np.inf else np.uint64(0)):
                to_high = (low + one + place) << one
                up = np.uint64(hierarchy.closing_edge[triangle + place]) << one
                _offer(shortcuts, up, cost_from_low + cost[to_high], from_low, to_high)
            for place in range(count if cost_to_low < np.inf else np.uint64(0)):
                from_high = ((low + one + place) << one) + one
                down = (np.uint64(hierarchy.closing_edge[triangle + place]) << one) + one
                _offer(shortcuts, down, cost[from_high] + cost_to_low, from_high, to_low)
            triangle += count


@kernel
def _leave_out_implied(is_implied: Flags, shortcuts: Shortcuts) -> None:
    """An arc with an implied link for one part gets the other's parts. Parts come before wholes."""
    parts = shortcuts.parts
    for arc, cost in enumerate(shortcuts.cost):
        if cost == np.inf:
            continue
        first, second = parts[arc, 0], parts[arc, 1]
        if second == NO_ARC:
            parts[arc, 0] = NO_ARC if is_implied[first] else first
        elif parts[first, 0] == NO_ARC or parts[second, 0] == NO_ARC:
            kept = second if parts[first, 0] == NO_ARC else first
            parts[arc, 0], parts[arc, 1] = parts[kept, 0], parts[kept, 1]


@kernel
def _list_open(hierarchy: Hierarchy, cost: Floats, direction: Position, found: OpenArcs) -> None:
    base, count = hierarchy.first_swept, 0
    found.first[0] = 0
    for row in range(len(found.first) - 1):
        for edge in span(hierarchy.first_edge, base + row):
            own, arc = found.arcs[np.uint64(count)], edge + edge + direction
            own.cost, own.arc = cost[arc], arc
            own.upper_row = hierarchy.arc_tail[edge + edge + np.uint64(DOWN)] - base
            count += cost[arc] < np.inf
        found.first[row + 1] = count


@inner_kernel
def _offer(
    shortcuts: Shortcuts, arc: Position, cost: float, first: Position, second: Position
) -> None:
    if cost < shortcuts.cost[arc]:
        shortcuts.cost[arc] = cost
        shortcuts.parts[arc, 0], shortcuts.parts[arc, 1] = first, second
