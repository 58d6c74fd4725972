"""Fills AequilibraE's transit database, as importing and map-matching a GTFS feed would."""

import sqlite3
from collections.abc import Sequence

import shapely

from .bus_lines import BUS_PCE
from .city import City
from .network import Arc
from .timetable import Service, divide_at_stops
from .write_rows import insert

AGENCY = 1
GTFS_BUS = 3
SEATS, PLACES_PER_BUS = 35, 90


def write_timetable(database: sqlite3.Connection, city: City) -> None:
    database.execute("INSERT INTO agencies (agency_id, agency) VALUES (?, 'City Buses')", [AGENCY])
    for node, position in sorted(city.stops.items()):
        row = {"stop_id": node, "stop": f"S{node}", "agency_id": AGENCY, "route_type": GTFS_BUS}
        insert(database, "stops", row, shapely.Point(position))
    # Each line has its outward route and then its return.
    for index, route in enumerate(city.bus_routes):
        service, direction = divide_at_stops(route, city.stops), index % 2
        pattern_id = 10 * route.line.number + direction
        _write_pattern(database, pattern_id, service)
        _write_trips(database, pattern_id, direction, service)


def _write_pattern(database: sqlite3.Connection, pattern_id: int, service: Service) -> None:
    line, arcs = service.route.line, service.route.arcs
    row: dict[str, object] = {
        "pattern_id": pattern_id,
        "route_id": line.number,
        "route": str(line.number),
        "agency_id": AGENCY,
        "shortname": str(line.number),
        "longname": f"{line.places[0]} - {line.places[-1]}",
        "route_type": GTFS_BUS,
        "pce": BUS_PCE,
        "seated_capacity": SEATS,
        "total_capacity": PLACES_PER_BUS,
    }
    insert(database, "routes", row, shapely.MultiLineString([_course(arcs)]))
    for seq, arc in enumerate(arcs):
        row = {"pattern_id": pattern_id, "seq": seq, "link": arc.link.link_id, "dir": arc.direction}
        insert(database, "pattern_mapping", row, arc.link.line)
    for seq, hop in enumerate(service.hops):
        course = _course(hop)
        row = {
            "transit_link": 100 * pattern_id + seq,
            "pattern_id": pattern_id,
            "seq": seq,
            "from_stop": hop[0].tail,
            "to_stop": hop[-1].head,
            "distance": round(1000 * course.length),
        }
        insert(database, "route_links", row, course)


def _write_trips(
    database: sqlite3.Connection, pattern_id: int, direction: int, service: Service
) -> None:
    for trip_id, departure in enumerate(service.departures, start=100 * pattern_id):
        database.execute(
            "INSERT INTO trips (trip_id, trip, dir, pattern_id) VALUES (?, ?, ?, ?)",
            (trip_id, f"T{trip_id}", direction, pattern_id),
        )
        database.executemany(
            "INSERT INTO trips_schedule (trip_id, seq, arrival, departure) VALUES (?, ?, ?, ?)",
            [(trip_id, seq, *call) for seq, call in enumerate(service.calls(departure))],
        )


def _course(arcs: Sequence[Arc]) -> shapely.LineString:
    points = [point for arc in arcs for point in list(arc.link.line.coords)[:: arc.direction]]
    return shapely.remove_repeated_points(shapely.LineString(points))
