"""What the clicks on the map add up to: some links, a new road or a turn."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from qgis.core import QgsDistanceArea, QgsGeometry, QgsPointXY, QgsProject

from ..toolkit import tr
from .roads import Link, Roads, Way
from .table import CandidateError

# The engine takes ends that are this near on one road for one junction.
_ONE_JUNCTION_KM = 0.025


@dataclass(frozen=True)
class Place:
    """In the network's CRS: at a node, on a link, or neither."""

    point: QgsPointXY
    node: int | None = None
    link: Link | None = None

    @property
    def is_on_network(self) -> bool:
        return self.node is not None or self.link is not None


class Sketch(ABC):
    """A click that it refuses raises a `CandidateError`."""

    snaps_to_nodes = False
    snaps_to_links = True

    def __init__(self, roads: Roads) -> None:
        self.roads = roads

    @abstractmethod
    def click(self, place: Place, pointer: QgsPointXY) -> None:
        """`pointer` is where the click was, before snapping."""

    @abstractmethod
    def finish(self) -> None:
        """At a right click."""

    @abstractmethod
    def step_back(self) -> None: ...

    @abstractmethod
    def clear(self) -> None: ...

    @abstractmethod
    def lines(self) -> list[QgsGeometry]: ...

    @abstractmethod
    def marks(self) -> list[QgsPointXY]:
        """The points that say where it starts, turns or goes on."""

    def loose_end(self) -> QgsPointXY | None:
        """From where a line follows the pointer."""
        return None


class PickedLinks(Sketch):
    """Street by street, or along the shortest route between two nodes."""

    def __init__(self, roads: Roads) -> None:
        super().__init__(roads)
        self.is_way_back: dict[Way, bool] = {}
        self.left_out: set[Way] = set()
        self._is_two_way = True
        self._end: int | None = None
        self._earlier: list[tuple[dict[Way, bool], int | None]] = []

    @property
    def ways(self) -> list[Way]:
        return [way for way in self.is_way_back if way not in self.left_out]

    def go_by_corridor(self, is_corridor: bool) -> None:
        self.snaps_to_nodes, self.snaps_to_links, self._end = is_corridor, not is_corridor, None

    def go_both_ways(self, is_two_way: bool) -> None:
        self._is_two_way = is_two_way
        self.left_out = {x for x, is_back in self.is_way_back.items() if is_back and not is_two_way}

    def one_way_count(self) -> int:
        ends = {(way.tail, way.head) for way in self.is_way_back}
        return sum((head, tail) not in ends for tail, head in ends)

    def take(self, ways: list[Way]) -> None:
        self._remember()
        for way in ways:
            for each in self.roads.street(way):
                if each not in self.is_way_back:
                    self.is_way_back[each] = is_back = each.tail != way.tail
                    self.left_out.discard(each)
                    self.left_out.update([each] * (is_back and not self._is_two_way))
            # It may have been left out as another's way back, and is now asked for itself.
            self.is_way_back[way] = False
            self.left_out.discard(way)

    def click(self, place: Place, pointer: QgsPointXY) -> None:
        if place.link is not None:
            self._toggle(place.link.ways[0])
        elif place.node is not None:
            self._go_to(place.node)
        elif self.snaps_to_nodes:
            raise CandidateError(tr("Click one of the marked nodes."))
        else:
            raise CandidateError(tr("Click a road. Centroid connectors cannot be picked."))

    def finish(self) -> None:
        self._end = None

    def step_back(self) -> None:
        if self._earlier:
            self.is_way_back, self._end = self._earlier.pop()

    def clear(self) -> None:
        self.is_way_back, self.left_out, self._end, self._earlier = {}, set(), None, []

    def lines(self) -> list[QgsGeometry]:
        return [link.shape for link in dict.fromkeys(way.link for way in self.ways)]

    def marks(self) -> list[QgsPointXY]:
        return [] if self._end is None else [self.roads.nodes[self._end]]

    def _remember(self) -> None:
        self._earlier.append((dict(self.is_way_back), self._end))

    def _toggle(self, way: Way) -> None:
        if way not in self.is_way_back:
            self.take([way])
            return
        self._remember()
        for each in self.roads.street(way):
            self.is_way_back.pop(each, None)

    def _go_to(self, node: int) -> None:
        start = node if self._end is None else self._end
        route = self.roads.shortest_route(start, node)
        if not route and start != node:
            raise CandidateError(tr("No road leads from node {} to node {}.", start, node))
        self.take(route)
        self._end = node


class DrawnRoad(Sketch):
    """Only its ends join the network, so only they keep to what they snapped to."""

    snaps_to_nodes = True

    def __init__(self, roads: Roads) -> None:
        super().__init__(roads)
        self._clicks: list[tuple[Place, QgsPointXY]] = []
        self.is_finished = False

    @property
    def ends(self) -> tuple[Place, Place]:
        return self._clicks[0][0], self._clicks[-1][0]

    @property
    def kilometres(self) -> float:
        return self._kilometres(self._points())

    def click(self, place: Place, pointer: QgsPointXY) -> None:
        if (self.is_finished or not self._clicks) and not place.is_on_network:
            raise CandidateError(tr("Start at a marked node or on a road, not at a centroid."))
        if self.is_finished:
            self.clear()
        self._clicks.append((place, pointer))

    def finish(self) -> None:
        if self._clicks and (problem := self._problem()):
            self.clear()
            raise CandidateError(problem)
        self.is_finished = bool(self._clicks)

    def step_back(self) -> None:
        self._clicks, self.is_finished = self._clicks[:-1], False

    def clear(self) -> None:
        self._clicks, self.is_finished = [], False

    def lines(self) -> list[QgsGeometry]:
        return [QgsGeometry.fromPolylineXY(self._points())] if len(self._clicks) > 1 else []

    def marks(self) -> list[QgsPointXY]:
        return [end.point for end in self.ends if end.is_on_network] if self._clicks else []

    def loose_end(self) -> QgsPointXY | None:
        return self.ends[1].point if self._clicks and not self.is_finished else None

    def _points(self) -> list[QgsPointXY]:
        start, end = self.ends
        return [start.point, *(pointer for _, pointer in self._clicks[1:-1]), end.point]

    def _problem(self) -> str:
        start, end = self.ends
        if not end.is_on_network:
            return tr("The road was dropped: it must end at a marked node or on a road.")
        is_near = self._kilometres([start.point, end.point]) <= _ONE_JUNCTION_KM
        if is_near and (start.node, start.link) == (end.node, end.link):
            return tr("The road was dropped: it must end elsewhere than it starts.")
        return ""

    def _kilometres(self, points: list[QgsPointXY]) -> float:
        ruler = QgsDistanceArea()
        ruler.setSourceCrs(self.roads.crs, QgsProject.instance().transformContext())
        ruler.setEllipsoid("EPSG:7030")
        return float(ruler.measureLine(points)) / 1000.0


class PickedTurn(Sketch):
    """The street that it comes from, and then the one that it goes to."""

    def __init__(self, roads: Roads) -> None:
        super().__init__(roads)
        self._approach: Link | None = None
        self.turn: tuple[Way, Way] | None = None

    def click(self, place: Place, pointer: QgsPointXY) -> None:
        if place.link is None:
            raise CandidateError(tr("Click a road. Centroid connectors cannot be picked."))
        if self._approach is None or self.turn is not None:
            self._approach, self.turn = place.link, None
            return
        entries, exits = (self.roads.street(x.ways[0]) for x in (self._approach, place.link))
        turns = [(one, other) for one in entries for other in exits if one.head == other.tail]
        if not turns:
            raise CandidateError(tr("No traffic can turn from the first road into that one."))
        # A U-turn could be at either end.
        self.turn = min(turns, key=lambda turn: turn[0].points[-1].distance(place.point))

    def finish(self) -> None:
        if self.turn is None:
            self.clear()

    def step_back(self) -> None:
        self._approach, self.turn = self._approach if self.turn else None, None

    def clear(self) -> None:
        self._approach, self.turn = None, None

    def lines(self) -> list[QgsGeometry]:
        if self.turn is not None:
            return [QgsGeometry.fromPolylineXY(self.turn[0].points + self.turn[1].points[1:])]
        return [self._approach.shape] if self._approach else []

    def marks(self) -> list[QgsPointXY]:
        return self.turn[0].points[-1:] if self.turn else []
