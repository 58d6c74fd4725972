"""The merit index of a road project: volume / capacity / cost, with all projects built."""

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.published.decomposition.primal import equilibrium_traffic
from dndp_core.design.ranking import Ranking
from dndp_core.design.worth import benefit_per_cost
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Choice, Plan


def merit_order(context: SolverContext) -> list[Choice]:
    """All options, best first. A project's options exclude each other, so they take turns."""
    candidates, merits = context.candidates, dict[Choice, float]()
    option_counts = candidates.choice_counts - 1
    for choice in range(1, option_counts.max() + 1):
        ratios = _volume_ratios(context, bytes(np.minimum(option_counts, choice).tolist()))
        for project in np.flatnonzero(option_counts >= choice).tolist():
            option = candidates.option(project, choice)
            ratio = ratios[[edit.link for edit in option.edits]].sum() / max(len(option.edits), 1)
            merits[project, choice] = benefit_per_cost(ratio, option.cost)
    return sorted(merits, key=lambda option: -merits[option])


def merit_plan(ranking: Ranking, order: list[Choice]) -> Plan:
    """The papers' intuitive solution: go down the list, and build whatever still fits."""
    return ranking.constraints.fill(ranking.least_plan, order)


def _volume_ratios(context: SolverContext, plan: Plan) -> Floats:
    evaluator = context.evaluator
    # All closures together may leave trips without a path.
    traffics = equilibrium_traffic(evaluator, plan) or evaluator.today_traffic
    ratios = [
        (each.flows.sum(axis=0) + each.links["background"]) / each.links["capacity"]
        for each in traffics
    ]
    return np.array([model.weight for model in context.problem.models]) @ np.array(ratios)
