"""Puts a `Transit` together, and says where it had to assume something."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dndp_core.city.transit.graph import joined_zones, strategy_edges
from dndp_core.city.transit.legs import Legs, find_legs
from dndp_core.city.transit.plane import Plane
from dndp_core.city.transit.schedule import schedule_of
from dndp_core.city.transit.shared_stops import shared_stops
from dndp_core.city.transit.walks import transfer_walks, zone_walks
from dndp_core.io.matrices.trip_table import TripTable
from dndp_core.io.network.timetable import Calls, Pattern, Timetable
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.errors import listing
from dndp_core.model.transit import Route, Transit
from dndp_core.study.schema import TransitSection


class TransitBuilder:
    def __init__(
        self, section: TransitSection, timetable: Timetable, links: Sequence[Ints], plane: Plane
    ) -> None:
        """`links` has the directed links of each pattern."""
        self.warnings: list[str] = []
        self._section, self._timetable, self._plane = section, timetable, plane
        self._patterns = timetable.patterns
        self._calls = [pattern.calls for pattern in self._patterns if pattern.calls]
        self._legs = [
            find_legs(plane.stops[calls.stops], own, plane.roads(own))
            for calls, own in zip(self._calls, links, strict=True)
        ]
        self._warn_of_partial_matches()
        ids = ([timetable.stop_ids[stop] for stop in calls.stops] for calls in self._calls)
        self._hop_stops = tuple(hop for own in ids for hop in pairwise(own))
        same = shared_stops(plane.stops, timetable.stop_operators)
        self._calls = [replace(calls, stops=same[calls.stops]) for calls in self._calls]

    def build(self, demand: TripTable, scale: float) -> Transit:
        zone_ids, origin, destination, trips = self._pairs(demand, scale)
        zones, stops = self._plane.zones(zone_ids), self._plane.stops
        reach, speed = self._section.walk_metres, self._section.walk_speed * 1000.0 / 60.0
        access, nearest = zone_walks(zones, stops, reach)
        transfers = transfer_walks(stops, (calls.stops for calls in self._calls), reach)
        headways = [pattern.headway for pattern in self._patterns]
        edges = strategy_edges(len(zones), self._calls, headways, access, transfers, speed)

        metres = np.linalg.norm(zones[origin] - zones[destination], axis=1)
        is_near = metres <= nearest[origin] + nearest[destination]
        is_unserved = ~is_near & ~joined_zones(edges, len(zones))[origin, destination]
        walks = is_near | is_unserved
        self._warn_of_remote_zones(demand, zone_ids, nearest)
        for where, reason in (
            (is_near, "that is no further than to and from the stops"),
            (is_unserved, "no service joins their zones"),
        ):
            ends = zone_ids[origin[where]], zone_ids[destination[where]]
            self._warn_of_walkers(demand, *ends, trips[where], reason)

        def walked_from_each(by_pair: Floats) -> Floats:
            return np.bincount(origin[walks], by_pair[walks], len(zones)).astype(np.float64)

        routes, pattern_route = _routes(self._patterns)
        hop_counts = [len(calls.run_minutes) for calls in self._calls]
        first_hops = np.cumsum([0, *hop_counts[:-1]])
        return Transit(
            routes=routes,
            schedule=schedule_of(self._timetable, self._calls),
            hop_route=np.repeat(pattern_route, hop_counts),
            hop_buses=np.repeat([float(each.trips) for each in self._patterns], hop_counts),
            hop_dwell=np.concatenate([np.append(0.0, c.dwell_minutes[1:-1]) for c in self._calls]),
            hop_fixed=np.concatenate(list(map(_fixed_minutes, self._calls, self._legs))),
            leg_hop=np.concatenate(
                [first + legs.hop for first, legs in zip(first_hops, self._legs, strict=True)]
            ),
            leg_link=np.concatenate([legs.link for legs in self._legs]),
            leg_start=np.concatenate([legs.start for legs in self._legs]),
            leg_share=np.concatenate([legs.share for legs in self._legs]),
            step=edges.step,
            tail=edges.tail,
            head=edges.head,
            edge_hop=edges.hop,
            edge_fixed=edges.fixed,
            edge_wait=edges.wait,
            zone_ids=zone_ids,
            origin=origin[~walks],
            destination=destination[~walks],
            trips=trips[~walks],
            zone_walked_trips=walked_from_each(trips),
            zone_walked_minutes=walked_from_each(trips * metres / speed),
            hop_stops=self._hop_stops,
        )

    def _pairs(self, demand: TripTable, scale: float) -> tuple[Ints, Ints, Ints, Floats]:
        """The zones in use, and the trips between positions among them."""
        trips = scale * demand.trips
        is_within: Flags = demand.origin == demand.destination
        if within := trips[is_within].sum():
            self.warnings.append(
                f"{demand.path.name}: {within:,.6g} transit trips stay within a zone, "
                "and count no time."
            )
        # By destination, as the assignment takes them.
        order = np.lexsort((demand.origin, demand.destination))
        order = order[(~is_within & (trips > 0.0))[order]]
        if len(order) == 0:
            self.warnings.append(f"{demand.path.name}: there are no transit trips between zones.")
        origin, end = demand.origin[order], demand.destination[order]
        zone_ids = np.union1d(origin, end)
        return zone_ids, zone_ids.searchsorted(origin), zone_ids.searchsorted(end), trips[order]

    def _warn_of_partial_matches(self) -> None:
        partial = [
            f"{pattern} on {(~legs.follows_road).sum()} of {len(legs.follows_road)}"
            for pattern, legs in zip(self._patterns, self._legs, strict=True)
            if len(pattern.link_ids) and not legs.follows_road.all()
        ]
        if partial:
            self.warnings.append(
                f"{self._timetable.path.name}: some hops between stops lie off the roads that "
                "their route is matched to. They keep the timetable's times, and gain nothing "
                f"from any plan: {listing(partial)}."
            )

    def _warn_of_remote_zones(self, demand: TripTable, zone_ids: Ints, nearest: Floats) -> None:
        reach = self._section.walk_metres
        if (remote := zone_ids[nearest > reach]).size:
            self.warnings.append(
                f"{demand.path.name}: no stop is within {reach:,.0f} m of zone {listing(remote)}. "
                f"Passengers there walk to the nearest, up to {nearest.max():,.0f} m."
            )

    def _warn_of_walkers(
        self, demand: TripTable, origin: Ints, destination: Ints, trips: Floats, reason: str
    ) -> None:
        if len(trips):
            pairs = listing((f"{a} to {b}" for a, b in zip(origin, destination, strict=True)), 4)
            self.warnings.append(
                f"{demand.path.name}: {trips.sum():,.6g} transit trips walk all the way, as "
                f"{reason}: from zone {pairs}."
            )


def _fixed_minutes(calls: Calls, legs: Legs) -> Floats:
    return np.where(legs.follows_road, 0.0, calls.run_minutes)


def _routes(patterns: Sequence[Pattern]) -> tuple[tuple[Route, ...], list[int]]:
    """The routes, and each pattern's position among them."""
    buses: Counter[int] = Counter()
    first: dict[int, Pattern] = {}
    for pattern in patterns:
        buses[pattern.route_id] += pattern.trips
        first.setdefault(pattern.route_id, pattern)
    positions = {route_id: position for position, route_id in enumerate(first)}
    routes = tuple(Route(each.route, each.name, buses[each.route_id]) for each in first.values())
    return routes, [positions[pattern.route_id] for pattern in patterns]
