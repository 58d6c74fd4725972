"""Traffic equilibrium, as an object that can be solved a little at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from dndp_core.assignment import objective
from dndp_core.assignment.capacitated.queues import NO_QUEUES, new_queues, queue_delays
from dndp_core.assignment.capacitated.unserved import unserved_pairs
from dndp_core.assignment.costs import load_links
from dndp_core.assignment.iteration import (
    Goal,
    balance_routes,
    gap_base,
    gap_of,
    run_passes,
    totals,
)
from dndp_core.assignment.routes.bundles import (
    Routes,
    class_flows,
    copy_routes,
    flows_ending_on,
    no_routes,
    routes_size,
    side_route_count,
    thinned_copy,
)
from dndp_core.assignment.routes.search import search_routes
from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy, build_hierarchy
from dndp_core.assignment.source_flows import SourceFlows
from dndp_core.assignment.threads import ThreadPool
from dndp_core.assignment.ties.dijkstra import Graph, graph_of
from dndp_core.assignment.ties.merges import Sources
from dndp_core.assignment.traffic import Traffic
from dndp_core.assignment.trips import Trips, build_trips
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.demand import Demand
from dndp_core.model.network import Network
from dndp_core.model.transit import Transit

# Give up when so many passes have not halved the gap: rounding errors have taken over.
STALL_PASSES = 150
# One pass places all trips. If the gap is infinite time and again, costs have overflowed.
MAX_UNLOADED_PASSES = 10
# Work is counted as sources times links. Less than this is over before a thread could start on it.
WORK_PER_THREAD = 400_000
# Passes go on without a pause for this much work, about a hundredth of a second.
WORK_PER_STEP = 2_000_000
MAX_PASSES_PER_STEP = 20
# A congested city's equilibrium spreads traces of flow over many equally quick routes, which take
# far longer to balance than to find. Side routes are many from so many per link, and in all.
MANY_SIDE_ROUTES, LEAST_MANY = 4, 10_000
# A restart then drops those that carry less than this share of the mean pair's trips.
TRACE_OF_FLOW = 0.1
# Flows have settled once a pass moves less than this share of them, or after so many passes.
SETTLED_FLOWS, MAX_SETTLING_PASSES = 1e-7, 12


class WarmStart(NamedTuple):
    """Where an equilibrium ended. Restarting from it leaves it unchanged."""

    routes: Routes
    flows: Floats
    volume: Floats | None = None  # by pair, where demand responds

    @property
    def nbytes(self) -> int:
        volume_bytes = 0 if self.volume is None else self.volume.nbytes
        return routes_size(self.routes)[0] + self.flows.nbytes + volume_bytes


@dataclass(frozen=True, eq=False)
class Assignment:
    """A demand on a network: all that stays the same from plan to plan."""

    network: Network
    demand: Demand
    hierarchy: Hierarchy
    trips: Trips
    bias: Floats
    transit: Transit | None
    has_queues: bool
    # Whether `ties` must make each origin's flows unique, and not only each class's.
    splits_sources: bool = False

    @classmethod
    def of(
        cls,
        network: Network,
        demand: Demand,
        transit: Transit | None = None,
        more_terminals: Ints | None = None,
        splits_sources: bool = False,
    ) -> "Assignment":
        """Distances can later be asked between zones with trips, and nodes in `more_terminals`."""
        is_terminal = np.zeros(network.node_count, bool)
        is_terminal[demand.origin] = is_terminal[demand.destination] = True
        is_terminal[[] if more_terminals is None else more_terminals] = True
        hierarchy = build_hierarchy(network, np.flatnonzero(is_terminal))
        trips = build_trips(demand, hierarchy, network.unserved_link)
        has_queues = bool(network.capacities)
        return cls(
            network, demand, hierarchy, trips, network.bias, transit, has_queues, splits_sources
        )

    @property
    def work(self) -> int:
        """Sources times links: a measure of one pass's time."""
        return len(self.trips.origin) * self.network.link_count

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.network)

    @cached_property
    def sources(self) -> Sources:
        demand, first_pair = self.demand, self.trips.first_pair
        by_source = (each[first_pair[:-1]] for each in (demand.vehicle_class, demand.origin))
        classes, origins = (each.astype(np.int64) for each in by_source)
        ends = demand.destination.astype(np.int64)
        return Sources(classes, origins, first_pair, ends, self.trips.unserved_link)

    @property
    def has_floor(self) -> bool:
        """Whether an unfinished equilibrium says how low its total time can end."""
        return self.transit is None and not self.has_queues


def has_many_side_routes(trips: Trips, routes: Routes, link_count: int) -> bool:
    """On a small network they must outnumber the pairs too: a dense matrix alone gives many."""
    work, many = len(trips.origin) * link_count, MANY_SIDE_ROUTES * link_count
    if work < WORK_PER_STEP:
        if work < LEAST_MANY:
            return False
        many = max(many, LEAST_MANY, len(trips.volume))
    return side_route_count(trips, routes) > many


def _restarted(trips: Trips, start: WarmStart) -> WarmStart:
    link_count = start.flows.shape[1]
    if not has_many_side_routes(trips, start.routes, link_count):
        return WarmStart(copy_routes(start.routes), start.flows)
    routes = thinned_copy(trips, start.routes, TRACE_OF_FLOW * float(trips.volume.mean()))
    return WarmStart(routes, class_flows(trips, routes, link_count))


class Equilibrium:
    """Flows on the way to equilibrium. `gap` is exact for `flows` after every step.

    The gap is the share of the total cost that would be saved if, with costs frozen, every trip
    took its shortest route. It is infinite until `flows` holds every trip, which takes one pass
    after a warm start, and two after a cold start or a closure. Under hard capacities the gap is
    also at least a tenth of the share by which a link is overfull, or has both room and a queue.

    Where there are several equilibria, its flows and queues are those of any one: see `ties`.
    """

    def __init__(
        self,
        assignment: Assignment,
        links: Records,
        start: WarmStart | None = None,
        altruism: float = 0.0,
        pool: ThreadPool | None = None,
    ) -> None:
        self.assignment = assignment
        capacities = assignment.network.capacities if assignment.has_queues else None
        # Equally full links in a row can share a queue in any way, and a restart would keep the
        # last plan's shares. From a cold start they share it evenly, whatever came before.
        if start and not capacities:
            self.routes, flows, _ = _restarted(assignment.trips, start)
        else:
            self.routes, flows = no_routes(assignment.trips), np.zeros(assignment.bias.shape)
        queues = new_queues(links, capacities) if capacities else NO_QUEUES
        self.loads = load_links(links, flows, altruism, queues)
        self.gap, self.gaps = inf, list[float]()
        self.is_routable = True  # until a pass finds a trip without a path
        self._flows: Floats | None = None
        self._traffic: Traffic | None = None
        self.resolved: Traffic | None = None  # kept here by whoever resolves its ties
        self._halved_at, self._unloaded_passes, self._excess_cost = 0, 0, inf
        self._source_costs = np.full((len(assignment.trips.origin), 2), np.nan)
        work = max(len(self._source_costs) * len(links), 1)
        self._passes_per_step = min(max(WORK_PER_STEP // work, 1), MAX_PASSES_PER_STEP)
        # A shared step is one pass. Where that holds anyway, results cannot depend on sharing.
        self._pool = pool if self._passes_per_step == 1 else None
        self._most_shares = work // WORK_PER_THREAD

    @property
    def is_loaded(self) -> bool:
        return self.gap < inf

    @property
    def flows(self) -> Floats:
        """[class, link] in PCE, added up from the routes."""
        if self._flows is None:
            self._flows = class_flows(self.assignment.trips, self.routes, len(self.loads.flow))
        return self._flows

    @property
    def trip_cost(self) -> float:
        """Of the mean trip in minutes, as the gap counts it."""
        base = gap_base(*totals(self._source_costs), self.loads)
        return base / (float(self.assignment.trips.volume.sum()) or 1.0)

    def can_approach(self, gap: float) -> bool:
        """Whether `gap` is not met yet, and more steps may still meet it."""
        has_stalled = len(self.gaps) - self._halved_at > STALL_PASSES
        return self.gap > gap and self.is_routable and not has_stalled

    def has_met(self, gap: float) -> bool:
        return self.gap <= gap

    def solve(self, gap: float) -> "Equilibrium":
        while self.can_approach(gap):
            self.step(gap)
        return self

    def settle_flows(self, check_clock: Callable[[], None] = lambda: None) -> "Equilibrium":
        """Go on until flows stand still, which matters for totals by distance.

        A nearly empty link's time hardly depends on its flow. Where it ties with another route,
        that flow can be off by a hundredth of its capacity at the tightest gap.
        """
        for _ in range(0 if self.assignment.has_queues else MAX_SETTLING_PASSES):
            check_clock()
            before = self.loads.flow.copy()
            self.step(0.0, passes=1)
            if np.abs(self.loads.flow - before).sum() <= SETTLED_FLOWS * before.sum():
                break
        return self

    def step(self, gap: float, cutoff: float = inf, passes: int | None = None) -> None:
        """Go towards `gap` for a moment, or until the total time seems to end above `cutoff`."""
        gaps = self._passes(gap, cutoff, passes)
        (least_cost, self._excess_cost), self.gap = totals(self._source_costs), gaps[-1]
        self.is_routable, self._flows, self._traffic = least_cost < inf, None, None
        self.resolved = None
        self._unloaded_passes += gaps.count(inf)
        # An infinite time would pass for a closed link.
        if self._unloaded_passes > MAX_UNLOADED_PASSES or not self.loads.cost.max() < inf:
            raise OverflowError("link times are too large to compute")
        for reached in gaps:
            if reached < inf:
                self.gaps.append(reached)
                if reached < self.gaps[self._halved_at] / 2:
                    self._halved_at = len(self.gaps) - 1

    def traffic(self) -> Traffic:
        if self._traffic is None:
            self._traffic = self.road_traffic().with_passengers(self.assignment.transit)
        return self._traffic

    def total_time(self) -> float:
        """Of a user equilibrium."""
        if self.assignment.transit:
            return self.traffic().total_time
        return objective.total_time(self.loads, self.flows, self.assignment.demand.weight_per_pce)

    def congestion_doubt(self) -> float:
        weights = self.assignment.demand.weight_per_pce
        return objective.congestion_doubt(self.loads, weights, self._excess_cost)

    def time_floor(self, uncounted: Floats | None = None, links: Records | None = None) -> float:
        """By default the whole bias is `uncounted`, as in `objective.time_floor`.

        `links` may stand in for its own, with other passengers.
        """
        if not self.assignment.has_floor:
            return 0.0
        loads = self.loads if links is None else self.loads._replace(links=links)
        state = loads, self._source_costs, self._excess_cost
        uncounted = self.assignment.bias if uncounted is None else uncounted
        return objective.time_floor(*self._givens(), *state, uncounted)

    def warm_start(self) -> WarmStart:
        """A view of the present state, valid until this equilibrium's next step."""
        return WarmStart(self.routes, self.flows)

    def _queue_delays(self) -> Floats:
        return queue_delays(self.loads.queues, self.loads.links, self.loads.flow)

    def road_traffic(self) -> Traffic:
        """Without the passengers who choose their routes."""
        own, trips = self.assignment, self.assignment.trips
        queues, unserved = np.zeros(own.network.link_count), None
        if own.has_queues:
            by_pair = flows_ending_on(trips, self.routes, trips.unserved_link)
            queues, unserved = self._queue_delays(), unserved_pairs(by_pair, own.demand)
        given = own.network, own.demand, self.loads.links, self.flows, queues, unserved
        return Traffic(*given, source_flows=SourceFlows(trips, self.routes))

    def _givens(self) -> tuple[Hierarchy, Trips, Floats, Floats]:
        own = self.assignment
        return own.hierarchy, own.trips, own.bias, own.demand.weight_per_pce

    def _passes(self, gap: float, cutoff: float, passes: int | None) -> list[float]:
        """Returns the gap after each."""
        if not self._pool:
            return self._own_passes(gap, cutoff, passes or self._passes_for_a_moment())
        self._shared_pass(self._pool, gap)
        return [gap_of(self._source_costs, self.loads)]

    def _passes_for_a_moment(self) -> int:
        is_slow = has_many_side_routes(self.assignment.trips, self.routes, len(self.loads.flow))
        return 1 if is_slow else self._passes_per_step

    def _own_passes(self, gap: float, cutoff: float, passes: int) -> list[float]:
        goal, gaps = Goal(gap, cutoff, self.assignment.demand.mean_weight), np.empty(passes)
        state = self.routes, self.loads, self._source_costs
        count = run_passes(*self._givens(), *state, goal, gaps)
        return gaps[:count].tolist()

    def _shared_pass(self, pool: ThreadPool, gap: float) -> None:
        hierarchy, trips, bias, _ = self._givens()
        costs = balance_routes(
            hierarchy, trips, bias, self.routes, self.loads, self._source_costs, gap
        )
        search = partial(search_routes, hierarchy, trips, costs, self.routes, self._source_costs)
        shares = min(1 + pool.idle, self._most_shares)
        bounds = np.linspace(0, len(self._source_costs), shares + 1).astype(int).tolist()
        if shares == 1:
            search(*bounds)
        else:
            pool.start([partial(search, *run) for run in pairwise(bounds)])()
