"""The cost of every arc of the hierarchy under one set of link costs."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy
from dndp_core.model.arrays import Floats, Indices, Position
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel

# In `parts`: the arc is a single link, which stands first.
NO_ARC = 2**32 - 1


class Shortcuts(NamedTuple):
    cost: Floats  # by arc; infinite where there is no path
    parts: Indices  # [arc, 2]: the two arcs that it stands for, in order of travel


@allocating_kernel
def price_shortcuts(hierarchy: Hierarchy, link_cost: Floats) -> Shortcuts:
    """Link costs are at least 0, and infinite where a link is closed."""
    arcs = len(hierarchy.arc_tail)
    shortcuts = Shortcuts(np.full(arcs, np.inf), np.empty((arcs, 2), np.uint32))
    _price(hierarchy, link_cost, shortcuts)
    return shortcuts


@kernel
def _price(hierarchy: Hierarchy, link_cost: Floats, shortcuts: Shortcuts) -> None:
    for link, arc in enumerate(hierarchy.link_arc):
        if arc >= 0:
            _offer(shortcuts, np.uint64(arc), link_cost[link], link, NO_ARC)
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


@inner_kernel
def _offer(
    shortcuts: Shortcuts, arc: Position, cost: float, first: Position, second: Position
) -> None:
    if cost < shortcuts.cost[arc]:
        shortcuts.cost[arc] = cost
        shortcuts.parts[arc, 0], shortcuts.parts[arc, 1] = first, second
