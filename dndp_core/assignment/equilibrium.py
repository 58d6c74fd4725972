"""Traffic equilibrium: alternate between finding routes and balancing flow among them."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from dndp_core.assignment.balancing import balance
from dndp_core.assignment.costs import Loads, class_costs, load_links
from dndp_core.assignment.forks import find_forks
from dndp_core.assignment.paths.hierarchy import Hierarchy, build_hierarchy
from dndp_core.assignment.route_search import EXCESS_COST, LEAST_COST, join_routes, search_routes
from dndp_core.assignment.routes import Routes, class_flows, empty_routes
from dndp_core.assignment.trips import Trips, build_trips
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.demand import Demand
from dndp_core.model.jit import allocating_kernel, kernel
from dndp_core.model.network import Network

# Balance known routes until their excess cost is this share of the last pass's.
BALANCE_TO = 0.02
# Give up when so many iterations have not halved the gap: rounding errors have taken over.
STALL_ITERATIONS = 150
# A pass over fewer sources times links than this is over before threads could start on it.
MIN_WORK_PER_THREAD = 400_000


class WarmStart(NamedTuple):
    """Where an equilibrium ended. Restarting from it leaves it unchanged."""

    routes: Routes
    flows: Floats

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.routes, self.flows))


@dataclass(frozen=True, eq=False)
class Assignment:
    """A demand on a network: all that stays the same from plan to plan."""

    demand: Demand
    hierarchy: Hierarchy
    trips: Trips
    bias: Floats

    @classmethod
    def of(cls, network: Network, demand: Demand, more_terminals: Ints | None = None) -> "Assignment":
        """Distances can later be asked between zones with trips, and nodes in `more_terminals`."""
        is_terminal = np.zeros(network.node_count, bool)
        is_terminal[demand.origin] = is_terminal[demand.destination] = True
        is_terminal[[] if more_terminals is None else more_terminals] = True
        hierarchy = build_hierarchy(network, np.flatnonzero(is_terminal))
        return cls(demand, hierarchy, build_trips(demand, hierarchy), network.bias)

    @cached_property
    def has_bias(self) -> list[bool]:
        """By class."""
        return [bool(own.any()) for own in self.bias]

    def cold_start(self) -> WarmStart:
        return WarmStart(empty_routes(len(self.trips.volume), 0, 0), np.zeros(self.bias.shape))


class Equilibrium:
    """Flows on the way to equilibrium. `gap` is exact for `flows` after every step.

    The gap is the share of the total cost that would be saved if, with costs frozen, every trip
    took its shortest route. It is infinite until `flows` holds every trip, which takes one
    iteration after a cold start or a closure.
    """

    def __init__(
        self,
        assignment: Assignment,
        links: Records,
        start: WarmStart | None = None,
        altruism: float = 0.0,
        pool: Executor | None = None,
        threads: int = 1,
    ) -> None:
        self.assignment = assignment
        self.routes, flows = start or assignment.cold_start()
        self._flows: Floats | None = flows
        self.loads = load_links(links, flows, altruism)
        self.gaps: list[float] = []
        self._halved_at = 0
        source_count = len(assignment.trips.origin)
        self.survey = np.empty((source_count, 2))
        shares = min(threads, source_count * len(links) // MIN_WORK_PER_THREAD)
        self._pool, self._shares = pool if shares > 1 else None, shares
        self._search(class_costs(links, self.loads.cost, assignment.bias))

    @property
    def is_routable(self) -> bool:
        """Whether every trip has a path."""
        return self.least_cost < inf

    @property
    def is_loaded(self) -> bool:
        return self.gap < inf

    @property
    def flows(self) -> Floats:
        """[class, link] in PCE, added up from the routes."""
        if self._flows is None:
            self._flows = class_flows(self.assignment.trips, self.routes, len(self.loads.flow))
        return self._flows

    def can_approach(self, gap: float) -> bool:
        """Whether `gap` is not met yet, and more iterations may still meet it."""
        has_stalled = len(self.gaps) - self._halved_at > STALL_ITERATIONS
        return self.gap > gap and self.is_routable and not has_stalled

    def solve(self, gap: float) -> "Equilibrium":
        while self.can_approach(gap):
            self.iterate(gap)
        return self

    def iterate(self, gap: float) -> None:
        """One step towards `gap`."""
        trips, bias, loads = self.assignment.trips, self.assignment.bias, self.loads
        if self.is_loaded:
            enough = max(BALANCE_TO * self.excess_cost, gap * self.least_cost / 4)
            self._flows = None
            self._search(_settle(trips, self.routes, loads, bias, enough))
        else:
            self._flows = None
            self.loads = load_links(loads.links, self.flows, loads.altruism)
            self._search(class_costs(loads.links, self.loads.cost, bias))

    def unroutable_pairs(self) -> Ints:
        return np.flatnonzero(np.diff(self.routes.first_route) == 0)

    def warm_start(self) -> WarmStart:
        """A view of the present state, valid until this equilibrium iterates again."""
        return WarmStart(self.routes, self.flows)

    def _search(self, costs: Floats) -> None:
        assignment, source_count = self.assignment, len(self.survey)
        shared = (assignment.hierarchy, assignment.trips, costs, self.routes, self.survey)
        if self._pool:
            bounds = np.linspace(0, source_count, self._shares + 1).astype(int).tolist()
            parts = self._pool.map(lambda run: search_routes(*shared, *run), pairwise(bounds))
            self.routes = join_routes(list(parts))
        else:
            self.routes = search_routes(*shared, 0, source_count)
        self.least_cost, self.excess_cost = _totals(self.survey)
        self.gap = self.excess_cost
        if 0.0 < self.excess_cost < inf:
            self.gap /= self.least_cost + self.excess_cost
        if self.is_loaded:
            self.gaps.append(self.gap)
            if self.gap < self.gaps[self._halved_at] / 2:
                self._halved_at = len(self.gaps) - 1


@allocating_kernel
def _settle(trips: Trips, routes: Routes, loads: Loads, bias: Floats, enough: float) -> Floats:
    """Balance the known routes, and return the classes' new costs."""
    balance(find_forks(trips, routes, bias), routes.flow, loads, enough)
    return class_costs(loads.links, loads.cost, bias)


@kernel
def _totals(survey: Floats) -> tuple[float, float]:
    least = excess = 0.0
    for source in range(len(survey)):
        least += survey[source, LEAST_COST]
        excess += survey[source, EXCESS_COST]
    return least, excess
