"""Turns a road scheme into rows of the candidates layer, one for each link that it edits."""

from dataclasses import dataclass
from itertools import pairwise

import shapely

from .geometry import Point, curve_through
from .layout import locate
from .network import ALL_MODES, BOTH_WAYS, Link, Router, nearest_node, node_positions
from .roads import LOCAL, RoadType
from .turns import Turn


@dataclass(frozen=True, kw_only=True)
class LinkEdit:
    """The fields are the layer's columns. None leaves a cell empty."""

    project: str
    option: str
    action: str
    link_id: int | None = None
    a_node: int | None = None
    b_node: int | None = None
    direction: int | None = BOTH_WAYS
    capacity: float | None = None
    time: float | None = None
    lanes: int | None = None
    modes: str | None = None
    from_node: int | None = None
    via_node: int | None = None
    to_node: int | None = None
    penalty: float | None = None
    cost: float
    geometry: shapely.LineString


@dataclass(frozen=True)
class NewRoad:
    """Meets the network at the nodes nearest to its junctions, and passes over other streets."""

    project: str
    junctions: tuple[str | Point, ...]
    road_type: RoadType
    lanes: int
    speed: int
    cost: float
    bend: float = 0.05

    def edits(self, streets: list[Link]) -> list[LinkEdit]:
        positions = node_positions(streets)
        nodes = [nearest_node(streets, locate(place)) for place in self.junctions]
        lines = [self._alignment(positions[a], positions[b]) for a, b in pairwise(nodes)]
        return [
            LinkEdit(
                project=self.project,
                option=f"{2 * self.lanes} lanes",
                action="new",
                a_node=a_node,
                b_node=b_node,
                capacity=self.lanes * self.road_type.lane_capacity,
                time=round(60 * line.length / self.speed, 4),
                lanes=self.lanes,
                modes=ALL_MODES,
                cost=cost,
                geometry=line,
            )
            for (a_node, b_node), line, cost in zip(
                pairwise(nodes), lines, _share_by_length(self.cost, lines), strict=True
            )
        ]

    def _alignment(self, start: Point, end: Point) -> shapely.LineString:
        (x0, y0), (x1, y1) = start, end
        middle = ((x0 + x1) / 2 - self.bend * (y1 - y0), (y0 + y1) / 2 + self.bend * (x1 - x0))
        return shapely.LineString(curve_through([start, middle, end]))


@dataclass(frozen=True)
class Bypass:
    """Is only drawn, from the middle of a link of one street to that of another."""

    project: str
    start: tuple[str, Point]  # a street, and a point near the link
    bends: tuple[Point, ...]
    end: tuple[str, Point]
    road_type: RoadType
    lanes: int
    speed: int
    cost: float

    def edits(self, streets: list[Link]) -> list[LinkEdit]:
        start, end = (_middle_of_link(streets, *each) for each in (self.start, self.end))
        line = shapely.LineString(curve_through([start, *self.bends, end]))
        return [
            LinkEdit(
                project=self.project,
                option=f"{2 * self.lanes} lanes",
                action="new",
                capacity=self.lanes * self.road_type.lane_capacity,
                time=round(60 * line.length / self.speed, 4),
                lanes=self.lanes,
                modes=ALL_MODES,
                cost=self.cost,
                geometry=line,
            )
        ]


@dataclass(frozen=True)
class TurnLane:
    """Allows a turn, with a wait of `minutes`."""

    project: str
    turn: Turn
    minutes: float
    cost: float

    def edits(self, streets: list[Link]) -> list[LinkEdit]:
        nodes, positions = self.turn.nodes(streets), node_positions(streets)
        return [
            LinkEdit(
                project=self.project,
                option="turn lane",
                action="turn",
                direction=None,
                from_node=nodes[0],
                via_node=nodes[1],
                to_node=nodes[2],
                penalty=self.minutes,
                cost=self.cost,
                geometry=shapely.LineString([positions[node] for node in nodes]),
            )
        ]


@dataclass(frozen=True)
class Widening:
    """Adds a lane each way along the named streets."""

    project: str
    along: tuple[str, ...]
    start: str | Point
    end: str | Point
    cost: float
    speed_gain: int = 0

    def edits(self, streets: list[Link]) -> list[LinkEdit]:
        road = [link for link in streets if link.name in self.along]
        ends = [nearest_node(road, locate(place)) for place in (self.start, self.end)]
        arcs = Router(road).path(*ends)
        costs = _share_by_length(self.cost, [arc.link.line for arc in arcs])
        return [
            LinkEdit(
                project=self.project,
                option="extra lane",
                action="change",
                link_id=arc.link.link_id,
                capacity=arc.link.capacity + arc.link.road_type.lane_capacity,
                time=self._minutes(arc.link),
                lanes=arc.link.lanes + 1,
                cost=cost,
                geometry=arc.link.line,
            )
            for arc, cost in zip(arcs, costs, strict=True)
        ]

    def _minutes(self, link: Link) -> float | None:
        if not self.speed_gain:
            return None
        return round(60 * link.line.length / (link.speed + self.speed_gain), 4)


@dataclass(frozen=True)
class Closure:
    """Closes the local street link nearest to a point."""

    project: str
    near: Point
    cost: float

    def edits(self, streets: list[Link]) -> list[LinkEdit]:
        local = [link for link in streets if link.road_type is LOCAL]
        link = min(local, key=lambda link: link.line.distance(shapely.Point(self.near)))
        return [
            LinkEdit(
                project=self.project,
                option="closed",
                action="close",
                link_id=link.link_id,
                direction=link.direction,
                cost=self.cost,
                geometry=link.line,
            )
        ]


def _middle_of_link(streets: list[Link], name: str, near: Point) -> Point:
    links = [link for link in streets if link.name == name]
    return min(links, key=lambda link: link.line.distance(shapely.Point(near))).middle


def _share_by_length(cost: float, lines: list[shapely.LineString]) -> list[float]:
    """Rounded shares that still add up to the cost."""
    length = sum(line.length for line in lines)
    shares = [round(cost * line.length / length, 2) for line in lines[1:]]
    return [round(cost - sum(shares), 2), *shares]
