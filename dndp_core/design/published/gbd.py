"""Generalised Benders decomposition (Gao, Wu and Sun 2005).

Each plan's equilibrium gives a support function: its total time, less M × the multiplier of
"flow ≤ M × built" for each link that another plan adds. The master picks the plan whose highest
support is lowest. Supports can lie above the true time, so they prove nothing.
"""

from collections.abc import Callable

import numpy as np

from dndp_core.assignment.costs import class_costs
from dndp_core.assignment.traffic import Traffic
from dndp_core.assignment.trips import class_distances
from dndp_core.design.bounds.cuts import Cut
from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.evaluator import Traffics
from dndp_core.design.problem import DesignProblem, ScenarioModel
from dndp_core.design.published.decomposition.master import Master
from dndp_core.design.published.decomposition.primal import (
    equilibrium_traffic,
    objection_to_gradients,
)
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.model.arrays import Floats, Records
from dndp_core.model.delay import link_times
from dndp_core.model.projects import Plan, with_choice

DEFAULT_ITERATIONS = 100


def objection(problem: DesignProblem, settings: DesignSettings) -> str | None:
    return objection_to_gradients(problem)


def gbd(context: SolverContext) -> Callable[[Ranking], None]:
    epsilon = context.settings.epsilon or 0.0

    def solve(ranking: Ranking) -> None:
        context.enter("search")
        master, plan = Master(context, ranking.constraints, fills_budget=False), ranking.least_plan
        traffics = equilibrium_traffic(context.evaluator, plan)
        for _ in range(context.settings.iterations or DEFAULT_ITERATIONS):
            master.forbid(plan)
            if traffics:
                master.add_cut(_support(context, plan, traffics), plan)
            context.next_iteration()
            estimate, proposed = master.propose()
            if proposed is None or estimate * (1.0 + epsilon) >= ranking.cutoff:
                return
            plan, traffics = proposed, equilibrium_traffic(context.evaluator, proposed)

    return solve


def _support(context: SolverContext, plan: Plan, traffics: Traffics) -> Cut:
    time, savings = 0.0, context.candidates.empty_table()
    for model, traffic in zip(context.problem.models, traffics, strict=True):
        time += model.weight * traffic.total_time
        rises = _cost_rises(model, traffic)
        for project, choice in np.argwhere(context.candidates.exists).tolist():
            context.stopping.check_clock()
            links = model.links(with_choice(plan, project, choice))
            savings[project, choice] += _saving(model, traffic, rises, links)
    # A link to a node that nothing reaches yet has an infinite multiplier.
    return Cut(time, -np.minimum(savings, time))


def _cost_rises(model: ScenarioModel, traffic: Traffic) -> Floats:
    """[class, site]: the most by which any origin's cost to the head exceeds that to the tail."""
    own, sites = model.assignment, model.variants.site_link
    tails = own.hierarchy.leaving[own.network.tail[sites]]
    ends = np.concatenate([tails, own.hierarchy.arriving[own.network.head[sites]]])
    rises = []
    for vehicle_class, costs in enumerate(class_costs(traffic.links, traffic.times, own.bias)):
        to_ends = class_distances(own.hierarchy, own.trips, vehicle_class, costs, ends)[1]
        to_tail, to_head = np.hsplit(to_ends, 2)
        rise = np.subtract(to_head, to_tail, out=np.zeros_like(to_head), where=to_tail < np.inf)
        rises.append(rise.max(axis=0, initial=0.0))
    return np.array(rises)


def _saving(model: ScenarioModel, traffic: Traffic, rises: Floats, links: Records) -> float:
    """M × multiplier, over the links that become open or quicker. M is all of a class's trips."""
    sites, demand = model.variants.site_link, traffic.demand
    before, after, flows = traffic.links[sites], links[sites], traffic.flows[:, sites].sum(axis=0)
    is_quicker = link_times(after, flows) < link_times(before, flows)
    improved = after["access"] & np.where(is_quicker, -1, ~before["access"])
    empty_costs = link_times(after, np.zeros(len(sites))) + model.assignment.bias[:, sites]
    total = 0.0
    for kind, most in enumerate(model.weight * demand.weight_per_pce * demand.class_volume):
        multipliers = (rises[kind] - empty_costs[kind])[improved >> kind & 1 == 1]
        total += most * np.maximum(multipliers, 0.0).sum() if most else 0.0
    return total
