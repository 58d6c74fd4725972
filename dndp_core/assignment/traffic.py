"""The traffic of one scenario under one plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dndp_core.assignment.transit.optimal_strategies import Rides, assign_passengers
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.delay import link_times
from dndp_core.model.demand import Demand
from dndp_core.model.network import Network
from dndp_core.model.transit import Transit


@dataclass(frozen=True, eq=False)
class Traffic:
    network: Network
    demand: Demand
    links: Records
    flows: Floats  # [class, link], PCE
    queues: Floats  # minutes by link
    unserved: tuple[Ints, Floats] | None = None  # pairs of the demand, and their vehicles
    rides: Rides | None = None  # where passengers choose their routes
    # Whether this is the one equilibrium that `ties` chooses, and not the first that was found.
    is_resolved: bool = False
    is_split: bool = True  # False if some tied routes could not be given their proportions
    others: Sequence[Floats] = ()  # flows of equilibria that load the flat links in other ways

    def with_passengers(self, transit: Transit | None) -> "Traffic":
        if transit is None:
            return self
        return replace(self, rides=assign_passengers(transit, self.bus_times))

    @cached_property
    def times(self) -> Floats:
        """Minutes by link, with any queue."""
        return link_times(self.links, self.flows.sum(axis=0)) + self.queues

    @cached_property
    def vehicles(self) -> Floats:
        return self.flows / self.demand.pce[:, None]

    @property
    def bus_times(self) -> Floats:
        return self.bus_values(self.times)

    def bus_values(self, by_link: Records) -> Records:
        """By road: the value of its bus lane, if the buses have one."""
        lanes, roads = self.network.lane_links, self.network.lane_roads
        is_painted = self.links["background"][lanes] + self.links["passengers"][lanes] > 0.0
        values = by_link[: self.network.road_count].copy()
        values[roads[is_painted]] = by_link[lanes[is_painted]]
        return values

    @property
    def passengers(self) -> Floats:
        """By road."""
        if self.rides is None:
            return self.network.by_road(self.links["passengers"])
        return self.rides.link_passengers

    @property
    def passengers_by_link(self) -> Floats:
        """As `passengers`, but on the bus lane where there is one."""
        by_link = np.zeros(len(self.links))
        by_link[self.bus_values(np.arange(len(self.links)))] = self.passengers
        return by_link

    @property
    def transit_time(self) -> float:
        return self.rides.minutes if self.rides else float(self.links["passengers"] @ self.times)

    @property
    def road_time(self) -> float:
        return float(self.demand.weight_per_pce @ self.flows @ self.times)

    @property
    def total_time(self) -> float:
        return self.road_time + self.transit_time
