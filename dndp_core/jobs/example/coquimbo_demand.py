"""Car and bus trips for Coquimbo's morning peak hour, from gravity models on its population."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openmatrix
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from dndp_core.city.transit.plane import Plane
from dndp_core.io.network.aequilibrae_project import DATABASE, read_project
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.network.timetable import read_timetable
from dndp_core.model.arrays import Floats, Ints

MATRIX = "matrices/demand.omx"
PERIOD = (7 * 3600, 8 * 3600)
CAR_TRIPS_PER_RESIDENT = 0.085
CAR_DECAY_PER_MINUTE = 0.08
BUS_TRIPS_PER_RESIDENT = 0.024
BUS_DECAY_PER_KM = 0.05
LONGEST_WALK_METRES = 800
SHORTEST_BUS_TRIP_METRES = 2 * LONGEST_WALK_METRES


@dataclass(frozen=True, eq=False)
class Trips:
    zones: Ints
    cars: Floats
    passengers: Floats
    cut_off: Ints  # zones without car trips


def derive_trips(folder: Path) -> Trips:
    table = read_project(folder)
    zones = table.node_ids[table.is_zone]
    with closing(sqlite3.connect(folder / DATABASE)) as database:
        population = dict(database.execute("SELECT zone_id, population FROM zones"))
    residents = np.array([population[zone] for zone in zones.tolist()])

    minutes = _driving_minutes(table)
    is_joined = (np.isfinite(minutes) & np.isfinite(minutes.T)).mean(axis=1) > 0.5
    ease = np.exp(-CAR_DECAY_PER_MINUTE * minutes)
    cars = CAR_TRIPS_PER_RESIDENT * _spread(residents * is_joined, ease)

    timetable = read_timetable(folder, PERIOD, "start", with_calls=True)
    plane = Plane(table, table.read_shapes(), timetable)
    places = plane.zones(zones)
    is_served = cdist(places, plane.stops).min(axis=1) <= LONGEST_WALK_METRES
    metres = cdist(places, places)
    ease = np.exp(-BUS_DECAY_PER_KM * metres / 1000.0) * (metres > SHORTEST_BUS_TRIP_METRES)
    passengers = BUS_TRIPS_PER_RESIDENT * _spread(residents * is_served, ease)
    return Trips(zones, cars.round(3), passengers.round(3), zones[~is_joined])


def write_trips(folder: Path, trips: Trips) -> None:
    path = folder / MATRIX
    path.parent.mkdir()
    with openmatrix.open_file(path, "w") as file:
        file["cars"], file["transit"] = trips.cars, trips.passengers
        file.create_mapping("zone_id", trips.zones)
    with closing(sqlite3.connect(folder / DATABASE)) as database, database:
        database.execute(
            "INSERT INTO matrices (name, file_name, cores, procedure, description) VALUES"
            " ('demand', ?, 2, 'gravity model', 'Assumed trips in the morning peak hour')",
            (path.name,),
        )


def _driving_minutes(table: LinkTable) -> Floats:
    """Between zones, at free flow. Each has one connector for cars, so no path crosses one."""
    is_open = np.array(["c" in modes for modes in table.modes or ()])[table.directed[0]]
    minutes = table.values("travel_time", "the example")[is_open]
    ends = table.node_ids.searchsorted(table.ends)[:, is_open].astype(np.int32)
    # The sparse array would add up parallel links, so only the quickest goes in.
    order = np.argsort(minutes)
    ends, quickest = np.unique(ends[:, order], axis=1, return_index=True)
    graph = csr_array((minutes[order][quickest], tuple(ends)), shape=(len(table.node_ids),) * 2)
    zones = np.flatnonzero(table.is_zone)
    return dijkstra(graph, indices=zones)[:, zones]


def _spread(residents: Floats, ease: Floats) -> Floats:
    """Sends each zone's residents to the others, in proportion to population times ease."""
    pull = residents * ease
    np.fill_diagonal(pull, 0.0)
    totals = pull.sum(axis=1, keepdims=True)
    return residents[:, None] * np.divide(pull, totals, out=np.zeros_like(pull), where=totals > 0.0)
