"""The plan evaluator that all methods share: cached, warm-started and on several threads."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from math import inf

from dndp_core.assignment.crew import Crew
from dndp_core.assignment.traffic import Traffic
from dndp_core.design.allowance import Allowance, Exhausted
from dndp_core.design.cluster import Cluster
from dndp_core.design.evaluation import EXACT, Evaluation, Question, Solved
from dndp_core.design.journal import Journal
from dndp_core.design.plan_solver import PlanSolver
from dndp_core.design.problem import DesignProblem
from dndp_core.design.warm_starts import Starts
from dndp_core.model.projects import Plan, Sizes

# Plans of one batch restart from earlier batches only. The size is fixed, so that results do not
# depend on the number of threads.
BATCH_SIZE = 16
# A batch's routes are all in memory at its end, so a large region has smaller batches.
BATCH_BYTES = 2**31
PLANS_PER_CLUSTER_THREAD = 4
MAX_CACHED = 200_000

Traffics = tuple[Traffic, ...]  # by scenario; empty if the plan was not solved in this process
Listener = Callable[[Evaluation, Traffics], None]
Outcomes = dict[Plan, Solved | Exhausted]


class Evaluator:
    def __init__(
        self,
        problem: DesignProblem,
        budget: float,
        gap: float,
        allowance: Allowance,
        crew: Crew,
        journal: Journal | None = None,
        cluster: Cluster | None = None,
    ) -> None:
        """Each plan's free capacities are chosen within `budget`."""
        self.allowance, self.journal, self.crew = allowance, journal or Journal(), crew
        self._cluster = cluster
        self._solver = self._first_solver = PlanSolver(problem, budget, gap, crew)
        self._sizing_budget = budget if problem.candidates.has_free_sizes else None
        self.listeners: list[Listener] = []
        self.cache: OrderedDict[Plan, Evaluation] = OrderedDict()
        self.today, self.today_traffic = self.insist_on(problem.candidates.nothing)

    @property
    def problem(self) -> DesignProblem:
        return self._solver.problem

    @property
    def cluster_threads(self) -> int:
        return self._cluster.threads if self._cluster else 0

    @property
    def batch_size(self) -> int:
        if threads := self.cluster_threads:
            return max(BATCH_SIZE, PLANS_PER_CLUSTER_THREAD * threads)
        return min(max(BATCH_BYTES // self._solver.warm_starts.state_bytes, 2), BATCH_SIZE)

    def evaluate(self, plans: Sequence[Plan], question: Question = EXACT) -> list[Evaluation]:
        """Answer `question` for each plan. Raises Exhausted, keeping all that was finished."""
        answers = {plan: self.known_answer(plan, question) for plan in plans}
        waiting = [plan for plan, answer in answers.items() if answer is None]
        while waiting:
            size = self.batch_size
            finish, waiting = self.begin(waiting[:size], question), waiting[size:]
            answers |= {evaluation.plan: evaluation for evaluation in finish()}
        return [answer for plan in plans if (answer := answers[plan])]

    def known_answer(self, plan: Plan, question: Question) -> Evaluation | None:
        known = self.cache.get(plan)
        return known if known and question.is_answered_by(known) else None

    def begin(self, plans: Sequence[Plan], question: Question) -> Callable[[], list[Evaluation]]:
        """Start solving a batch on other threads, if any. Call what is returned before the next."""
        affordable = self.allowance.equilibria_left / len(self.problem.scenarios)
        batch = plans[: int(min(max(affordable, 0), len(plans)))]
        recalled: Outcomes = {
            plan: (known, [])
            for plan in batch
            if (known := self.journal.recall(plan, self._sizing_budget, question))
        }
        new = [plan for plan in batch if plan not in recalled]
        gather = self._start(new, question, affordable / max(len(batch), 1))

        def finish() -> list[Evaluation]:
            solved = gather()
            done = (each[0] for each in solved.values() if not isinstance(each, Exhausted))
            self.journal.note(done, self._sizing_budget)
            results = [recalled.get(plan) or solved[plan] for plan in batch]
            finished = [self._record(r)[0] for r in results if not isinstance(r, Exhausted)]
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
        starts = self._solver.warm_starts.nearest(plan)
        return self._record(self._solver.solve(plan, starts, self.allowance.check_cancel))

    def traffic_at(self, plan: Plan, sizes: Sizes) -> Traffics:
        """For a method that needs flows. It must keep any sizes within the budget.

        Empty if the plan leaves trips without a path.
        """
        if self.allowance.equilibria_left < len(self.problem.scenarios):
            raise Exhausted("max_equilibria")
        return self._record(self._solver.solve_at(plan, sizes, self.allowance.check_clock))[1]

    def traffic_of(self, known: Evaluation) -> Traffics:
        """Solve a plan again whose traffic is not at hand. Nothing stops this."""
        equilibria = self._first_solver.solve_at(known.plan, known.sizes, lambda: None)[1]
        return tuple(each.traffic() for each in equilibria)

    def hold_sizes(self, plan: Plan, sizes: Sizes) -> None:
        """From now on, no capacity is free. Listeners would misread such plans, so they go."""
        candidates = self.problem.candidates.at_sizes(plan, sizes)
        self._solver = copy(self._solver)
        self._solver.problem = replace(self.problem, candidates=candidates)
        self.cache, self.listeners = OrderedDict({self.today.plan: self.today}), []
        self.journal, self._cluster = Journal(), None

    def _start(
        self, plans: list[Plan], question: Question, most_solves: float
    ) -> Callable[[], Outcomes]:
        if not self.cluster_threads or self._cluster is None:
            return self._start_here(plans, question, most_solves)
        gather_remote = self._cluster.start(plans, question, most_solves, self.allowance)

        def gather() -> Outcomes:
            solved: Outcomes = {each.plan: (each, []) for each in gather_remote()}
            rest = [plan for plan in plans if plan not in solved]
            return solved | self._start_here(rest, question, most_solves)()

        return gather

    def _start_here(
        self, plans: list[Plan], question: Question, most_solves: float
    ) -> Callable[[], Outcomes]:
        solve, nearest = (
            partial(self._solve, question, most_solves),
            self._solver.warm_starts.nearest,
        )
        gather = self.crew.start([partial(solve, plan, nearest(plan)) for plan in plans])
        return lambda: dict(zip(plans, gather(), strict=True))

    def _solve(
        self, question: Question, most_solves: float, plan: Plan, starts: Starts | None
    ) -> Solved | Exhausted:
        check_clock = self.allowance.check_clock
        try:
            check_clock()
            return self._solver.solve(plan, starts, check_clock, question, most_solves)
        except Exhausted as stop:
            return stop

    def _record(self, solved: Solved) -> tuple[Evaluation, Traffics]:
        evaluation, equilibria = solved
        if evaluation.time < inf:
            self.allowance.equilibria_used += len(self.problem.scenarios) * evaluation.solves
        self.cache[evaluation.plan] = evaluation
        self.cache.move_to_end(evaluation.plan)
        if len(self.cache) > MAX_CACHED:
            self.cache.popitem(last=False)
        self._solver.remember(solved)
        traffic = tuple(each.traffic() for each in equilibria)
        for listener in self.listeners:
            listener(evaluation, traffic)
        return evaluation, traffic
