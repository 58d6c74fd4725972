"""Evaluate every plan that meets the budget and the rules, exactly."""

from collections.abc import Callable
from math import inf

import numpy as np

from dndp_core.design.bounds.enumerator import Threshold, Walk
from dndp_core.design.context import Session
from dndp_core.design.ranking import Ranking


def enumeration(session: Session) -> Callable[[Ranking], None]:
    def solve(ranking: Ranking) -> None:
        session.enter("prove")
        order = np.arange(len(session.candidates))
        walk = Walk(session.candidates, ranking.constraints, order, room=1)
        while not walk.is_finished:
            session.allowance.check_clock()
            session.evaluator.evaluate(walk.next_plans(session.evaluator.batch_size, Threshold()))
        ranking.conclude(inf)

    return solve
