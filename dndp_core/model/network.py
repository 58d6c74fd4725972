"""The road network: one entry per direction of a link, the candidates' new links included."""

from dataclasses import dataclass

import numpy as np

from dndp_core.model.arrays import Flags, Floats, Indices, Ints, Records


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and links are numbered from zero; the `_ids` arrays hold the user's numbers."""

    node_ids: Ints
    passable: Flags  # by node: False for a centroid that traffic may not drive through
    tail: Indices
    head: Indices
    link_ids: Ints
    directions: Ints  # 1 runs from the link's a_node to its b_node, -1 back
    links: Records  # of dtype LINK, as they are today: a candidate's new link admits no class
    bias: Floats  # [class, link], minutes

    @property
    def node_count(self) -> int:
        return len(self.node_ids)

    @property
    def link_count(self) -> int:
        return len(self.links)

    def describe_link(self, link: int) -> str:
        tail, head = self.node_ids[self.tail[link]], self.node_ids[self.head[link]]
        return f"link {self.link_ids[link]} (node {tail} to {head})"


def positions_of(ids: Ints, wanted: Ints) -> Ints:
    """Where each wanted id stands in the sorted `ids`, or -1."""
    if len(ids) == 0:
        return np.full(len(wanted), -1)
    positions = np.searchsorted(ids, wanted).clip(max=len(ids) - 1)
    return np.where(ids[positions] == wanted, positions, -1)
