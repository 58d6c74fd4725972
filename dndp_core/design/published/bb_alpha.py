"""Branch and bound over bus lanes, in merit order (Bagloee's thesis, chapter 6).

A node is judged by the total time of a nearly selfish assignment (α near 0) with its undecided
lanes left mixed. A further lane can lower that total, so it is no bound, and nothing is proven.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.merit import lane_need
from dndp_core.design.problem import DesignProblem
from dndp_core.design.published.altruism import Altruists
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.design.worth import benefit_per_cost
from dndp_core.model.projects import Choice, Plan, with_choice

DEFAULT_ALPHA = 0.01


class _Node(NamedTuple):
    plan: Plan  # undecided lanes are mixed
    depth: int  # how many options have been decided
    guessed_bound: float


def objection(problem: DesignProblem, settings: DesignSettings) -> str | None:
    if problem.candidates.has_free_sizes:
        return "it cannot choose capacities"
    for _, _, option in problem.candidates.options():
        if not option.lane_roads:
            return "it chooses bus lanes only, and there are other candidates"
    return None


def bb_alpha(context: SolverContext) -> Callable[[Ranking], None]:
    alpha = DEFAULT_ALPHA if context.settings.alpha is None else context.settings.alpha
    options, hope_of = _merit_order(context), Altruists(context, alpha).total_time

    def solve(ranking: Ranking) -> None:
        context.enter("search")
        stack = [_Node(ranking.least_plan, 0, hope_of(ranking.least_plan))]
        while stack:
            context.stopping.check_clock()
            plan, depth, guessed_bound = stack.pop()
            if depth == len(options) or guessed_bound > ranking.cutoff:
                continue
            stack.append(_Node(plan, depth + 1, guessed_bound))
            larger = with_choice(plan, *options[depth])
            if plan[options[depth][0]] or ranking.constraints.is_beyond_repair(larger):
                continue
            guessed_bound = hope_of(larger)
            if guessed_bound <= ranking.cutoff:
                context.evaluator.evaluate([larger])
                stack.append(_Node(larger, depth + 1, guessed_bound))

    return solve


def _merit_order(context: SolverContext) -> list[Choice]:
    today = zip(context.problem.scenarios, context.evaluator.today_traffic, strict=True)
    need = np.sum([s.weight * lane_need(t.links, t.flows.sum(axis=0)) for s, t in today], axis=0)
    merits = {
        (project, choice): benefit_per_cost(need[option.lane_roads].sum(), option.cost)
        for project, choice, option in context.candidates.options()
    }
    return sorted(merits, key=lambda option: -merits[option])
