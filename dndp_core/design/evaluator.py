"""The plan evaluator that all methods share: cached, warm-started and on several threads."""

from collections import OrderedDict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from math import inf

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.design.allowance import Allowance, Exhausted
from dndp_core.design.evaluation import Evaluation, Question, solve_plan
from dndp_core.design.problem import DesignProblem
from dndp_core.design.warm_starts import Starts, WarmStarts
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan

# Plans of one batch restart from earlier batches only. The size is fixed, so that results do not
# depend on the number of threads.
BATCH_SIZE = 8
MAX_CACHED = 200_000
EXACT = Question()

Flows = tuple[Floats, ...]  # by scenario: [class, link] in PCE
Listener = Callable[[Evaluation, Flows], None]
Solved = tuple[Evaluation, list[Equilibrium]]


class Evaluator:
    def __init__(
        self, problem: DesignProblem, gap: float, allowance: Allowance, pool: Executor | None = None
    ) -> None:
        self.problem, self.gap, self.allowance = problem, gap, allowance
        self.listeners: list[Listener] = []
        self.cache: OrderedDict[Plan, Evaluation] = OrderedDict()
        self._warm_starts = WarmStarts(len(problem.candidates))
        self._map: Callable[..., Iterable[Solved | Exhausted]] = pool.map if pool else map
        self.today, self.today_flows = self.insist_on(problem.candidates.nothing)

    def evaluate(self, plans: Sequence[Plan], question: Question = EXACT) -> list[Evaluation]:
        """Answer `question` for each plan. Raises Exhausted, keeping all that was finished."""
        answers = {
            plan: self.cache[plan]
            for plan in plans
            if plan in self.cache and question.is_answered_by(self.cache[plan])
        }
        waiting = [plan for plan in dict.fromkeys(plans) if plan not in answers]
        while waiting:
            self.allowance.check_clock()
            affordable = self.allowance.equilibria_left / len(self.problem.scenarios)
            if (size := int(min(BATCH_SIZE, affordable))) < 1:
                raise Exhausted("max_equilibria")
            batch, waiting = waiting[:size], waiting[size:]
            answers |= self._solve_batch(batch, question)
        return [answers[plan] for plan in plans]

    def exact_time(self, plan: Plan) -> float | None:
        """The plan's time, if that is known already."""
        known = self.today if plan == self.today.plan else self.cache.get(plan)
        return known.time if known and known.is_final else None

    def insist_on(self, plan: Plan) -> tuple[Evaluation, Flows]:
        """Evaluate a plan without which there is no result. Only Cancel stops this."""
        starts, check = self._warm_starts.nearest(plan), self.allowance.check_cancel
        solved = solve_plan(self.problem, plan, starts, self.gap, EXACT, check)
        return self._record(solved), tuple(each.flows for each in solved[1])

    def _solve_batch(self, batch: list[Plan], question: Question) -> dict[Plan, Evaluation]:
        starts = [self._warm_starts.nearest(plan) for plan in batch]
        results = list(self._map(partial(self._solve, question), batch, starts))
        finished = [self._record(each) for each in results if not isinstance(each, Exhausted)]
        for result in results:
            if isinstance(result, Exhausted):
                raise result
        return {evaluation.plan: evaluation for evaluation in finished}

    def _solve(self, question: Question, plan: Plan, starts: Starts | None) -> Solved | Exhausted:
        try:
            self.allowance.check_clock()
            check = self.allowance.check_clock
            return solve_plan(self.problem, plan, starts, self.gap, question, check)
        except Exhausted as stop:
            return stop

    def _record(self, solved: Solved) -> Evaluation:
        evaluation, equilibria = solved
        self.allowance.equilibria_used += len(equilibria)
        self.cache[evaluation.plan] = evaluation
        self.cache.move_to_end(evaluation.plan)
        if len(self.cache) > MAX_CACHED:
            self.cache.popitem(last=False)
        if evaluation.time < inf:
            self._warm_starts.add(evaluation.plan, tuple(each.warm_start() for each in equilibria))
        for listener in self.listeners:
            listener(evaluation, tuple(each.flows for each in equilibria))
        return evaluation
