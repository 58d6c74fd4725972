"""Compiling the kernels on a toy network, so that a run's clock measures solving alone."""

from dataclasses import replace
from functools import cache

import numpy as np

from dndp_core.assignment.capacitated.queues import NO_QUEUES, queue_delays
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.response.equilibrium import least_costs
from dndp_core.assignment.routes.bundles import scale_routes, side_route_count, thinned_copy
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.assignment.ties.whole_routes import with_implied_links
from dndp_core.assignment.transit.hyperpaths import Graph, Pairs, load_strategies
from dndp_core.city.hard_capacities import with_hard_capacities
from dndp_core.model.delay import beckmann_value, link_times
from dndp_core.model.demand import Demand, VehicleClass
from dndp_core.model.links import LINK
from dndp_core.model.network import Network
from dndp_core.model.projects import Candidates, Edit, Option, Project
from dndp_core.model.scenario import Scenario


def _toy() -> tuple[Network, Demand]:
    """Four parallel roads, of which the last two are unbuilt."""
    links = np.zeros(4, LINK)
    links["free_time"], links["access"] = (2, 3, 1, 1), (1, 1, 0, 0)
    links["capacity"], links["alpha"], links["beta"] = 1.0, 0.15, 4.0
    ends, ids = np.zeros(4, np.uint32), np.arange(4)
    network = Network(ids[:2], np.ones(2, bool), ends, ends + 1, ids, ids, links, np.eye(1, 4) / 9)
    return network, Demand(
        (VehicleClass("car"),), ends[:1], ends[:1], ends[:1] + 1, np.full(1, 5.0)
    )


@cache
def warm_up_assignment() -> None:
    network, demand = _toy()
    equilibrium = Equilibrium(Assignment.of(network, demand), network.links).solve(1e-3)
    restarted = Equilibrium(equilibrium.assignment, network.links, equilibrium.warm_start())
    restarted.step(1e-3)
    link_times(network.links, equilibrium.loads.flow)
    beckmann_value(network.links, equilibrium.loads.flow)
    trips = equilibrium.assignment.trips
    side_route_count(trips, thinned_copy(trips, equilibrium.routes, 1.0))
    scale_routes(trips, restarted.routes, np.ones(1))
    least_costs(equilibrium.assignment, network.bias)
    queue_delays(NO_QUEUES, network.links, equilibrium.loads.flow)
    start, end, one = np.zeros(1, np.int64), np.ones(1, np.int64), np.ones(1)
    load_strategies(Graph(np.array([0, 0, 1]), start, end, one, one), Pairs(start, end, one))


@cache
def warm_up_ties(has_queues: bool = True) -> None:
    """Two classes on two roads that are equally quick, or of which one is full."""
    network, _ = _toy()
    network.links["access"] *= 3
    network = replace(network, bias=np.zeros((2, network.link_count)))
    classes, zones = np.arange(2, dtype=np.uint32), np.zeros(2, np.uint32)
    trips = np.full(2, 0.75 if has_queues else 2.5)
    demand = Demand((VehicleClass("car"), VehicleClass("van")), classes, zones, zones + 1, trips)
    if has_queues:
        today = (Scenario("", demand, network.links),)
        network, _ = with_hard_capacities(network, today, np.zeros(network.link_count, bool), None)
    equilibrium = Equilibrium(Assignment.of(network, demand), network.links).solve(1e-9)
    Ties(equilibrium, lambda: None).resolve(tries_others=True)
    with_implied_links(
        equilibrium.assignment.graph, np.zeros(network.link_count, bool), equilibrium.routes
    )


@cache
def warm_up_design() -> None:
    from dndp_core.design.problem import DesignProblem
    from dndp_core.design.settings import DesignSettings
    from dndp_core.design.solve import solve_design

    network, demand = _toy()
    options = (Option("", 1.0, (Edit(link, {"access": 1}),)) for link in (2, 3))
    candidates = Candidates(tuple(Project("road", (option,)) for option in options))
    problem = DesignProblem(network, (Scenario("", demand, network.links),), candidates)
    solve_design(problem, DesignSettings(budget=1.0))
    # Only a plan that is not solved exactly needs these.
    rough = Equilibrium(problem.models[0].assignment, network.links).solve(1e-3)
    rough.time_floor()
    rough.congestion_doubt()
