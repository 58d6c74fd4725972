"""From what a problem is about to its geometry."""

from functools import cached_property
from typing import Any

import numpy as np

from dndp_core.city.geography import reprojected
from dndp_core.io.network.link_table import LinkTable, Shapes
from dndp_core.model.errors import Feature
from dndp_core.model.network import positions_of


class FeatureMap:
    """`crs` is the network's, or else that of the first feature with a shape of its own."""

    def __init__(self, table: LinkTable | None, shapes: Shapes | None) -> None:
        self._table, self._shapes = table, shapes
        self.crs = shapes.crs if shapes else None

    def wkt(self, feature: Feature | None) -> str | None:
        """Of points or lines."""
        if feature is None:
            return None
        import shapely

        shape = self._own_shape(feature) or self._network_shape(feature)
        if shape is None or not np.isfinite(shapely.get_coordinates(shape)).all():
            return None
        return str(shapely.to_wkt(shape, rounding_precision=8, output_dimension=2))

    def _own_shape(self, feature: Feature) -> Any:
        shape = feature.shape
        if shape is None or shape.is_empty:
            return None
        if self._shapes is None:
            self.crs = self.crs or feature.crs
        if shape.geom_type.endswith("Polygon"):
            shape = shape.boundary
        elif shape.geom_type == "GeometryCollection":
            shape = shape.centroid
        return reprojected(shape, feature.crs, self.crs)

    def _network_shape(self, feature: Feature) -> Any:
        import shapely

        if self._table is None or self._shapes is None:
            return None
        rows = [self._rows[each] for each in feature.link_ids if each in self._rows]
        if lines := [line for line in self._shapes.lines[rows] if line is not None]:
            return lines[0] if len(lines) == 1 else shapely.MultiLineString(lines)
        nodes = positions_of(self._table.node_ids, np.array(feature.ends or feature.node_ids))
        points = [point for point in self._shapes.points[nodes[nodes >= 0]] if point is not None]
        if len(points) == 2 and feature.ends and points[0] != points[1]:
            return shapely.LineString(points)
        return shapely.MultiPoint(points) if len(points) > 1 else next(iter(points), None)

    @cached_property
    def _rows(self) -> dict[int, int]:
        ids = self._table.link_id.tolist() if self._table else []
        return {link_id: row for row, link_id in enumerate(ids)}
