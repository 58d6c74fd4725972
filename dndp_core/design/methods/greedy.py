"""Rank projects by their benefit per cost when built alone, and fund them until the money ends.

This is common practice. It ignores how projects affect each other, and it proves nothing.
"""

from collections.abc import Callable

from dndp_core.design.context import SolverContext
from dndp_core.design.ranking import Ranking
from dndp_core.design.worth import benefit_per_cost
from dndp_core.model.projects import with_choice


def greedy(context: SolverContext) -> Callable[[Ranking], None]:
    candidates, evaluator = context.candidates, context.evaluator
    target = context.precision.for_today()

    def solve(ranking: Ranking) -> None:
        context.enter("search")
        options = [(project, choice) for project, choice, _ in candidates.options()]
        plans = [with_choice(candidates.nothing, *each) for each in options]
        alone = evaluator.evaluate(plans, target)
        yields = {
            option: benefit_per_cost(evaluator.today.time - built.time, candidates.costs[option])
            for option, built in zip(options, alone, strict=True)
        }
        worthwhile = [option for option in options if yields[option] > 0.0]
        worthwhile.sort(key=lambda option: -yields[option])
        evaluator.evaluate([ranking.constraints.fill(ranking.least_plan, worthwhile)], target)

    return solve
