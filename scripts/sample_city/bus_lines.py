"""The bus lines, their routes over the links, and the buses and passengers that these carry."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from . import layout
from .network import Arc, Link, Router, nearest_node, node_positions

BUS_PCE = 2.5
SHARE_OF_PEAK_LOAD_AWAY_FROM_CENTRE = 0.45


@dataclass(frozen=True)
class BusLine:
    number: int
    headway_minutes: int
    peak_passengers_per_bus: int
    places: tuple[str, ...]


# fmt: off
BUS_LINES = (
    BusLine(1, 4, 70, ("North End", "North Gate", "East Gate", "Quay Gate", "South End")),
    BusLine(2, 5, 65, ("West End", "West Gate", "Market Square", "East Gate", "East End")),
    BusLine(3, 5, 70, ("Highfield", "Castle Gate", "Water Gate", "Station", "Heath End")),
    BusLine(4, 6, 60, ("Dock End", "Corn Exchange", "Quay Gate", "Water Gate", "West Gate",
                       "West Junction")),
    BusLine(5, 10, 55, ("Far Orchard", "Garden Gate", "North Gate", "West Gate", "Station",
                        "Meadow End")),
    BusLine(6, 6, 55, ("North Junction", "North Gate", "Market Square", "Fish Market", "Station",
                       "Heath Junction")),
    BusLine(7, 10, 50, ("Castle Junction", "Castle Gate", "Garden Gate", "East Gate",
                        "East Junction")),
    BusLine(8, 6, 45, ("Station", "Corn Exchange", "Quay Gate", "East Gate", "North Gate",
                       "Castle Gate", "College")),
    BusLine(9, 12, 40, ("Mill Cross", "College", "Hospital", "Orchard Cross", "Foundry")),
    BusLine(10, 12, 40, ("Tannery", "Common", "Stadium", "Gasworks", "Dock Junction")),
    BusLine(11, 10, 55, ("South Junction", "Corn Exchange", "Station", "Water Gate", "West Gate",
                         "Mill Cross")),
    BusLine(12, 15, 45, ("Castle Junction", "West Junction", "Heath Junction", "Dock Junction",
                         "East Junction")),
)
# fmt: on


@dataclass(frozen=True)
class BusRoute:
    """One direction of a line."""

    line: BusLine
    arcs: tuple[Arc, ...]


@dataclass
class BusLoad:
    """Per hour, on one direction of a link."""

    pce: float = 0.0
    passengers: int = 0


def route_buses(links: list[Link]) -> list[BusRoute]:
    main_names = {street.name for street in layout.MAIN_ROADS} | layout.BRIDGES.keys()
    main_roads = [link for link in links if link.name in main_names]
    router = Router(main_roads)
    routes = []
    for line in BUS_LINES:
        nodes = [nearest_node(main_roads, layout.PLACES[place]) for place in line.places]
        for calls in (nodes, nodes[::-1]):
            arcs = tuple(arc for leg in pairwise(calls) for arc in router.path(*leg))
            routes.append(BusRoute(line, arcs))
    return routes


def bus_loads(routes: list[BusRoute]) -> dict[tuple[int, int], BusLoad]:
    """Keyed by link id and direction. In the morning, buses fill up as they near the centre."""
    loads: dict[tuple[int, int], BusLoad] = defaultdict(BusLoad)
    for route in routes:
        buses = 60 / route.line.headway_minutes
        positions = node_positions(arc.link for arc in route.arcs)
        for arc in route.arcs:
            start_km, end_km = math.hypot(*positions[arc.tail]), math.hypot(*positions[arc.head])
            outbound = SHARE_OF_PEAK_LOAD_AWAY_FROM_CENTRE if end_km > start_km else 1.0
            # On the boulevard round the old town, neither direction is the outbound one.
            fullness = np.interp(arc.link.km_from_centre, [1.3, 1.8, 7], [0.85, outbound, 0.15])
            load = loads[arc.link.link_id, arc.direction]
            load.pce += BUS_PCE * buses
            load.passengers += round(buses * route.line.peak_passengers_per_bus * fullness)
    return dict(loads)
