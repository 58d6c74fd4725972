"""An equilibrium in which trips follow their costs, as routes do.

Between two passes of the solver, each pair's trips take a step towards its demand at the present
costs, and its routes are scaled to match. Routes and trips thus converge together.
"""

from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np

from dndp_core.assignment.costs import class_costs, reload_links
from dndp_core.assignment.equilibrium import Assignment, Equilibrium, WarmStart
from dndp_core.assignment.response.acceleration import Acceleration
from dndp_core.assignment.response.curves import DemandCurves, shared_pairs
from dndp_core.assignment.response.growth import area_under_growth, growth, ratio_to
from dndp_core.assignment.response.surplus import Surplus
from dndp_core.assignment.routes.bundles import class_flows, scale_routes
from dndp_core.assignment.threads import ThreadPool
from dndp_core.assignment.traffic import Traffic
from dndp_core.assignment.transit.optimal_strategies import Rides, assign_passengers
from dndp_core.assignment.trips import class_distances
from dndp_core.model.arrays import Floats, Records
from dndp_core.model.response import Response

# The share of the cost that is on too many or too few trips counts in the gap over this. Either
# then leaves about the same error in the total.
MISFIT_PER_GAP = 4.0
# Trips stay as they are while the routes' gap is over so many times their own.
ROUTES_FIRST = 10.0
# Settling the flows may widen a tighter gap to this.
SETTLED_GAP = 1e-10
# In the logarithm of a pair's trips.
LONGEST_STEP = 0.7
# However dear a pair gets, it keeps this share of today's trips, and so its routes.
LEAST_SHARE = 1e-15
# Passengers take longer to assign than cars, so their costs are held until the cars' gap has
# fallen to this share, or for so many passes.
GAP_PER_BUS_UPDATE, PASSES_PER_BUS_UPDATE = 0.01, 8


def least_costs(assignment: Assignment, costs: Floats) -> Floats:
    """From costs by [class, link]: each pair's least."""
    given, nowhere = (assignment.hierarchy, assignment.trips), np.zeros(0, np.int64)
    return np.concatenate([class_distances(*given, *each, nowhere)[0] for each in enumerate(costs)])


def pivot_on(today: Equilibrium, response: Response) -> DemandCurves:
    """`today` has fixed demand."""
    own, traffic, shared = today.assignment, today.traffic(), None
    costs = least_costs(own, class_costs(today.loads.links, today.loads.cost, own.bias))
    if response.mode_shift and own.transit and traffic.rides:
        cars = own.demand, own.network.node_ids, costs
        shared = shared_pairs(response.mode_shift, *cars, own.transit, traffic.rides.pair_minutes)
    return DemandCurves(response, own.demand, costs, traffic.bus_times, shared)


class RespondingEquilibrium(Equilibrium):
    """Its `assignment` always has the present trips, as if they were fixed. It has no queues.

    The gap is the larger of the routes' and the trips'.
    """

    def __init__(
        self,
        assignment: Assignment,
        links: Records,
        curves: DemandCurves,
        start: WarmStart | None = None,
        altruism: float = 0.0,
        pool: ThreadPool | None = None,
        is_today: bool = False,
    ) -> None:
        """If it `is_today`, the trips are today's exactly."""
        super().__init__(assignment, links, start, altruism, pool)
        self._today, self._curves, self._is_today = assignment, curves, is_today
        self._pce = assignment.demand.pce[assignment.demand.vehicle_class]
        self._costs, self._holds_bus_costs = curves.costs, True
        self._rides: Rides | None = None
        self._misfit: Floats | None = None  # as a logarithm, by pair; None if no step is due
        self._acceleration = Acceleration(assignment.demand.volume * curves.costs, LONGEST_STEP)
        if start and start.volume is not None:
            self._take_volumes(start.volume)
            if is_today:
                self._move_trips(assignment.trips.volume)

    def warm_start(self) -> WarmStart:
        return WarmStart(self.routes, self.flows, self.assignment.trips.volume)

    def time_floor(self, uncounted: Floats | None = None, links: Records | None = None) -> float:
        return 0.0

    def settle_flows(self, check_clock: Callable[[], None] = lambda: None) -> Equilibrium:
        """Flows that settle move the costs a little, so the trips may have to catch up."""
        met = max(self.gap, SETTLED_GAP)
        super().settle_flows(check_clock)
        while self.can_approach(met):
            check_clock()
            self.step(met)
        return self

    def traffic(self) -> Traffic:
        if self._traffic is None:
            self._traffic = replace(self.road_traffic(), rides=self._present_rides())
        return self._traffic

    def road_traffic(self) -> Traffic:
        traffic, curves = super().road_traffic(), self._curves
        by_pair = curves.burdens(self._costs) - curves.today_burdens
        by_pair += curves.demand.trips * curves.costs - traffic.demand.trips * self._costs
        of_passengers = np.zeros(self._today.transit.zone_count if self._today.transit else 1)
        if curves.response.ridership_elasticity:
            traffic, of_passengers[0] = self._with_ridership(traffic)
        elif curves.shared:
            of_passengers = self._share_out(by_pair)
        surplus = Surplus(by_pair, of_passengers, curves.response.responding_classes)
        return replace(traffic, surplus=surplus)

    def _passes(self, gap: float, cutoff: float, passes: int | None) -> list[float]:
        if not (self._curves.shared and self._today.transit) or self._is_today:
            return [max(self._pass(gap))]
        enough = max(GAP_PER_BUS_UPDATE * self.gap, gap / 2.0)
        for _ in range(PASSES_PER_BUS_UPDATE if self._holds_bus_costs else 1):
            if not enough < max(gaps := self._pass(gap)) < inf:
                break
        if gaps[0] == inf:
            return [inf]
        rides = self._present_rides()
        assert rides
        self._curves = self._curves.at_bus_costs(rides.pair_minutes)
        if self._holds_bus_costs:
            self._acceleration.forget_last()
        reached = max(gaps[0], self._measure_trips(gaps[0]))
        # Where cars and buses slow each other much, taking turns would swing to and fro.
        self._holds_bus_costs &= reached < self.gap / 2.0
        return [reached]

    def _pass(self, gap: float) -> tuple[float, float]:
        """Returns the gaps of the routes and of the trips."""
        if self._misfit is not None:
            factors = np.exp(self._acceleration.step(self._misfit))
            self._move_trips(self.assignment.trips.volume * factors)
        (route_gap,) = super()._passes(gap, inf, 1)
        self._flows = self._rides = self._misfit = None
        if route_gap == inf:
            return inf, inf
        loads, own = self.loads, self.assignment
        self._costs = least_costs(own, class_costs(loads.links, loads.cost, own.bias))
        return route_gap, 0.0 if self._is_today else self._measure_trips(route_gap)

    def _measure_trips(self, route_gap: float) -> float:
        volume, today = self.assignment.trips.volume, self._today.trips.volume
        wanted = np.maximum(self._pce * self._curves.trips(self._costs), LEAST_SHARE * today)
        # A trip that costs nothing under a plan may still be one too few.
        costs = np.maximum(self._costs, self._curves.costs)
        gap = float(np.abs(wanted - volume) @ costs / (volume @ costs or 1.0)) / MISFIT_PER_GAP
        self._misfit = np.log(wanted / volume) if ROUTES_FIRST * gap > route_gap else None
        return min(gap, 1.0)

    def _move_trips(self, volume: Floats) -> None:
        trips = self.assignment.trips
        scale_routes(trips, self.routes, volume / trips.volume)
        reload_links(self.loads, class_flows(trips, self.routes, len(self.loads.flow)))
        self._take_volumes(volume)
        # What the last search found no longer holds, as after a restart.
        self._source_costs[:] = np.nan

    def _take_volumes(self, volume: Floats) -> None:
        today = self._today
        demand = today.demand
        if not np.array_equal(volume, today.trips.volume):
            demand = replace(demand, trips=volume / self._pce)
        self.assignment = replace(today, demand=demand, trips=today.trips._replace(volume=volume))

    def _present_rides(self) -> Rides | None:
        if self._rides is None and (transit := self._today.transit):
            if (shared := self._curves.shared) and not self._is_today:
                trips = transit.trips.copy()
                riding = self._curves.passengers(self._costs, self.assignment.demand.trips)
                trips[shared.by_bus] = np.maximum(riding, LEAST_SHARE * shared.passengers)
                transit = replace(transit, trips=trips)
                self.assignment = replace(self.assignment, transit=transit)
            self._rides = assign_passengers(transit, super().road_traffic().bus_times)
        return self._rides

    def _with_ridership(self, traffic: Traffic) -> tuple[Traffic, float]:
        """Each link's passengers follow its bus time. Also returns their surplus."""
        today, elasticity = self._curves.bus_times, self._curves.response.ridership_elasticity
        times, network = traffic.bus_times, traffic.network
        ratio = np.ones(len(times)) if self._is_today else ratio_to(times, today)
        factors, links = growth(ratio, elasticity), traffic.links.copy()
        links["passengers"] *= np.pad(factors, (0, len(links) - len(factors)))[network.road_of]
        areas = area_under_growth(ratio, elasticity) - area_under_growth(np.ones(1), elasticity)
        added = np.where(today > 0.0, today * (1.0 + areas) - factors * times, 0.0)
        return replace(traffic, links=links), float(traffic.passengers @ added)

    def _share_out(self, by_pair: Floats) -> Floats:
        """Moves the passengers' part out of `by_pair`, by the rule of a half, and returns it."""
        own, rides, transit = self._curves.shared, self._present_rides(), self.assignment.transit
        assert own and rides and transit
        passengers, costs = transit.trips[own.by_bus], rides.pair_minutes[own.by_bus]
        spent = passengers * costs - own.passengers * own.bus_costs
        burden = (passengers + own.passengers) / 2.0 * (costs - own.bus_costs)
        by_pair[own.by_car] -= burden / own.shift.occupancy
        origins = transit.origin[own.by_bus]
        return np.bincount(origins, burden - spent, transit.zone_count).astype(np.float64)
