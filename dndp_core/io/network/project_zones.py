"""The table `zones` of an AequilibraE project, which a project need not have or fill."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from dndp_core.io.network.spatialite import connect, crs_of, polygons
from dndp_core.io.text.numbers import whole_number
from dndp_core.io.text.sheet import Sheet


def read_zone_fields(database_path: Path) -> Sheet | None:
    """None if the project has no zones."""
    rows = [{k: v for k, v in row.items() if k != "geometry"} for row in _rows(database_path)]
    if not rows:
        return None
    placed = ((f"zones, row {index}", list(row.values())) for index, row in enumerate(rows, 1))
    return Sheet(database_path, list(rows[0]), placed, is_point_usual=True)


def read_zone_polygons(database_path: Path) -> dict[int, tuple[Any, str | None]]:
    """By zone id: its multipolygon and the CRS of that, if it has one that can be read."""
    found = {}
    for row in _rows(database_path):
        zone, blob = whole_number(row.get("zone_id")), row.get("geometry")
        if zone is not None and isinstance(blob, bytes) and (shape := polygons(blob)):
            found[zone] = shape, crs_of(blob)
    return found


def _rows(database_path: Path) -> list[dict[str, Any]]:
    try:
        with closing(connect(database_path)) as database:
            cursor = database.execute("SELECT * FROM zones")
            names = [description[0].lower() for description in cursor.description]
            return [dict(zip(names, row, strict=True)) for row in cursor]
    except sqlite3.Error:
        return []
