"""Links and nodes, and the quickest paths over them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from .geometry import Point
from .roads import RoadType

CAR, TRUCK, TRANSIT = "c", "T", "t"
ALL_MODES = CAR + TRUCK + TRANSIT
A_TO_B, B_TO_A, BOTH_WAYS = 1, -1, 0


@dataclass(frozen=True)
class Link:
    link_id: int
    a_node: int
    b_node: int
    name: str
    road_type: RoadType
    line: shapely.LineString
    speed: float
    lanes: int
    direction: int = BOTH_WAYS
    modes: str = ALL_MODES
    truck_bias: float = 0.0

    @property
    def minutes(self) -> float:
        return round(60 * self.line.length / self.speed, 4)

    @property
    def capacity(self) -> int:
        return self.lanes * self.road_type.lane_capacity

    @property
    def middle(self) -> Point:
        return self.line.interpolate(0.5, normalized=True).coords[0]

    @property
    def km_from_centre(self) -> float:
        return math.hypot(*self.middle)

    def arcs(self) -> Iterator["Arc"]:
        if self.direction != B_TO_A:
            yield Arc(self, A_TO_B, self.a_node, self.b_node)
        if self.direction != A_TO_B:
            yield Arc(self, B_TO_A, self.b_node, self.a_node)


@dataclass(frozen=True)
class Arc:
    """One direction of a link."""

    link: Link
    direction: int
    tail: int
    head: int


def node_positions(links: Iterable[Link]) -> dict[int, Point]:
    positions = {}
    for link in links:
        positions[link.a_node] = link.line.coords[0]
        positions[link.b_node] = link.line.coords[-1]
    return positions


def nearest_node(links: Iterable[Link], point: Point) -> int:
    positions = node_positions(links)
    return min(positions, key=lambda node: math.dist(positions[node], point))


class Router:
    """Free-flow paths over some links. Node ids serve as matrix indices, gaps and all."""

    def __init__(self, links: Iterable[Link]) -> None:
        # Of parallel links the quickest comes last, and so is the one that stays.
        slowest_first = sorted(links, key=lambda link: -link.minutes)
        self._arcs = {(arc.tail, arc.head): arc for link in slowest_first for arc in link.arcs()}
        tails, heads = np.array(list(self._arcs), dtype=np.int32).T
        size = max(tails.max(), heads.max()) + 1
        minutes = [arc.link.minutes for arc in self._arcs.values()]
        self._graph = csr_array((minutes, (tails, heads)), shape=(size, size))

    def minutes_between(self, nodes: list[int]) -> np.ndarray:
        return dijkstra(self._graph, indices=nodes)[:, nodes]

    def path(self, origin: int, destination: int) -> list[Arc]:
        _, previous = dijkstra(self._graph, indices=origin, return_predecessors=True)
        arcs = []
        node = destination
        while node != origin:
            arcs.append(self._arcs[int(previous[node]), node])
            node = arcs[-1].tail
        return arcs[::-1]

    def connected_nodes(self) -> set[int]:
        """The largest set of nodes that can all reach one another."""
        _, labels = connected_components(self._graph, connection="strong")
        return set(np.flatnonzero(labels == np.bincount(labels).argmax()).tolist())
