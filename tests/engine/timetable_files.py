"""Towns with a timetable. Node n lies n km east of a meridian, and has a stop with the same id."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from study_files import link, spatialite_blob, write_omx, write_project, write_text

from dndp_core.city.geography import Geography
from dndp_core.city.transit.service import read_service
from dndp_core.io.network.aequilibrae_project import read_project
from dndp_core.study.schema import ScenarioSection
from dndp_core.study.study_file import read_study

DEGREES_PER_KM = 1 / 111.319490793
WALK_MINUTES_PER_KM = 12.5
SEVEN = 7 * 3600

STUDY = """\
format = 1

[network]
project = "."
time = "time"

[[class]]
name = "car"
matrix = "demand.omx"
core = "transit"

[transit]
timetable = "public_transport.sqlite"
period = ["07:00", "08:00"]
matrix = "demand.omx"
core = "transit"
"""

TABLES = {
    "routes": "pattern_id, route_id, route, shortname, longname, route_type, pce",
    "trips": "trip_id, pattern_id",
    "trips_schedule": "trip_id, seq, arrival, departure",
    "pattern_mapping": "pattern_id, seq, link, dir",
    "route_links": "pattern_id, seq, from_stop, to_stop",
    "stops": "stop_id TEXT, geometry",
}


@dataclass
class Line:
    stops: tuple
    roads: tuple = ()  # link ids, negative against the link's direction
    headway: int = 10
    run: int = 7  # the timetable's minutes from stop to stop
    dwell: int = 0
    route_type: int = 3
    route: int | None = None


def place(km):
    return km * DEGREES_PER_KM, 0.0


def street(*nodes, **fields):
    """Links 1, 2 and so on along the nodes."""
    return [link(k, a, b, **fields) for k, (a, b) in enumerate(pairwise(nodes), start=1)]


def write_bus_town(folder, links, lines, trips, zones=None, stops=None, study=STUDY):
    """`stops` gives the km of stops that are at no node. Returns the study's path."""
    zones = zones or sorted({zone for pair in trips for zone in pair})
    nodes = {each[end] for each in links for end in ("a_node", "b_node")} | set(zones)
    write_project(folder, links, {node: place(node) for node in nodes}, zones)
    write_omx(folder / "demand.omx", zones, transit=trips)
    stops = {stop: stop for line in lines for stop in line.stops} | (stops or {})
    rows = {table: [] for table in TABLES}
    rows["stops"] = [
        (stop, spatialite_blob(shapely.Point(place(km)))) for stop, km in stops.items()
    ]
    for pattern, line in enumerate(lines, start=1):
        route = line.route or pattern
        rows["routes"] += [(pattern, route, "id", f"R{route}", "Long name", line.route_type, 2.5)]
        rows["route_links"] += [(pattern, k, *hop) for k, hop in enumerate(pairwise(line.stops))]
        for seq, road in enumerate(line.roads):
            rows["pattern_mapping"].append((pattern, seq, abs(road), 1 if road > 0 else -1))
        for start in range(SEVEN - 3600, SEVEN + 7200, 60 * line.headway):
            trip = len(rows["trips"]) + 1
            rows["trips"].append((trip, pattern))
            for seq in range(len(line.stops)):
                leaves = start + 60 * seq * (line.run + line.dwell)
                rows["trips_schedule"].append((trip, seq, leaves - 60 * line.dwell, leaves))
    with closing(sqlite3.connect(folder / "public_transport.sqlite")) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        for table, columns in TABLES.items():
            database.execute(f"CREATE TABLE {table} ({columns})")
            marks = ", ".join("?" for _ in columns.split(","))
            database.executemany(f"INSERT INTO {table} VALUES ({marks})", rows[table])
    return write_text(folder / "study.toml", study)


def edit_timetable(folder, statement):
    with closing(sqlite3.connect(folder / "public_transport.sqlite")) as database, database:
        database.execute(statement)


def service_of(path, settings=None, **scenario):
    study, table = read_study(path, None, settings or {}), read_project(path.parent)
    return read_service(study, table, Geography(table), ScenarioSection(name="a", **scenario))


def minutes(*times):
    return np.array(times, np.float64)
