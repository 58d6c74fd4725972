"""The road network: one entry per direction of a link, the candidates' new links included."""

from dataclasses import dataclass, field

import numpy as np

from dndp_core.model.arrays import Flags, Floats, Indices, Ints, Records
from dndp_core.model.turns import Turns


@dataclass(frozen=True, eq=False)
class HardCapacities:
    is_hard: Flags  # by link
    longest_drive: float  # minutes; it sets the scale of queues


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and links are numbered from zero; the `_ids` arrays hold the user's numbers.

    The roads come first. After them stands a link for each possible bus lane, then any turn links,
    and under hard capacities one last link for the trips that are not served. A link that new
    junctions split is a road for each piece, all with its id. The user's nodes come first, then the
    new ones, and then those of expanded junctions, which have their junction's id.
    """

    node_ids: Ints
    passable: Flags  # by node: False for a centroid that traffic may not drive through
    tail: Indices
    head: Indices
    link_ids: Ints
    directions: Ints  # 1 runs from the link's a_node to its b_node, -1 back
    links: Records  # of dtype LINK, as they are today: a candidate's new link admits no class
    bias: Floats  # [class, link], minutes
    lane_roads: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # by bus lane
    capacities: HardCapacities | None = None
    turns: Turns | None = None

    @property
    def node_count(self) -> int:
        return len(self.node_ids)

    @property
    def link_count(self) -> int:
        return len(self.links)

    @property
    def road_count(self) -> int:
        others = len(self.lane_roads) + self.turn_count + (self.capacities is not None)
        return self.link_count - others

    @property
    def turn_count(self) -> int:
        return len(self.turns.nodes) if self.turns else 0

    @property
    def turn_links(self) -> Ints:
        return self.road_count + len(self.lane_roads) + np.arange(self.turn_count)

    @property
    def junctions(self) -> tuple[Ints, Ints]:
        """By link: its tail and head as nodes of the user's network."""
        own = self.turns.junction_of if self.turns else np.arange(self.node_count)
        return own[self.tail], own[self.head]

    @property
    def lane_links(self) -> Ints:
        return self.road_count + np.arange(len(self.lane_roads))

    @property
    def road_of(self) -> Ints:
        """By link: itself, or the road that a bus lane belongs to."""
        roads = np.arange(self.link_count)
        roads[self.lane_links] = self.lane_roads
        return roads

    @property
    def unserved_link(self) -> int:
        return self.link_count - 1 if self.capacities else -1

    @property
    def is_hard(self) -> Flags:
        return self.capacities.is_hard if self.capacities else np.zeros(self.link_count, bool)

    def by_road(self, values: Floats) -> Floats:
        """Add each bus lane's value to its road's, along the last axis."""
        totals = values[..., : self.road_count].copy()
        totals[..., self.lane_roads] += values[..., self.lane_links]
        return totals

    def describe_link(self, link: int) -> str:
        if self.turns and link in self.turn_links:
            start, via, end = self.node_ids[self.turns.nodes[link - self.turn_links[0]]]
            return f"the turn from node {start} by {via} to {end}"
        tail, head = self.node_ids[self.tail[link]], self.node_ids[self.head[link]]
        return f"link {self.link_ids[link]} (node {tail} to {head})"


def positions_of(ids: Ints, wanted: Ints) -> Ints:
    """Where each wanted id stands in the sorted `ids`, or -1."""
    if len(ids) == 0:
        return np.full(len(wanted), -1)
    positions = np.searchsorted(ids, wanted).clip(max=len(ids) - 1)
    return np.where(ids[positions] == wanted, positions, -1)
