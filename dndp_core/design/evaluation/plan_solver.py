"""Solving any plan of one problem, from the state of the most similar plan solved before."""

from collections.abc import Callable
from math import inf

from dndp_core.assignment.threads import ThreadPool
from dndp_core.design.evaluation.equilibria import EXACT, Solved, Target, solve_plan
from dndp_core.design.evaluation.sizing import Sizer
from dndp_core.design.evaluation.warm_starts import Starts, WarmStarts
from dndp_core.design.problem import DesignProblem
from dndp_core.model.projects import Plan, Sizes


class PlanSolver:
    def __init__(
        self, problem: DesignProblem, budget: float, gap: float, pool: ThreadPool | None = None
    ) -> None:
        """Each plan's free capacities are chosen within `budget`."""
        self.problem, self.gap, self._constraints = problem, gap, problem.constraints(budget)
        self.warm_starts, self._pool = WarmStarts(len(problem.candidates)), pool

    def solve(
        self,
        plan: Plan,
        starts: Starts | None,
        check_clock: Callable[[], None],
        target: Target = EXACT,
        most_solves: float = inf,
    ) -> Solved:
        """Several threads may call this at once."""
        if not self.problem.candidates.free_sizings(plan):
            return solve_plan(
                self.problem, plan, starts, self.gap, target, check_clock, {}, self._pool
            )
        sizer = Sizer(self.problem, self._constraints, plan, self.gap, check_clock)
        return sizer.solve(starts, target, most_solves)

    def solve_at(
        self, plan: Plan, sizes: Sizes, check_clock: Callable[[], None], target: Target = EXACT
    ) -> Solved:
        starts = self.warm_starts.nearest(plan)
        return solve_plan(
            self.problem, plan, starts, self.gap, target, check_clock, sizes, self._pool
        )

    def remember(self, solved: Solved) -> None:
        evaluation, equilibria = solved
        if equilibria:
            self.warm_starts.add(evaluation.plan, tuple(each.warm_start() for each in equilibria))
