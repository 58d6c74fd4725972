"""Benders decomposition of the system-optimal design problem, over any part of the plans."""

from math import inf
from typing import NamedTuple

import numpy as np

from dndp_core.design.bounds.cuts import Cut, relaxation_for
from dndp_core.design.context import SolverContext
from dndp_core.design.published.altruism import Altruists
from dndp_core.design.published.decomposition.master import Master
from dndp_core.design.ranking import Ranking
from dndp_core.model.arrays import Flags
from dndp_core.model.projects import Plan, stacked

OPTIMUM_GAP = 1e-5


class Solution(NamedTuple):
    value: float  # the total time when drivers count a share α of the delay they cause
    cut: Cut | None


class Primal:
    """The subproblem. At α = 1 its values and cuts are true lower bounds, and below that not."""

    def __init__(self, context: SolverContext, alpha: float) -> None:
        self._context, self._alpha = context, alpha
        self._relaxation = relaxation_for(context)
        self._altruists = Altruists(context, alpha)
        self._solved: dict[Plan, Solution] = {}

    def solve(self, plan: Plan) -> Solution:
        if plan not in self._solved:
            self._context.visited.add(plan)
            cut = self._relaxation.cut_at(plan, OPTIMUM_GAP)
            # A hurried cut is a weak one, and is not worth keeping.
            self._context.stopping.check_clock()
            self._solved[plan] = self._solution(plan, cut)
        return self._solved[plan]

    def _solution(self, plan: Plan, cut: Cut | None) -> Solution:
        if cut is None:
            return Solution(self._context.evaluator.evaluate([plan])[0].floor, None)
        if self._alpha == 1.0:
            return Solution(cut.at(plan), cut)
        # α sets the cut's level alone. Its own multipliers would measure savings in another
        # objective, several times smaller than those in total time.
        value = self._total_time(plan)
        return Solution(value, Cut(cut.constant + value - cut.at(plan), cut.terms))

    def _total_time(self, plan: Plan) -> float:
        if self._alpha == 0.0:
            return self._context.evaluator.evaluate([plan])[0].time
        return self._altruists.total_time(plan)


class Bracket(NamedTuple):
    plan: Plan | None  # the best of those visited
    value: float  # its value
    floor: float  # the master's bound on those not visited


class Benders:
    """Cuts hold for all plans, so one master serves every node of a tree."""

    def __init__(
        self, context: SolverContext, ranking: Ranking, primal: Primal, epsilon: float
    ) -> None:
        self._context, self._ranking = context, ranking
        self._primal, self._epsilon = primal, epsilon
        self._master = Master(context, ranking.constraints, context.settings.refined)
        self._values: dict[Plan, float] = {}
        self.iterations_left = context.settings.iterations or inf

    def solve(self, allowed: Flags, start: Plan, floor: float) -> Bracket:
        """Over plans of `allowed` [project, choice]. `floor` is known of those not visited."""
        plan, value = self._best_visited(allowed)
        if plan is None and not self._ranking.constraints.broken_by(start):
            plan, value = start, self._visit(start)
        if allowed.sum() == len(start):
            return Bracket(plan, value, inf)  # `start` is the only plan
        while self.iterations_left > 0 and not self._has_converged(value, floor):
            self.iterations_left -= 1
            self._context.next_iteration()
            bound, proposed = self._master.propose(allowed)
            floor = max(floor, bound)
            if proposed is None or self._has_converged(value, floor):
                break
            if (found := self._visit(proposed)) < value:
                plan, value = proposed, found
        return Bracket(plan, value, floor)

    def _has_converged(self, value: float, floor: float) -> bool:
        return floor >= self._ranking.cutoff or value <= floor * (1.0 + self._epsilon)

    def _visit(self, plan: Plan) -> float:
        value, cut = self._primal.solve(plan)
        self._values[plan] = value
        self._master.forbid(plan)
        if cut:
            self._master.add_cut(cut, plan)
        return value

    def _best_visited(self, allowed: Flags) -> tuple[Plan | None, float]:
        choices = stacked(self._values, len(allowed))
        are_inside = allowed[np.arange(len(allowed)), choices].sum(axis=1) == len(allowed)
        visited = zip(self._values.items(), are_inside, strict=True)
        inside = [each for each, is_inside in visited if is_inside]
        return min(inside, key=lambda each: each[1]) if inside else (None, inf)
