"""Speeds, lanes and capacities for Coquimbo's links, most of which come without."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple


class RoadType(NamedTuple):
    speed: int  # km/h in light traffic, with the delay at junctions
    one_way_lanes: int
    lane_capacity: int  # PCE per hour


ROAD_TYPES = {
    "motorway": RoadType(80, 2, 1900),
    "trunk": RoadType(60, 2, 1400),
    "primary": RoadType(45, 2, 900),
    "secondary": RoadType(40, 2, 800),
    "tertiary": RoadType(35, 1, 700),
    "unclassified": RoadType(30, 1, 600),
    "residential": RoadType(25, 1, 500),
    "living_street": RoadType(10, 1, 300),
    "centroid_connector": RoadType(25, 1, 99_999),
}


def fill_roads(path: Path) -> None:
    """No trigger that needs SpatiaLite watches these fields, so plain SQLite can set them."""
    with closing(sqlite3.connect(path)) as database, database:
        for side, absent in (("ab", -1), ("ba", 1)):
            lanes = (
                f"MAX(1, CAST(COALESCE(lanes_{side},"
                " CASE direction WHEN 0 THEN 1 ELSE :one_way_lanes END) AS INTEGER))"
            )
            speed = f"MIN(:speed, COALESCE(speed_{side}, :speed))"
            database.executemany(
                f"UPDATE links SET lanes_{side} = {lanes}, speed_{side} = {speed},"
                f" capacity_{side} = :lane_capacity * {lanes},"
                f" travel_time_{side} = 0.06 * distance / {speed} WHERE link_type = :name",
                [{"name": name} | road._asdict() for name, road in ROAD_TYPES.items()],
            )
            database.execute(
                f"UPDATE links SET lanes_{side} = NULL, speed_{side} = NULL,"
                f" capacity_{side} = NULL, travel_time_{side} = NULL WHERE direction = {absent}"
            )
