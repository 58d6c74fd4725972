"""Stops, zones and roads on one plane, in metres."""

import numpy as np
import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError

from dndp_core.city.geography import projected
from dndp_core.io.network.link_table import LinkTable, Shapes
from dndp_core.io.network.timetable import Timetable
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.errors import InputError


class Plane:
    """An equidistant projection about the middle of the stops."""

    def __init__(self, table: LinkTable, shapes: Shapes | None, timetable: Timetable) -> None:
        if shapes is None or shapes.crs is None:
            problem = "passengers walk to stops, but the nodes have no places in a known CRS"
            cure = "Give the nodes their geometry and CRS, or remove [transit] matrix."
            raise InputError(table.path, "nodes", problem, cure)
        self._table, self._shapes = table, shapes
        try:
            to_degrees = Transformer.from_crs(timetable.crs or shapes.crs, 4326, always_xy=True)
            degrees = projected(to_degrees, timetable.stop_points)
            longitude, latitude = np.quantile(degrees, 0.5, axis=0, method="nearest")
            plane = f"+proj=aeqd +lon_0={longitude} +lat_0={latitude} +ellps=WGS84"
            self._from_network = Transformer.from_crs(shapes.crs, plane, always_xy=True)
            self.stops = projected(Transformer.from_crs(4326, plane, always_xy=True), degrees)
            is_on_earth = bool(np.isfinite(self.stops).all())
        except ProjError:
            is_on_earth = False
        if not is_on_earth:
            problem = f"stops in {timetable.crs} cannot be placed on a network in {shapes.crs}"
            raise InputError(timetable.path, "stops", problem, "Correct their points or the CRS.")

    def zones(self, zone_ids: Ints) -> Floats:
        points = self._shapes.points[self._table.node_ids.searchsorted(zone_ids)]
        places = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
        places = projected(self._from_network, places)
        for zone in zone_ids[~np.isfinite(places).all(axis=1)]:
            problem = "passengers walk from or to this centroid, but it has no place"
            raise InputError(self._table.path, f"node {zone}", problem, "Give it a point.")
        return places

    def roads(self, links: Ints) -> Records:
        """The lines of directed links, the way they are driven."""
        rows, directions = (each[links] for each in self._table.directed)
        lines = self._shapes.lines[rows]
        for row in rows[~shapely.is_geometry(lines)]:
            place, problem = f"link {self._table.link_id[row]}", "buses use it, but it has no line"
            raise InputError(self._table.path, place, problem, "Draw it.")
        lines = np.where(directions == 1, lines, shapely.reverse(lines))
        return shapely.transform(lines, lambda points: projected(self._from_network, points))
