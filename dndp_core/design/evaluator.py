"""The plan evaluator that all methods share: cached, warm-started and on several threads."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from math import inf

from dndp_core.assignment.traffic import Traffic
from dndp_core.assignment.workers import start_jobs
from dndp_core.design.allowance import Allowance, Exhausted
from dndp_core.design.evaluation import EXACT, Evaluation, Question, Solved, solve_plan
from dndp_core.design.problem import DesignProblem
from dndp_core.design.sizing import Sizer
from dndp_core.design.warm_starts import Starts, WarmStarts
from dndp_core.model.projects import Plan, Sizes

# Plans of one batch restart from earlier batches only. The size is fixed, so that results do not
# depend on the number of threads.
BATCH_SIZE = 8
MAX_CACHED = 200_000

Traffics = tuple[Traffic, ...]  # by scenario
Listener = Callable[[Evaluation, Traffics], None]


class Evaluator:
    def __init__(
        self,
        problem: DesignProblem,
        budget: float,
        gap: float,
        allowance: Allowance,
        pool: Executor | None = None,
    ) -> None:
        """Each plan's free capacities are chosen within `budget`."""
        self.problem, self.gap, self.allowance = problem, gap, allowance
        self._constraints = problem.constraints(budget)
        self.listeners: list[Listener] = []
        self.cache: OrderedDict[Plan, Evaluation] = OrderedDict()
        self._warm_starts = WarmStarts(len(problem.candidates))
        self._pool = pool
        self.today, self.today_traffic = self.insist_on(problem.candidates.nothing)

    def evaluate(self, plans: Sequence[Plan], question: Question = EXACT) -> list[Evaluation]:
        """Answer `question` for each plan. Raises Exhausted, keeping all that was finished."""
        answers = {plan: self.known_answer(plan, question) for plan in plans}
        waiting = [plan for plan, answer in answers.items() if answer is None]
        for first in range(0, len(waiting), BATCH_SIZE):
            finish = self.begin(waiting[first : first + BATCH_SIZE], question)
            answers |= {evaluation.plan: evaluation for evaluation in finish()}
        return [answer for plan in plans if (answer := answers[plan])]

    def known_answer(self, plan: Plan, question: Question) -> Evaluation | None:
        known = self.cache.get(plan)
        return known if known and question.is_answered_by(known) else None

    def begin(self, plans: Sequence[Plan], question: Question) -> Callable[[], list[Evaluation]]:
        """Start solving a batch on other threads, if any. Call what is returned before the next."""
        affordable = self.allowance.equilibria_left / len(self.problem.scenarios)
        batch = plans[: int(min(max(affordable, 0), len(plans)))]
        starts = [self._warm_starts.nearest(plan) for plan in batch]
        solve = partial(self._solve_in_time, question, affordable / max(len(batch), 1))
        jobs = [partial(solve, *each) for each in zip(batch, starts, strict=True)]
        gather = start_jobs(self._pool, jobs)

        def finish() -> list[Evaluation]:
            results = gather()
            finished = [self._record(each) for each in results if not isinstance(each, Exhausted)]
            for result in results:
                if isinstance(result, Exhausted):
                    raise result
            if len(batch) < len(plans):
                raise Exhausted("max_equilibria")
            return finished

        return finish

    def exact_time(self, plan: Plan) -> float | None:
        """The plan's time, if that is known already."""
        known = self.today if plan == self.today.plan else self.cache.get(plan)
        return known.time if known and known.is_final else None

    def insist_on(self, plan: Plan) -> tuple[Evaluation, Traffics]:
        """Evaluate a plan without which there is no result. Only Cancel stops this."""
        starts = self._warm_starts.nearest(plan)
        solved = self._solve(plan, starts, EXACT, inf, self.allowance.check_cancel)
        return self._record(solved), tuple(each.traffic() for each in solved[1])

    def evaluate_at(self, plan: Plan, sizes: Sizes) -> Evaluation:
        """For a method that chooses capacities itself. It must keep them within the budget."""
        if self.allowance.equilibria_left < len(self.problem.scenarios):
            raise Exhausted("max_equilibria")
        starts, check = self._warm_starts.nearest(plan), self.allowance.check_clock
        return self._record(solve_plan(self.problem, plan, starts, self.gap, EXACT, check, sizes))

    def hold_sizes(self, plan: Plan, sizes: Sizes) -> None:
        """From now on, no capacity is free. Listeners would misread such plans, so they go."""
        candidates = self.problem.candidates.at_sizes(plan, sizes)
        self.problem = replace(self.problem, candidates=candidates)
        self.cache, self.listeners = OrderedDict({self.today.plan: self.today}), []

    def _solve_in_time(
        self, question: Question, most_solves: float, plan: Plan, starts: Starts | None
    ) -> Solved | Exhausted:
        try:
            self.allowance.check_clock()
            return self._solve(plan, starts, question, most_solves, self.allowance.check_clock)
        except Exhausted as stop:
            return stop

    def _solve(
        self,
        plan: Plan,
        starts: Starts | None,
        question: Question,
        most_solves: float,
        check_clock: Callable[[], None],
    ) -> Solved:
        if not self.problem.candidates.free_sizings(plan):
            return solve_plan(self.problem, plan, starts, self.gap, question, check_clock, {})
        sizer = Sizer(self.problem, self._constraints, plan, self.gap, check_clock)
        return sizer.solve(starts, question.cutoff, most_solves)

    def _record(self, solved: Solved) -> Evaluation:
        evaluation, equilibria = solved
        self.allowance.equilibria_used += len(equilibria) * evaluation.solves
        self.cache[evaluation.plan] = evaluation
        self.cache.move_to_end(evaluation.plan)
        if len(self.cache) > MAX_CACHED:
            self.cache.popitem(last=False)
        if evaluation.time < inf:
            self._warm_starts.add(evaluation.plan, tuple(each.warm_start() for each in equilibria))
        for listener in self.listeners:
            listener(evaluation, tuple(each.traffic() for each in equilibria))
        return evaluation
