"""Picking candidates for bus lanes from today's traffic, by the merit index."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.city.lanes.corridors import Streets, find_corridors
from dndp_core.city.lanes.names import LaneNames, former_names
from dndp_core.design.merit import lane_need
from dndp_core.design.worth import benefit_per_cost
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Flags, Ints
from dndp_core.model.links import is_limited

TOO_LITTLE_MERIT = "others have more merit"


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
        self._costs = self._kilometres * self._keys.cost_per_km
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
        }

    def _choose(self) -> list[Row]:
        for reason, where in reversed(list(self._obstacles())):
            self.left_out[where] = reason
        is_paintable = ~self.left_out.astype(bool)
        least = self._keys.min_volume_capacity
        is_wanted = is_paintable & (self._loads >= least)
        self.left_out[is_paintable & ~is_wanted] = f"volume/capacity under {least:g}"
        groups = sorted(self._groups(is_paintable, is_wanted), key=self._merit, reverse=True)
        rows, kept = [], groups[: self._keys.max_candidates]
        names = LaneNames(self._city, self._kilometres).of(groups)
        for links, name, former in zip(kept, names, former_names(self._city, kept), strict=False):
            self._project[links], self.left_out[links] = name, None
            rows += [replace(self._row(name, link), former_project=former) for link in links]
        for links in groups[self._keys.max_candidates :]:
            self.left_out[links] = TOO_LITTLE_MERIT
        return rows

    def _obstacles(self) -> Iterator[tuple[str, Flags]]:
        keys, links, lanes = self._keys, self._links, self._city.base.lanes
        yield "a centroid connector", self._city.is_connector
        yield "no cars allowed", links["access"] == 0
        yield "no capacity given", ~is_limited(links)
        yield "passengers but no buses", links["background"] == 0.0
        yield "no number of lanes given", np.isnan(lanes)
        yield f"under {keys.min_lanes} lanes", lanes < keys.min_lanes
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

    def _merit(self, links: Ints) -> float:
        return benefit_per_cost(np.sum(self._need[links]), np.sum(self._costs[links]))

    def _row(self, name: str, link: int) -> Row:
        network = self._city.network
        cells = {"project": name, "action": "bus_lane", "cost": float(self._costs[link])}
        cells |= {
            "link_id": int(network.link_ids[link]),
            "direction": int(network.directions[link]),
        }
        return Row(self._city.study.path, f"the screened candidate '{name}'", cells)
