"""Shapes of the network and of the candidates, read only when a run needs them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from math import cos, radians
from typing import Any, NamedTuple

import numpy as np

from dndp_core.io.candidates.row import Row
from dndp_core.io.network.link_table import LinkTable, Shapes
from dndp_core.model.arrays import Floats, Ints

SNAP_METRES = 25.0
# Two links have one line if they are nowhere further apart; without a CRS, by a share of it.
OVERLAP_METRES, OVERLAP_SHARE = 1.0, 1e-3
# Of latitude, to within 0.6%. It only serves to tell what is near.
_METRES_PER_DEGREE = 111_200.0


class Nearby(NamedTuple):
    """The place on a link that is nearest to some point."""

    metres: float
    link: int  # row of the links table
    share: float  # of its length, from its a_node


class Geography:
    def __init__(self, table: LinkTable) -> None:
        self._table = table

    @cached_property
    def shapes(self) -> Shapes | None:
        return self._table.read_shapes()

    def with_new_nodes(self, points: Sequence[Any]) -> "Geography":
        """They follow the nodes of the network's file, in the place of any earlier new ones."""
        extended = Geography(self._table)
        if shapes := self.shapes:
            own = shapes.points[: len(self._table.node_ids)]
            shapes = replace(shapes, points=np.append(own, np.array(points, object)))
        extended.shapes = shapes
        return extended

    @property
    def _crs(self) -> str | None:
        return self.shapes.crs if self.shapes else None

    @property
    def _to_degrees(self) -> Any:
        return _transformer(self._crs, "EPSG:4326")

    def drawn_line(self, row: Row) -> Any:
        """The row's geometry as one line in the network's CRS, or None."""
        import shapely

        line = row.geometry
        if line is not None and line.geom_type == "MultiLineString":
            # Parts that run against each other say nothing of a one-way link's direction.
            needs_direction = row.whole_number("direction") and not row.text("a_node")
            merged = shapely.line_merge(line, directed=True)
            is_done = merged.geom_type == "LineString" or needs_direction
            line = merged if is_done else shapely.line_merge(line)
        if line is None or line.is_empty or line.geom_type != "LineString":
            return None
        return reprojected(line, row.crs, self._crs)

    def line(self, row: Row, a_node: int, b_node: int) -> Any:
        """A new link's line from node position `a_node` to `b_node`: as drawn, or else straight."""
        import shapely

        if self.shapes is None:
            return None
        start, end = self.shapes.points[[a_node, b_node]]
        line = self.drawn_line(row) if row.crs or not self._crs else None
        if line is None or start is None or end is None:
            return shapely.shortest_line(start, end)
        first = shapely.get_point(line, 0)
        line = line if first.distance(start) <= first.distance(end) else line.reverse()
        points = list(line.coords)
        # A new junction lies on its road, where the drawn end may lie beside it.
        for place, node, point in ((0, a_node, start), (-1, b_node, end)):
            is_new = node >= len(self._table.node_ids) and self._crs is not None
            if is_new and self.metres_to([shapely.Point(points[place])], point)[0] <= SNAP_METRES:
                points[place] = point.coords[0]
        return shapely.LineString(points)

    def kilometres(self, row: Row, a_node: int, b_node: int) -> float | None:
        """Of a new link. None if it is drawn in a way that cannot be measured."""
        is_drawn = row.geometry is not None and not row.geometry.is_empty
        if is_drawn and (self.drawn_line(row) is None or not row.crs):
            return None
        line = self.line(row, a_node, b_node)
        if line is None or self._to_degrees is None:
            return None
        points = projected(self._to_degrees, np.array(line.coords))
        return float(_metres(points[:-1], points[1:]).sum()) / 1000.0

    def link_kilometres(self) -> Floats:
        """By directed link of today's network, along its line. NaN where that is unknown."""
        import shapely

        rows = self._table.directed[0]
        if self.shapes is None or self._to_degrees is None:
            return np.full(len(rows), np.nan)
        points, line = shapely.get_coordinates(self.shapes.lines, return_index=True)
        points = projected(self._to_degrees, points)
        metres = _metres(points[:-1], points[1:]) * (line[1:] == line[:-1])
        return np.bincount(line[1:], np.nan_to_num(metres), len(self.shapes.lines))[rows] / 1000.0

    def metres_astray(self, row: Row, a_node: int, b_node: int) -> float:
        """How far an end of a new link's drawn line is from its node; 0 if that is unknown."""
        line = self.line(row, a_node, b_node)
        if line is None or self.shapes is None or self._to_degrees is None:
            return 0.0
        nodes = np.array([each.coords[0] for each in self.shapes.points[[a_node, b_node]]])
        ends = np.array(line.coords)[[0, -1]]
        return float(_metres(*(projected(self._to_degrees, xy) for xy in (nodes, ends))).max())

    def drawn_end(self, row: Row, end: str) -> Any:
        """The start ("a") or the end ("b") of a drawn line. None if it cannot be placed."""
        import shapely

        if row.geometry is None or not (row.crs and self._crs):
            return None
        line = self.drawn_line(row)
        point = None if line is None else shapely.get_point(line, 0 if end == "a" else -1)
        return point if point is not None and self._is_on_earth(point) else None

    def given_point(self, row: Row, x: float, y: float) -> Any:
        import shapely

        assert self.shapes
        point, bounds = shapely.Point(x, y), shapely.total_bounds(self.shapes.points)
        extent = shapely.box(*bounds)
        # Coordinates in another CRS, or the wrong way round, land much further off.
        if point.distance(extent) > extent.length or not self._is_on_earth(point):
            cure = f"Give x and y in the network's CRS, where it spans {bounds.round(4).tolist()}."
            raise row.error(f"the new node at ({x:g}, {y:g}) is far outside the network", cure)
        return point

    def nearest_nodes(self, point: Any) -> tuple[Ints, float]:
        """The positions of today's nodes that are equally near, and their distance in metres."""
        assert self.shapes
        distances = self.metres_to(self.shapes.points[: len(self._table.node_ids)], point)
        return np.flatnonzero(distances <= distances.min() + 0.01), float(distances.min())

    def metres_to(self, points: Any, point: Any) -> Floats:
        """From each of the `points`; infinite from any that is None."""
        places = self._degrees_of_points(np.array(points, object))
        here = np.broadcast_to(self._degrees(point), places.shape)
        return np.nan_to_num(_metres(here, places), nan=np.inf)

    def links_near(self, point: Any, metres: float) -> list[Nearby]:
        """The nearest comes first."""
        import shapely

        assert self.shapes
        here, origin, found = self._degrees(point)[0], shapely.Point(0.0, 0.0), []
        reach = metres / _metres_per_degree(here)
        for link in self._link_index.query(shapely.box(*(here - reach), *(here + reach))).tolist():
            line = self.shapes.lines[link]
            points = self._metres_from(here, line)
            local = shapely.LineString(points)
            if (distance := local.distance(origin)) <= metres and local.length > 0.0:
                along = np.append(0.0, np.hypot(*np.diff(points, axis=0).T).cumsum())
                share = np.interp(local.project(origin), along, self._milestones(line))
                found.append(Nearby(distance, link, float(share)))
        return sorted(found)

    def do_overlap(self, link: int, other: int) -> bool:
        """For two rows of the links table. Without lines, nothing shows that they are apart."""
        import shapely

        if self.shapes is None or any(x is None for x in self.shapes.lines[[link, other]]):
            return True
        lines = self.shapes.lines[[link, other]]
        if self._to_degrees is None:
            return bool(shapely.hausdorff_distance(*lines) <= OVERLAP_SHARE * lines[0].length)
        here = self._degrees(lines[0])[0]
        local = (shapely.LineString(self._metres_from(here, each)) for each in lines)
        return bool(shapely.hausdorff_distance(*local) <= OVERLAP_METRES)

    def point_on(self, link: int, share: float) -> Any:
        """On a row of the links table, or None if that has no line."""
        import shapely

        line = self.shapes.lines[link] if self.shapes else None
        return shapely.get_point(self.part(line, share, 1.0), 0)

    def part(self, line: Any, start: float, end: float) -> Any:
        """Between two shares of a line's length."""
        import shapely

        if line is None or (start, end) == (0.0, 1.0):
            return line
        points, shares = shapely.get_coordinates(line), self._milestones(line)
        ends = np.column_stack([np.interp([start, end], shares, axis) for axis in points.T])
        return shapely.LineString([ends[0], *points[(start < shares) & (shares < end)], ends[1]])

    def _milestones(self, line: Any) -> Floats:
        """By vertex: the share of the line before it. On the ground, as AequilibraE measures."""
        import shapely

        if self._to_degrees is None:
            steps = np.hypot(*np.diff(shapely.get_coordinates(line), axis=0).T)
        else:
            points = self._degrees(line)
            steps = _metres(points[:-1], points[1:])
        along = np.append(0.0, steps.cumsum())
        return along / along[-1] if along[-1] > 0.0 else np.linspace(0.0, 1.0, len(along))

    def _is_on_earth(self, point: Any) -> bool:
        return self._to_degrees is None or bool((abs(self._degrees(point)) <= (360, 90)).all())

    def _degrees(self, shape: Any) -> Floats:
        import shapely

        return projected(self._to_degrees, shapely.get_coordinates(shape))

    def _metres_from(self, here: Floats, line: Any) -> Floats:
        """The line's vertices on a plane around `here`, which is in degrees."""
        return (self._degrees(line) - here) * _metres_per_degree(here)

    def _degrees_of_points(self, points: Any) -> Floats:
        import shapely

        places = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
        return projected(self._to_degrees, places)

    @cached_property
    def _link_index(self) -> Any:
        import shapely

        assert self.shapes
        return shapely.STRtree(reprojected(self.shapes.lines, self._crs, "EPSG:4326"))


def reprojected(shape: Any, source: str | None, target: str | None) -> Any:
    import shapely

    transformer = _transformer(source, target)
    return shapely.transform(shape, lambda xy: projected(transformer, xy)) if transformer else shape


@cache
def _transformer(source: str | None, target: str | None) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True) if source and target else None


def projected(transformer: Any, points: Floats) -> Floats:
    return np.column_stack(transformer.transform(*points.T.tolist()))


def _metres_per_degree(here: Floats) -> Floats:
    return _METRES_PER_DEGREE * np.array([cos(radians(here[1])), 1.0])


def _metres(starts: Floats, ends: Floats) -> Floats:
    from pyproj import Geod

    return np.array(Geod(ellps="WGS84").inv(*starts.T.tolist(), *ends.T.tolist())[2])
