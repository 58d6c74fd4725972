"""Today's roads, as the engine describes them: no connectors, and no links that are closed."""

from __future__ import annotations

import heapq
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsSpatialIndex,
)

from .table import Row, described_table, shape_of

# Two links lie on one line if they are nowhere further apart than this share of its length.
_SAME_LINE = 1e-3


@dataclass(eq=False)
class Link:
    link_id: int
    a_node: int
    b_node: int
    name: str
    shape: QgsGeometry
    ways: list[Way] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Way:
    """One direction of a link."""

    link: Link
    direction: int
    capacity: float | None  # PCE of all its lanes; None is no limit
    lanes: float | None
    kilometres: float

    @property
    def tail(self) -> int:
        return self.link.a_node if self.direction == 1 else self.link.b_node

    @property
    def head(self) -> int:
        return self.link.b_node if self.direction == 1 else self.link.a_node

    @property
    def points(self) -> list[QgsPointXY]:
        """In the order in which they are driven."""
        return [QgsPointXY(each) for each in self.link.shape.vertices()][:: self.direction]


class Roads:
    def __init__(self, values: dict[str, Any]) -> None:
        self.crs = QgsCoordinateReferenceSystem(values["crs"] or "")
        self.delay_goes_by_lanes: bool = values["delay_goes_by_lanes"]
        self.candidates = described_table(values["candidates"])  # of a TNTP network
        self.links = {x[0]: Link(x[0], x[1], x[2], x[3], shape_of(x[4])) for x in values["links"]}
        self.nodes = {node: QgsPointXY(x, y) for node, x, y in values["nodes"]}
        self._leaving: dict[int, list[Way]] = defaultdict(list)
        for link_id, *rest in values["ways"]:
            way = Way(self.links[link_id], *rest)
            way.link.ways.append(way)
            self._leaving[way.tail].append(way)
        self._link_index, self._node_index = QgsSpatialIndex(), QgsSpatialIndex()
        for link in self.links.values():
            self._link_index.addFeature(link.link_id, link.shape.boundingBox())
        for node, point in self.nodes.items():
            self._node_index.addFeature(node, QgsRectangle(point, point))

    def links_in(self, area: QgsRectangle) -> list[Link]:
        return [self.links[each] for each in sorted(self._link_index.intersects(area))]

    def nodes_in(self, area: QgsRectangle) -> list[int]:
        return sorted(self._node_index.intersects(area))

    def between(self, tail: int, head: int) -> list[Way]:
        return [way for way in self._leaving[tail] if way.head == head]

    def street(self, way: Way) -> list[Way]:
        """The way, any others on its line, and a way back, which may be a link of its own."""
        line = way.link.shape

        def apart(other: Way) -> float:
            return 0.0 if other.link is way.link else line.hausdorffDistance(other.link.shape)

        ahead, back = self.between(way.tail, way.head), self.between(way.head, way.tail)
        found = [x for x in (way, *ahead, *back) if apart(x) <= _SAME_LINE * line.length()]
        if not any(each in back for each in found):
            # A two-way link on another line is another street, not the other carriageway.
            found += sorted((x for x in back if len(x.link.ways) == 1), key=apart)[:1]
        return list(dict.fromkeys(found))

    def shortest_route(self, start: int, end: int) -> list[Way]:
        """By length, which keeps to a street better than time does. Empty if there is none."""
        reached, queue = {start: 0.0}, [(0.0, start)]
        last: dict[int, Way] = {}
        while queue and queue[0][1] != end:
            kilometres, node = heapq.heappop(queue)
            for way in self._leaving[node] if kilometres == reached[node] else ():
                if (total := kilometres + way.kilometres) < reached.get(way.head, float("inf")):
                    reached[way.head], last[way.head] = total, way
                    heapq.heappush(queue, (total, way.head))
        route = []
        while end in last:
            route.append(last[end])
            end = last[end].tail
        return route[::-1]

    def links_of(self, row: Row) -> list[Link]:
        """Those that a row names, by their id or their nodes."""
        cells = row.cells
        if "link_id" in cells:
            return [self.links[cells["link_id"]]] if cells["link_id"] in self.links else []
        ends = cells.get("a_node", -1), cells.get("b_node", -1)
        return [way.link for way in self.between(*ends) + self.between(ends[1], ends[0])]

    def place_of(self, row: Row) -> list[QgsGeometry]:
        """Roughly, for a row without a line of its own."""
        if row.action not in ("new", "turn"):
            return [link.shape for link in self.links_of(row)]
        points = []
        for end in ("a", "b", "from", "via", "to"):
            link_id, share = row.text(f"{end}_link"), row.cells.get(f"{end}_share")
            link = self.links.get(int(link_id)) if link_id.isdecimal() else None
            if link and isinstance(share, float) and 0.0 < share < 1.0:
                points.append(link.shape.interpolate(share * link.shape.length()).asPoint())
            elif (node := row.cells.get(f"{end}_node")) in self.nodes:
                points.append(self.nodes[node])
        return [QgsGeometry.fromPolylineXY(points)] if len(points) > 1 else []
