"""The stops of the bus lines, and when the buses call at them."""

import math
from dataclasses import dataclass
from itertools import pairwise

from . import layout
from .bus_lines import BusRoute
from .geometry import Point
from .network import Arc, nearest_node, node_positions

STOP_SPACING_KM = 0.55
DWELL_SECONDS = 20
MINUTES_PER_FREE_FLOW_MINUTE = 1.3
# Off the full minute: a period includes both its ends, and would count such a bus in two hours.
FIRST_DEPARTURE = 6 * 3600 + 30
LAST_DEPARTURE = 9 * 3600


@dataclass(frozen=True)
class Service:
    """A route, divided at its stops. A stop is a node, and serves both directions."""

    route: BusRoute
    hops: tuple[tuple[Arc, ...], ...]

    @property
    def departures(self) -> range:
        return range(FIRST_DEPARTURE, LAST_DEPARTURE, 60 * self.route.line.headway_minutes)

    def calls(self, departure: int) -> list[tuple[int, int]]:
        """Arrival and departure at each stop, in seconds after midnight."""
        calls = [(departure, departure)]
        for hop in self.hops:
            minutes = MINUTES_PER_FREE_FLOW_MINUTE * sum(arc.link.minutes for arc in hop)
            arrival = calls[-1][1] + round(60 * minutes)
            calls.append((arrival, arrival + DWELL_SECONDS * (hop is not self.hops[-1])))
        return calls


def place_stops(routes: list[BusRoute]) -> dict[int, Point]:
    """At the places that define the lines, and between them wherever no stop is near."""
    links = [arc.link for route in routes for arc in route.arcs]
    positions = node_positions(links)
    places = [layout.PLACES[place] for route in routes for place in route.line.places]
    stops = {node: positions[node] for node in (nearest_node(links, place) for place in places)}
    for node in (arc.head for route in routes for arc in route.arcs):
        if all(math.dist(positions[node], stop) >= STOP_SPACING_KM for stop in stops.values()):
            stops[node] = positions[node]
    return stops


def divide_at_stops(route: BusRoute, stops: dict[int, Point]) -> Service:
    cuts = [0, *(count for count, arc in enumerate(route.arcs, start=1) if arc.head in stops)]
    return Service(route, tuple(route.arcs[start:end] for start, end in pairwise(cuts)))
