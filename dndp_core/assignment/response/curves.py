"""Each pair's demand as a function of its costs, pivoted on today's equilibrium.

A pair that has both cars and bus passengers divides its people between them by a logit model. Its
cost is then the mean of today's two, plus the change in their logsum, and any elasticity applies to
that cost and to all its people.

A pair's *burden* is the area under its demand curve, up to its cost. Its slope in each mode's cost
is that mode's trips, it is concave, and what it falls by is the gain in consumer surplus.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dndp_core.assignment.response.growth import area_under_growth, growth, ratio_to
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.demand import Demand
from dndp_core.model.network import positions_of
from dndp_core.model.response import ModeShift, Response
from dndp_core.model.transit import Transit


@dataclass(frozen=True, eq=False)
class SharedPairs:
    """The pairs with both modes. Each array is by such a pair."""

    shift: ModeShift
    by_car: Ints  # its place among the demand's pairs
    by_bus: Ints  # and among the passengers'
    passengers: Floats  # today, as are the next three
    bus_share: Floats
    car_costs: Floats
    bus_costs: Floats
    bus_changes: Floats  # of the bus costs, under the plan at hand

    @cached_property
    def mean_costs(self) -> Floats:
        return self.bus_share * self.bus_costs + (1.0 - self.bus_share) * self.car_costs

    def choice(self, car_costs: Floats) -> tuple[Floats, Floats]:
        """The cars' share over today's, and the pair's cost."""
        rate, car_changes = self.shift.sensitivity, car_costs - self.car_costs
        lead = rate * (car_changes - self.bus_changes)
        # The logarithm of Σ share × exp(−λ change), less its term for the cars' change.
        mixed = np.logaddexp(np.log1p(-self.bus_share), np.log(self.bus_share) + lead)
        return np.exp(-mixed), self.mean_costs + car_changes - mixed / rate


@dataclass(frozen=True, eq=False)
class DemandCurves:
    """Arrays are by the demand's pairs, and in vehicles."""

    response: Response
    demand: Demand  # today's
    costs: Floats  # today's least, with any bias
    bus_times: Floats  # today's, by road
    shared: SharedPairs | None = None

    @cached_property
    def today_burdens(self) -> Floats:
        own = self.shared and replace(self.shared, bus_changes=0.0 * self.shared.bus_changes)
        return replace(self, shared=own).burdens(self.costs)

    @property
    def most_volume(self) -> float:
        """All trips together can have no more PCE, at any costs."""
        most = self.demand.volume * self._growth(np.full(len(self.costs), -np.inf))
        if own := self.shared:
            most[own.by_car] /= 1.0 - own.bus_share
        return float(most.sum())

    def at_bus_costs(self, minutes: Floats) -> "DemandCurves":
        """`minutes` are by the passengers' pairs."""
        if (own := self.shared) is None:
            return self
        return replace(self, shared=replace(own, bus_changes=minutes[own.by_bus] - own.bus_costs))

    def trips(self, costs: Floats) -> Floats:
        whole, car_factors = self._whole_costs(costs)
        return self.demand.trips * car_factors * self._growth(whole)

    def passengers(self, costs: Floats, trips: Floats) -> Floats:
        """By shared pair: all its people at these costs, but for those in the `trips`."""
        assert self.shared
        own, grown = self.shared, self._growth(self._whole_costs(costs)[0])
        people = own.passengers / own.bus_share * grown[own.by_car]
        return people - own.shift.occupancy * trips[own.by_car]

    def burdens(self, costs: Floats) -> Floats:
        """In vehicle-minutes, with a shared pair's passengers as the cars they would fill."""
        whole, today = self._whole_costs(costs)[0], self._whole_costs_today
        ratio, areas = ratio_to(whole, today), np.empty(len(costs))
        for pairs, elasticity in self._classes():
            areas[pairs] = area_under_growth(ratio[pairs], elasticity)
        burdens = self.demand.trips * np.where(today > 0.0, today * areas, whole)
        if own := self.shared:
            # The logsum can fall by as much as the dearer mode costs. This keeps a burden positive.
            room = np.maximum(own.car_costs, own.bus_costs) - own.mean_costs
            burdens[own.by_car] += self.demand.trips[own.by_car] * room
            burdens[own.by_car] /= 1.0 - own.bus_share
        return burdens

    def _whole_costs(self, costs: Floats) -> tuple[Floats, Floats | float]:
        """Of both modes together, and the cars' shares over today's."""
        if (own := self.shared) is None:
            return costs, 1.0
        whole, factors = costs.copy(), np.ones(len(costs))
        factors[own.by_car], whole[own.by_car] = own.choice(costs[own.by_car])
        return whole, factors

    @property
    def _whole_costs_today(self) -> Floats:
        if (own := self.shared) is None:
            return self.costs
        whole = self.costs.copy()
        whole[own.by_car] = own.mean_costs
        return whole

    def _growth(self, whole_costs: Floats) -> Floats:
        ratio = ratio_to(whole_costs, self._whole_costs_today)
        return np.concatenate([growth(ratio[pairs], own) for pairs, own in self._classes()])

    def _classes(self) -> Iterator[tuple[slice, float]]:
        ends = self.demand.class_starts
        return ((slice(*ends[k : k + 2]), e) for k, e in enumerate(self.response.elasticities))


def shared_pairs(
    shift: ModeShift, demand: Demand, node_ids: Ints, costs: Floats, transit: Transit, skims: Floats
) -> SharedPairs:
    """`costs` and `skims` are today's, by the pairs of the demand and of the passengers."""
    cars, count = np.flatnonzero(demand.vehicle_class == shift.vehicle_class), transit.zone_count
    ends = (node_ids[each[cars]] for each in (demand.origin, demand.destination))
    origin, destination = (positions_of(transit.zone_ids, each) for each in ends)
    is_known = (origin >= 0) & (destination >= 0)
    codes = (origin * count + destination)[is_known], transit.origin * count + transit.destination
    _, places, by_bus = np.intersect1d(*codes, return_indices=True)
    by_car, passengers = cars[is_known][places], transit.trips[by_bus]
    share = passengers / (passengers + shift.occupancy * demand.trips[by_car])
    today = passengers, share.clip(1e-15, 1.0 - 1e-15), costs[by_car], skims[by_bus]
    return SharedPairs(shift, by_car, by_bus, *today, np.zeros(len(by_car)))
