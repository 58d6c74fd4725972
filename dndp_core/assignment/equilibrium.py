"""Traffic equilibrium: alternate between finding routes and balancing flow among them."""

from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dndp_core.assignment.balancing import balance
from dndp_core.assignment.costs import Loads, class_costs
from dndp_core.assignment.forks import find_forks
from dndp_core.assignment.graph import Graph, Trips, build_graph, build_trips
from dndp_core.assignment.route_search import Survey, join_routes, search_routes
from dndp_core.assignment.routes import Routes, class_flows, empty_routes, load_links
from dndp_core.assignment.trees import first_orders
from dndp_core.model.arrays import Flags, Floats, Indices, Ints, Records
from dndp_core.model.demand import Demand
from dndp_core.model.jit import allocating_kernel
from dndp_core.model.network import Network

# Balance known routes until their excess cost is this share of the last pass's.
BALANCE_TO = 0.02
# Give up when so many iterations have not halved the gap: rounding errors have taken over.
STALL_ITERATIONS = 150
# A pass over fewer sources times links than this is over before threads could start on it.
MIN_WORK_PER_THREAD = 100_000


class WarmStart(NamedTuple):
    """Where an equilibrium ended. Restarting from it leaves it unchanged."""

    routes: Routes
    orders: Indices
    flows: Floats

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.routes, self.orders, self.flows))


@dataclass(frozen=True, eq=False)
class Assignment:
    """A demand on a network: all that stays the same from plan to plan."""

    demand: Demand
    graph: Graph
    trips: Trips
    bias: Floats
    has_bias: Flags  # by class

    @classmethod
    def of(cls, network: Network, demand: Demand) -> "Assignment":
        graph, trips = build_graph(network), build_trips(demand)
        return cls(demand, graph, trips, network.bias, network.bias.any(axis=1))

    def cold_start(self) -> WarmStart:
        return WarmStart(
            empty_routes(len(self.trips.volume), 0, 0),
            first_orders(self.graph, len(self.trips.source_node)),
            np.zeros(self.bias.shape),
        )


class Equilibrium:
    """Flows on the way to equilibrium. `gap` is exact for `flows` after every step."""

    def __init__(
        self,
        assignment: Assignment,
        links: Records,
        start: WarmStart | None = None,
        altruism: float = 0.0,
        pool: Executor | None = None,
        threads: int = 1,
    ) -> None:
        start = start or assignment.cold_start()
        self.assignment = assignment
        self.routes, self.orders, self.flows = start.routes, start.orders.copy(), start.flows
        self.loads = load_links(links, self.flows, altruism)
        self.gaps: list[float] = []
        self._halved_at = 0
        source_count = len(self.orders)
        self.survey = Survey(np.empty(source_count), np.empty(source_count))
        self._pool = pool
        self._shares = min(threads, source_count * len(links) // MIN_WORK_PER_THREAD) if pool else 1
        self._search(class_costs(links, self.loads.cost, assignment.bias))

    @property
    def is_routable(self) -> bool:
        """Whether every trip has a path."""
        return self.least_cost < np.inf

    @property
    def gap(self) -> float:
        """The share of the total cost that would be saved if all took today's shortest routes."""
        if self.excess_cost in (0.0, np.inf):
            return self.excess_cost
        return self.excess_cost / (self.least_cost + self.excess_cost)

    @property
    def is_loaded(self) -> bool:
        """Whether `flows` holds every trip. It takes one iteration after a cold start or closure."""
        return self.excess_cost < np.inf

    def can_approach(self, gap: float) -> bool:
        """Whether `gap` is not met yet, and more iterations may still meet it."""
        has_stalled = len(self.gaps) - self._halved_at > STALL_ITERATIONS
        return self.is_routable and self.gap > gap and not has_stalled

    def solve(self, gap: float) -> "Equilibrium":
        while self.can_approach(gap):
            self.iterate(gap)
        return self

    def unroutable_pairs(self) -> Ints:
        return np.flatnonzero(np.diff(self.routes.first_route) == 0)

    def warm_start(self) -> WarmStart:
        """A view of the present state, valid until this equilibrium iterates again."""
        return WarmStart(self.routes, self.orders, self.flows)

    def iterate(self, gap: float) -> None:
        """One step towards `gap`."""
        assignment = self.assignment
        enough = max(BALANCE_TO * self.excess_cost, gap * self.least_cost / 4)
        self.flows, self.loads, costs = _settle(
            assignment.trips, self.routes, self.loads, assignment.bias, enough
        )
        self._search(costs)

    def _search(self, costs: Floats) -> None:
        assignment, source_count = self.assignment, len(self.orders)
        shared = (assignment.graph, assignment.trips, costs, self.routes, self.orders, self.survey)
        if self._pool and self._shares > 1:
            bounds = np.linspace(0, source_count, self._shares + 1).astype(int).tolist()
            parts = self._pool.map(lambda run: search_routes(*shared, *run), pairwise(bounds))
            self.routes = join_routes(list(parts))
        else:
            self.routes = search_routes(*shared, 0, source_count)
        self.least_cost = float(self.survey.least_cost.sum())
        self.excess_cost = float(self.survey.excess_cost.sum())
        if self.is_loaded:
            self.gaps.append(self.gap)
            if self.gaps[-1] < self.gaps[self._halved_at] / 2:
                self._halved_at = len(self.gaps) - 1


@allocating_kernel
def _settle(
    trips: Trips, routes: Routes, loads: Loads, bias: Floats, enough: float
) -> tuple[Floats, Loads, Floats]:
    """Balance, then add the links' flows up anew, so that no rounding error reaches the gap.

    An infinite `enough` means that flow was placed anew, which `loads` does not show yet.
    """
    if enough < np.inf:
        balance(find_forks(trips, routes, bias), routes.flow, loads, enough)
    flows = class_flows(trips, routes, len(bias), len(loads.links))
    loads = load_links(loads.links, flows, loads.altruism)
    return flows, loads, class_costs(loads.links, loads.cost, bias)
