"""Where turns lie on the map, and the traffic that makes them."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.network import Network

# A turn is drawn from the junction, this share of the way to each of its other two nodes.
ARM = 0.3


class ReportedTurns(NamedTuple):
    """The turns at junctions with a listed one. Classes may have a link each for one turn."""

    nodes: Ints  # [turn, 3]
    links: Ints
    turn_of: Ints  # for each of the links

    @classmethod
    def of(cls, network: Network) -> "ReportedTurns":
        assert network.turns
        nodes = network.turns.nodes[network.turns.is_reported]
        distinct, turn_of = np.unique(nodes, axis=0, return_inverse=True)
        return cls(distinct, network.turn_links[network.turns.is_reported], turn_of.ravel())

    def total(self, by_link: Floats) -> Floats:
        return np.bincount(self.turn_of, by_link[self.links], len(self.nodes)).astype(np.float64)

    def least_penalty(self, traffic: Traffic) -> Floats:
        """Among the classes that may turn, or NaN if none may."""
        records, least = traffic.links[self.links], np.full(len(self.nodes), np.nan)
        np.fmin.at(least, self.turn_of, np.where(records["access"], records["free_time"], np.nan))
        return least


def turn_lines(city: City, nodes: Ints) -> Records | None:
    """`nodes` is [turn, 3]. A turn at a node without a position has no line."""
    if city.geography.shapes is None:
        return None
    import shapely

    points = city.geography.shapes.points[nodes]
    places = np.stack([shapely.get_x(points), shapely.get_y(points)], axis=-1)
    places = places[:, 1:2] + ARM * (places - places[:, 1:2])
    lines, is_placed = np.full(len(nodes), None, object), np.isfinite(places).all(axis=(1, 2))
    lines[is_placed] = shapely.linestrings(places[is_placed])
    return lines
