"""Puts the whole city together from one seed."""

from dataclasses import dataclass

import numpy as np

from .bus_lines import BusRoute, route_buses
from .candidates import candidate_edits
from .demand import morning_peak_demand, passenger_demand
from .geometry import Point
from .link_edits import LinkEdit
from .network import Link
from .street_links import build_links
from .street_plan import grow_streets
from .timetable import place_stops
from .traffic_rules import apply_traffic_rules
from .turns import Nodes, turn_penalties
from .zones import Zone, build_zones, connect_zones

SEED = 7


@dataclass(frozen=True)
class City:
    links: list[Link]
    zones: list[Zone]
    demand: dict[str, np.ndarray]
    bus_routes: list[BusRoute]
    stops: dict[int, Point]
    turns: dict[Nodes, float | None]
    candidates: list[LinkEdit]


def build_city() -> City:
    rng = np.random.default_rng(SEED)
    plan = grow_streets(rng)
    streets = apply_traffic_rules(build_links(plan.segments, rng), rng)
    zones = build_zones(plan.blocks, rng)
    links = streets + connect_zones(zones, streets)
    bus_routes = route_buses(streets)
    stops = place_stops(bus_routes)
    return City(
        links=links,
        zones=zones,
        demand=morning_peak_demand(zones, links) | {"transit": passenger_demand(zones, stops)},
        bus_routes=bus_routes,
        stops=stops,
        turns=turn_penalties(streets),
        candidates=candidate_edits(streets),
    )
