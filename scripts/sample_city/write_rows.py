"""Rows with a geometry, for either of the project's databases."""

import sqlite3

import shapely

from .geometry import to_degrees


def insert(
    database: sqlite3.Connection, table: str, row: dict[str, object], shape: shapely.Geometry
) -> None:
    database.execute(
        f"INSERT INTO {table} ({', '.join(row)}, geometry)"
        f" VALUES ({'?, ' * len(row)}GeomFromWKB(?, 4326))",
        [*row.values(), to_degrees(shape).wkb],
    )
