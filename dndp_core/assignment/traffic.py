"""The traffic of one scenario under one plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dndp_core.assignment.response.surplus import Surplus
from dndp_core.assignment.source_flows import SourceFlows
from dndp_core.assignment.transit.optimal_strategies import Rides, assign_passengers
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.bus_times import bus_minutes
from dndp_core.model.delay import link_times
from dndp_core.model.demand import Demand
from dndp_core.model.network import Network
from dndp_core.model.transit import Transit
from dndp_core.model.zones import NO_ZONE, Origins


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
    # Who drives where. This holds on to all routes, so keep few such traffics of a large network.
    source_flows: SourceFlows | None = None
    other_source_flows: Sequence[SourceFlows | None] = ()  # of each of the `others`
    surplus: Surplus | None = None  # where demand responds

    @cached_property
    def alternatives(self) -> list["Traffic"]:
        """This traffic as it would be in each of the `others`."""
        pairs = zip(self.others, self.other_source_flows, strict=True)
        return [replace(self, flows=flows, source_flows=by_source) for flows, by_source in pairs]

    def weighted_as(self, other: Demand) -> "Traffic":
        """With its own trips, and the weights of the other's classes."""
        return replace(self, demand=replace(self.demand, classes=other.classes))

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
        return self.bus_values(bus_minutes(self.links, self.times))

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
        if self.rides:
            return self.rides.minutes
        return float(self.links["passengers"] @ bus_minutes(self.links, self.times))

    @property
    def road_time(self) -> float:
        return float(self.demand.weight_per_pce @ self.flows @ self.times)

    @property
    def total_time(self) -> float:
        return self.road_time + self.transit_time

    @cached_property
    def surplus_minutes(self) -> Floats:
        """By class, and last of the passengers: what `Surplus` adds to their time."""
        if self.surplus is None:
            return np.zeros(len(self.flows) + 1)
        by_class = np.bincount(self.demand.vehicle_class, self.surplus.by_pair, len(self.flows))
        return np.append(by_class, self.surplus.of_passengers.sum())

    @property
    def social_time(self) -> float:
        """The total time, with the worth of the trips not made, and less that of the new ones."""
        if self.surplus is None:
            return self.total_time
        weights = [*(each.weight for each in self.demand.classes), 1.0]
        return self.total_time + float(self.surplus_minutes @ weights)

    @property
    def felt_bias(self) -> Floats:
        """[class, link]: the bias of the classes that respond, which counts in their surplus."""
        bias = np.zeros(self.flows.shape)
        if self.surplus:
            bias[self.surplus.responding_classes] = self.network.bias[
                self.surplus.responding_classes
            ]
        return bias

    @property
    def user_time(self) -> float:
        """What it falls by is the users' benefit. With fixed demand, it is the total time."""
        return self.social_time + float(
            self.demand.weight_per_pce @ (self.felt_bias * self.flows).sum(axis=1)
        )

    @property
    def passenger_user_time(self) -> float:
        """The passengers' part of the `user_time`."""
        return self.transit_time + float(self.surplus_minutes[-1])

    def sums_by_source(self, values: Floats) -> Floats:
        """From values per vehicle by [kind, class, link]: their sums by [kind, source]."""
        assert self.source_flows, "only an equilibrium's own traffic knows its routes"
        classes = self.demand.vehicle_class[self.source_flows.trips.first_pair[:-1]]
        return self.source_flows.sums(values) / self.demand.pce[classes]

    @cached_property
    def origins(self) -> Origins:
        """The vehicles' entries come first, in the order of `sums_by_source`."""
        assert self.source_flows, "only an equilibrium's own traffic knows its routes"
        demand, firsts = self.demand, self.source_flows.trips.first_pair[:-1]
        of_vehicles = (
            demand.vehicle_class[firsts].astype(np.int64),
            self.network.node_ids[demand.origin[firsts]],
            np.add.reduceat(demand.trips, firsts),
            self.sums_by_source(np.broadcast_to(self.times, (1, *self.flows.shape)))[0],
        )
        zones, trips, minutes = self._passenger_origins()
        of_passengers = np.full(len(zones), len(demand.classes)), zones, trips, minutes
        origins = Origins(*map(np.append, of_vehicles, of_passengers))
        return self._with_surplus(origins, self.surplus, firsts) if self.surplus else origins

    def _with_surplus(self, origins: Origins, surplus: Surplus, firsts: Ints) -> Origins:
        count = len(origins.minutes) - len(firsts)
        zones = self.rides.zone_trips > 0.0 if self.rides else slice(count)
        return origins._replace(
            surplus=np.append(
                np.add.reduceat(surplus.by_pair, firsts), surplus.of_passengers[zones]
            ),
            felt_bias=np.pad(self.sums_by_source(self.felt_bias[None])[0], (0, count)),
        )

    def _passenger_origins(self) -> tuple[Ints, Floats, Floats]:
        if self.rides:
            own = self.rides.zone_trips > 0.0
            return (
                self.rides.zone_ids[own],
                self.rides.zone_trips[own],
                self.rides.zone_minutes[own],
            )
        count = int(self.links["passengers"].any())
        return np.full(count, NO_ZONE), np.full(count, np.nan), np.full(count, self.transit_time)
