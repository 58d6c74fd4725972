"""Picking candidates for bus lanes from today's traffic, by merit or by minutes lost."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.city.lanes.corridors import Streets, find_corridors
from dndp_core.city.lanes.names import LaneNames, former_names
from dndp_core.city.lanes.options import LaneSite, lane_rows
from dndp_core.design.merit import lane_need
from dndp_core.design.worth import benefit_per_cost
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.bus_lanes import SOURCES, SPARE_ROOM, TRAFFIC
from dndp_core.model.links import is_limited

# By `rank_by`: why a link that passes every threshold is no candidate.
OUTRANKED = {"merit": "others have more merit", "minutes_lost": "passengers lose more elsewhere"}


class Screening:
    """Judges every direction with buses, in the scenario in which it is fullest.

    `city` is today's, with no candidates.
    """

    def __init__(self, city: City, today: list[Traffic], diagnostics: Diagnostics) -> None:
        self._city, self._keys = city, city.study.keys.lanes
        roads = np.arange(city.network.road_count)
        links = np.stack([each.links[roads] for each in today])
        cars = np.stack([each.flows.sum(axis=0)[roads] for each in today])
        loads = (cars + links["background"]) / links["capacity"]
        fullest = np.where(links["background"] > 0.0, loads, -1.0).argmax(axis=0), roads
        self._links, self._cars, self._loads = links[fullest], cars[fullest], loads[fullest]
        self._passengers = np.stack([each.passengers for each in today])[fullest]
        self._bus_load = (links["background"] / links["capacity"]).max(axis=0)
        self._need = lane_need(self._links, self._cars)
        self._kilometres = city.kilometres("the cost of a bus lane", diagnostics)[roads]
        self._costs_by_source = self._source_costs()
        # Of a lane from traffic where that can be had, or else from the first kind of room.
        usual, costs = self._kilometres * self._keys.cost_per_km, self._costs_by_source.values()
        self._costs = np.select([~np.isnan(each) for each in costs], list(costs), usual)
        bus_times = np.stack([each.bus_times for each in today])
        delays = (bus_times - links["free_time"]).clip(min=0.0)
        weights = np.array([each.weight for each in city.scenarios])
        self._bus_times = bus_times[fullest]
        self._minutes_lost = weights @ (np.stack([each.passengers for each in today]) * delays)
        observed = city.base.observed
        self._rank_by = self._keys.rank_by or ("minutes_lost" if observed else "merit")
        is_observed = observed.is_observed if observed else np.zeros(delays.shape, bool)
        is_late = (delays > 0.0) & (delays >= self._keys.min_bus_delay * links["free_time"])
        self._is_seen_slow = (is_observed & is_late & (links["background"] > 0.0)).any(axis=0)
        self._is_observed = np.asarray(is_observed.any(axis=0))
        self.bus_links = np.flatnonzero((self._links["background"] > 0) | (self._passengers > 0))
        self.left_out = np.full(len(roads), None, object)
        self._project = np.full(len(roads), None, object)
        self.rows = self._choose()

    def reasons(self) -> dict[str, int]:
        """How many directions with buses were left out, by reason."""
        return dict(Counter(filter(None, self.left_out[self.bus_links])).most_common())

    def findings(self) -> dict[str, tuple[type, Any]]:
        """By name: the type, and the values for `bus_links`."""
        links = self.bus_links
        return {
            "project": (str, self._project[links]),
            "left_out": (str, self.left_out[links]),
            "lanes": (float, self._city.base.lanes[links]),
            "flow": (float, self._cars[links]),
            "buses": (float, self._links["background"][links]),
            "passengers": (float, self._passengers[links]),
            "volume_capacity": (float, self._loads[links]),
            "cost": (float, self._costs[links]),
            "merit": (float, [self._merit(link) for link in links[:, None]]),
            "bus_time": (float, self._bus_times[links]),
            "is_observed": (int, self._is_observed[links]),
            "passenger_minutes_lost": (float, self._minutes_lost[links]),
            "lane_from": (
                str,
                [", ".join(self._site(link).costs) or None for link in links.tolist()],
            ),
            **{f"{own}_cost": (float, self._costs_by_source[own][links]) for own in SPARE_ROOM},
        }

    def _source_costs(self) -> dict[str, Floats]:
        """By source and link: what a lane from it costs, or NaN where it cannot be had."""
        base, keys = self._city.base, self._keys
        has_room = {TRAFFIC: base.lanes >= keys.min_lanes}
        for kind, field in keys.room_fields.items():
            has_room[kind] = (base.amounts(field, f"[lanes] {kind}") > 0.0) & (base.lanes >= 1.0)
        costs = {own: self._kilometres * (keys.price_of(own) or 0.0) for own in SOURCES}
        return {own: np.where(has_room.get(own, False), costs[own], np.nan) for own in SOURCES}

    def _choose(self) -> list[Row]:
        for reason, where in reversed(list(self._obstacles())):
            self.left_out[where] = reason
        is_paintable = ~self.left_out.astype(bool)
        least = self._keys.min_volume_capacity
        is_wanted = is_paintable & ((self._loads >= least) | self._is_seen_slow)
        reason = f"volume/capacity under {least:g}"
        self.left_out[is_paintable & ~is_wanted] = reason
        reason += f", and bus delay under {self._keys.min_bus_delay:.0%}"
        self.left_out[is_paintable & ~is_wanted & self._is_observed] = reason
        groups = sorted(self._groups(is_paintable, is_wanted), key=self._score, reverse=True)
        rows, kept = [], groups[: self._keys.max_candidates]
        names = LaneNames(self._city, self._kilometres).of(groups)
        for links, name, former in zip(kept, names, former_names(self._city, kept), strict=False):
            self._project[links], self.left_out[links] = name, None
            own = lane_rows(self._city.study.path, name, list(map(self._site, links)))
            rows += [replace(row, former_project=former) for row in own]
        for links in groups[self._keys.max_candidates :]:
            self.left_out[links] = OUTRANKED[self._rank_by]
        return rows

    def _obstacles(self) -> Iterator[tuple[str, Flags]]:
        keys, links, lanes = self._keys, self._links, self._city.base.lanes
        yield "a centroid connector", self._city.is_connector
        yield "no cars allowed", links["access"] == 0
        yield "no capacity given", ~is_limited(links)
        yield "passengers but no buses", links["background"] == 0.0
        yield "no number of lanes given", np.isnan(lanes)
        no_room = "".join(f", no {kind}" for kind in keys.room_fields)
        is_narrow = np.logical_and.reduce(np.isnan(list(self._costs_by_source.values())))
        yield f"under {keys.min_lanes} lanes{no_room}", is_narrow
        yield f"buses under {keys.min_buses:g} PCE", links["background"] < keys.min_buses
        yield "no length given", self._kilometres == 0.0
        if self._city.network.capacities:
            yield "more buses than a lane holds", self._bus_load * lanes > 1.0

    def _groups(self, is_paintable: Flags, is_wanted: Flags) -> list[Ints]:
        if not self._keys.corridors:
            return list(np.flatnonzero(is_wanted)[:, None])
        city, limits = self._city, (self._keys.corridor_gap_km, self._keys.corridor_km)
        streets = Streets(
            city.network, city.link_names, self._links["background"], self._kilometres
        )
        return list(find_corridors(streets, is_paintable, is_wanted, *limits))

    def _score(self, links: Ints) -> float:
        need = self._need if self._rank_by == "merit" else self._minutes_lost
        return benefit_per_cost(np.sum(need[links]), np.sum(self._costs[links]))

    def _merit(self, links: Ints) -> float:
        return benefit_per_cost(np.sum(self._need[links]), np.sum(self._costs[links]))

    def _site(self, link: int) -> LaneSite:
        network, costs = self._city.network, self._costs_by_source.items()
        possible = {source: float(own[link]) for source, own in costs if not np.isnan(own[link])}
        return LaneSite(int(network.link_ids[link]), int(network.directions[link]), possible)
