"""The links as a plan leaves them: split at the junctions that it uses, and at no others."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dndp_core.city.city import City
from dndp_core.model.arrays import Floats, Ints, Records


def used_junctions(city: City, links: Records) -> set[int]:
    """The new nodes at which a plan builds a link or changes a turn. `links` are under it."""
    network, new = city.network, city.new_roads
    if not city.junctions.nodes:
        return set()
    built = new[links["access"][new] != 0]
    nodes = {*city.pieces.tail[built].tolist(), *city.pieces.head[built].tolist()}
    if network.turns:
        today, planned = network.links[network.turn_links], links[network.turn_links]
        is_changed = [today[name] != planned[name] for name in ("access", "free_time")]
        nodes |= set(network.turns.nodes[np.any(is_changed, axis=0), 1].tolist())
    return {node for node in nodes if node >= city.junctions.first}


@dataclass(frozen=True, eq=False)
class Stretches:
    """A stretch is a run of pieces that no traffic joins or leaves: mostly, a whole link.

    Stretches are numbered as their first roads are, so each whole link keeps its number.
    """

    first: Ints  # by stretch: its first road
    last: Ints
    of_road: Ints
    road_shares: Floats  # by road: its share of its link

    @classmethod
    def of(cls, city: City, links: Records | None = None) -> "Stretches":
        """Under the plan that has these `links`, or else today."""
        pieces, used = city.pieces, set() if links is None else used_junctions(city, links)
        leader = np.arange(len(pieces.whole))
        for roads in pieces.of_split_links.values():
            for before, road in pairwise(roads):
                if pieces.tail[road] not in used:
                    leader[road] = leader[before]
        first, of_road = np.unique(leader, return_inverse=True)
        last = first.copy()
        np.maximum.at(last, of_road, np.arange(len(leader)))
        return cls(first, last, of_road, pieces.share)

    def total(self, by_road: Floats) -> Floats:
        """For what adds up along a link."""
        return np.bincount(self.of_road, by_road).astype(np.float64)

    def mean(self, by_road: Floats) -> Floats:
        """Along each stretch."""
        return self.total(by_road * self.road_shares) / self.total(self.road_shares)
