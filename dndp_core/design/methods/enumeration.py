"""Evaluate every plan that meets the budget and the rules, exactly."""

from collections.abc import Callable
from math import inf

import numpy as np

from dndp_core.design.bounds.enumerator import PlanEnumerator, Threshold
from dndp_core.design.context import SolverContext
from dndp_core.design.ranking import Ranking


def enumeration(context: SolverContext) -> Callable[[Ranking], None]:
    def solve(ranking: Ranking) -> None:
        context.enter("prove")
        order = np.arange(len(context.candidates))
        enumerator = PlanEnumerator(context.candidates, ranking.constraints, order, room=1)
        while not enumerator.is_finished:
            context.stopping.check_clock()
            context.evaluator.evaluate(
                enumerator.next_plans(context.evaluator.batch_size, Threshold())
            )
        ranking.conclude(inf)

    return solve
