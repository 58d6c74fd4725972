"""The nodes that the candidates add to the network."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dndp_core.io.candidates.row import Row
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Ints
from dndp_core.model.errors import InputError
from dndp_core.model.turns import Turn


class NewNode(NamedTuple):
    node_id: int
    # By row of the links table: the share of that link from its a_node up to here. Two one-way
    # links on one line have an entry each, and a free-standing node has none.
    shares: Mapping[int, float]
    point: Any  # in the network's CRS; None if the network has no coordinates
    row: Row  # the first that places it


class Cut(NamedTuple):
    share: float  # of the link, from its a_node
    node: int  # position


@dataclass(frozen=True, eq=False)
class NewJunctions:
    """A new node's position among the nodes follows those of the network's file."""

    table: LinkTable
    nodes: list[NewNode] = field(default_factory=list)
    # By 'new' row: the positions of its a_node and b_node, or why they are unknown.
    ends: Mapping[Row, tuple[int, int] | InputError] = field(default_factory=dict)

    @property
    def first(self) -> int:
        """The position of the first new node."""
        return len(self.table.node_ids)

    @cached_property
    def node_ids(self) -> Ints:
        """Of all nodes, today's too."""
        new = np.array([each.node_id for each in self.nodes], np.int64)
        return np.append(self.table.node_ids, new)

    @cached_property
    def position_of(self) -> dict[int, int]:
        """By the id of a new node."""
        return {each.node_id: k for k, each in enumerate(self.nodes, start=self.first)}

    @cached_property
    def cuts(self) -> dict[int, list[Cut]]:
        """By row of the links table, in order from the link's a_node."""
        cuts = defaultdict(list)
        for position, node in enumerate(self.nodes, start=self.first):
            for row, share in node.shares.items():
                cuts[row].append(Cut(share, position))
        return {row: sorted(cuts[row]) for row in sorted(cuts)}

    def chain(self, row: int) -> list[Cut]:
        """A link's cuts, between its own two nodes."""
        table = self.table
        a_node, b_node = table.node_ids.searchsorted([table.a_node[row], table.b_node[row]])
        return [Cut(0.0, int(a_node)), *self.cuts.get(row, ()), Cut(1.0, int(b_node))]

    def side(self, node: int, neighbour: int) -> int:
        """The name that turns at `node` have for the roads to `neighbour`.

        Along a split link, that is the link's own end in that direction. A turn thus means the
        same whichever junctions the link has, and whichever of them a plan builds.
        """
        return self._sides.get((node, neighbour), neighbour)

    def named_by_sides(self, turn: Turn) -> Turn:
        start, via, end = turn
        return self.side(via, start), via, self.side(via, end)

    @cached_property
    def u_turns(self) -> set[Turn]:
        """Back along a split link, at a new junction. Nobody can turn round there today."""
        chains = ([cut.node for cut in self.chain(row)] for row in self.cuts)
        return {(end, via, end) for own in chains for via in own[1:-1] for end in (own[0], own[-1])}

    @cached_property
    def _sides(self) -> dict[tuple[int, int], int]:
        chains = ([cut.node for cut in self.chain(row)] for row in self.cuts)
        return {
            (node, other): own[0] if there < here else own[-1]
            for own in chains
            for here, node in enumerate(own)
            for there, other in enumerate(own)
            if here != there
        }
