"""Shapes of the network and of the candidates, read only when a run needs them."""

from functools import cache, cached_property
from typing import Any

import numpy as np

from dndp_core.io.candidates.row import Row
from dndp_core.io.network.link_table import LinkTable, Shapes
from dndp_core.model.arrays import Floats

SNAP_METRES = 25.0


class Geography:
    def __init__(self, table: LinkTable) -> None:
        self._table = table

    @cached_property
    def shapes(self) -> Shapes | None:
        return self._table.read_shapes()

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
        return line if first.distance(start) <= first.distance(end) else line.reverse()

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

    def snapped_ends(self, row: Row) -> tuple[int, int]:
        """The positions of the nodes that a drawn line starts and ends at."""
        import shapely

        line = self.drawn_line(row)
        if line is None or self.shapes is None or not (row.crs and self._crs):
            cure = "Give a_node and b_node, or draw it as one line in a layer with a CRS."
            raise row.error("the new link has no end nodes", cure)
        points = self.shapes.points
        nodes = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
        nodes = projected(self._to_degrees, nodes)
        ends = []
        for name, end in zip(("start", "end"), np.array(line.coords)[[0, -1]], strict=True):
            here = np.broadcast_to(projected(self._to_degrees, end[None]), nodes.shape)
            distances = np.nan_to_num(_metres(here, nodes), nan=np.inf)
            nearest = np.flatnonzero(distances <= distances.min() + 0.01)
            ids = self._table.node_ids[nearest]
            if distances.min() > SNAP_METRES:
                problem = f"the line's {name} is {distances.min():,.0f} m from node {ids[0]}"
                raise row.error(problem, "Snap it to a node, or give a_node and b_node.")
            if len(nearest) > 1:
                problem = f"the line's {name} is as near to node {ids[0]} as to node {ids[1]}"
                raise row.error(problem, "Give a_node and b_node.")
            ends.append(int(nearest[0]))
        return ends[0], ends[1]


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


def _metres(starts: Floats, ends: Floats) -> Floats:
    from pyproj import Geod

    return np.array(Geod(ellps="WGS84").inv(*starts.T.tolist(), *ends.T.tolist())[2])
