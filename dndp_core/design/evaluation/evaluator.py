"""The plan evaluator that all methods share: cached, warm-started and on several threads."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from math import inf
from time import perf_counter

from dndp_core.assignment.threads import ThreadPool
from dndp_core.assignment.traffic import Traffic
from dndp_core.design.evaluation.cluster import Cluster
from dndp_core.design.evaluation.equilibria import EXACT, Evaluation, Solved, Target
from dndp_core.design.evaluation.journal import Journal
from dndp_core.design.evaluation.plan_solver import PlanSolver
from dndp_core.design.evaluation.warm_starts import Starts
from dndp_core.design.problem import DesignProblem
from dndp_core.design.stopping import StoppingCriteria, StopSignal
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
Outcomes = dict[Plan, Solved | StopSignal]


class Evaluator:
    # Today's network must be the first plan that is insisted on.
    today: Evaluation
    today_traffic: Traffics = ()

    def __init__(
        self,
        problem: DesignProblem,
        budget: float,
        gap: float,
        stopping: StoppingCriteria,
        pool: ThreadPool,
        journal: Journal | None = None,
        cluster: Cluster | None = None,
    ) -> None:
        """Each plan's free capacities are chosen within `budget`."""
        self.stopping, self.journal, self.pool = stopping, journal or Journal(), pool
        self._cluster = cluster
        self._solver = self._first_solver = PlanSolver(problem, budget, gap, pool)
        self._sizing_budget = budget if problem.candidates.has_free_sizes else None
        self.listeners: list[Listener] = []
        self.cache: OrderedDict[Plan, Evaluation] = OrderedDict()
        self.plans_with_rough_traffic: set[Plan] = set()
        self._timed_plans, self._timed_seconds = 0, 0.0
        self._solver.warm_starts.pin("today", problem.candidates.nothing)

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

    @property
    def seconds_per_plan(self) -> float:
        """On the clock, so with all threads. Plans that were recalled do not count."""
        if self._timed_plans:
            return self._timed_seconds / self._timed_plans
        return self.stopping.seconds_used

    def starts_near(self, plan: Plan) -> Starts | None:
        return self._solver.warm_starts.nearest(plan)

    def start_from(self, plan: Plan, starts: Starts) -> None:
        """Let plans near this one restart from these routes."""
        self._solver.warm_starts.add(plan, starts)

    def pin(self, role: str, plan: Plan) -> None:
        """Keep the plan's routes for restarts, until another takes that role."""
        self._solver.warm_starts.pin(role, plan)

    def evaluate(self, plans: Sequence[Plan], target: Target = EXACT) -> list[Evaluation]:
        """Solve each plan as far as `target`. Raises StopSignal, keeping all that was finished."""
        answers = {plan: self.known_to_meet(plan, target) for plan in plans}
        waiting = [plan for plan, answer in answers.items() if answer is None]
        while waiting:
            size = self.batch_size
            finish, waiting = self.begin(waiting[:size], target), waiting[size:]
            answers |= {evaluation.plan: evaluation for evaluation in finish()}
        return [answer for plan in plans if (answer := answers[plan])]

    def known_to_meet(self, plan: Plan, target: Target) -> Evaluation | None:
        known = self.known(plan)
        return known if known and target.is_met_by(known) else None

    def known(self, plan: Plan) -> Evaluation | None:
        return self.cache.get(plan) or (self.today if plan == self.today.plan else None)

    def begin(self, plans: Sequence[Plan], target: Target) -> Callable[[], list[Evaluation]]:
        """Start solving a batch on other threads, if any. Call what is returned before the next."""
        affordable = self.stopping.equilibria_left / len(self.problem.scenarios)
        batch = plans[: int(min(max(affordable, 0), len(plans)))]
        recalled: Outcomes = {
            plan: (known, [])
            for plan in batch
            if (known := self.journal.recall(plan, self._sizing_budget, target))
        }
        new = [plan for plan in batch if plan not in recalled]
        started = perf_counter()
        gather = self._start(new, target, affordable / max(len(batch), 1))

        def finish() -> list[Evaluation]:
            solved = gather()
            self._timed_plans += len(new)
            self._timed_seconds += perf_counter() - started
            done = (each[0] for each in solved.values() if not isinstance(each, StopSignal))
            self.journal.note(done, self._sizing_budget)
            results = [recalled.get(plan) or solved[plan] for plan in batch]
            finished = [self._record(r)[0] for r in results if not isinstance(r, StopSignal)]
            for result in results:
                if isinstance(result, StopSignal):
                    raise result
            if len(batch) < len(plans):
                raise StopSignal("max_equilibria")
            return finished

        return finish

    def evaluate_required(self, plan: Plan, target: Target) -> tuple[Evaluation, Traffics]:
        """Evaluate a plan without which there is no result, as far as time allows."""
        starts, target = self._solver.warm_starts.nearest(plan), _required(target)
        return self._record(self._solver.solve(plan, starts, self.stopping.check_clock, target))

    def traffic_at(self, plan: Plan, sizes: Sizes) -> Traffics:
        """For a method that needs flows. It must keep any sizes within the budget.

        Empty if the plan leaves trips without a path.
        """
        if self.stopping.equilibria_left < len(self.problem.scenarios):
            raise StopSignal("max_equilibria")
        return self._record(self._solver.solve_at(plan, sizes, self.stopping.check_clock))[1]

    def with_traffic(
        self, known: Sequence[tuple[Evaluation, Traffics]], target: Target
    ) -> list[tuple[Evaluation, Traffics]]:
        """Solve plans on until they meet `target` and have resolved traffic, as far as time allows.

        They keep their sizes, and do not count as new equilibria. Listeners are not told.
        """

        def solve(before: Evaluation, traffic: Traffics) -> tuple[Evaluation, Traffics]:
            is_resolved = bool(traffic) and all(each.is_resolved for each in traffic)
            if is_resolved and target.is_met_by(before):
                return before, traffic
            is_quick = target.is_met_by(before) and not self.problem.is_large
            if traffic and self.stopping.is_time_up() and not is_quick:
                return before, traffic
            shown = replace(target, is_required=True, is_shown=True)
            solved = self._first_solver.solve_at(
                before.plan, before.sizes, self.stopping.check_clock, shown
            )
            states.append(solved)
            if target.is_met_by(solved[0]):
                is_kept = target.is_met_by(before)
                return before if is_kept else solved[0], _traffics(solved)
            if solved[0].gap <= before.gap:
                return solved[0], _traffics(solved)
            if not traffic:
                self.plans_with_rough_traffic.add(before.plan)
            return before, traffic or _traffics(solved)

        states: list[Solved] = []
        results = self.pool.start([partial(solve, *each) for each in known])()
        for solved in sorted(states, key=lambda each: each[0].plan):
            self._solver.remember(solved)
        for evaluation, traffic in results:
            self._store(evaluation, traffic)
        return results

    def hold_sizes(self, plan: Plan, sizes: Sizes) -> None:
        """From now on, no capacity is free. Listeners would misread such plans, so they go."""
        candidates = self.problem.candidates.at_sizes(plan, sizes)
        self._solver = copy(self._solver)
        self._solver.problem = replace(self.problem, candidates=candidates)
        self.cache, self.listeners = OrderedDict({self.today.plan: self.today}), []
        self.journal, self._cluster = Journal(), None

    def _start(
        self, plans: list[Plan], target: Target, most_solves: float
    ) -> Callable[[], Outcomes]:
        if not self.cluster_threads or self._cluster is None:
            return self._start_here(plans, target, most_solves)
        gather_remote = self._cluster.start(plans, target, most_solves, self.stopping)

        def gather() -> Outcomes:
            solved: Outcomes = {each.plan: (each, []) for each in gather_remote()}
            rest = [plan for plan in plans if plan not in solved]
            return solved | self._start_here(rest, target, most_solves)()

        return gather

    def _start_here(
        self, plans: list[Plan], target: Target, most_solves: float
    ) -> Callable[[], Outcomes]:
        solve, nearest = (
            partial(self._solve, target, most_solves),
            self._solver.warm_starts.nearest,
        )
        gather = self.pool.start([partial(solve, plan, nearest(plan)) for plan in plans])
        return lambda: dict(zip(plans, gather(), strict=True))

    def _solve(
        self, target: Target, most_solves: float, plan: Plan, starts: Starts | None
    ) -> Solved | StopSignal:
        check_clock = self.stopping.check_clock
        try:
            check_clock()
            return self._solver.solve(plan, starts, check_clock, target, most_solves)
        except StopSignal as stop:
            return stop

    def _record(self, solved: Solved) -> tuple[Evaluation, Traffics]:
        evaluation = solved[0]
        if evaluation.time < inf:
            self.stopping.equilibria_used += len(self.problem.scenarios) * evaluation.solves
        self._solver.remember(solved)
        traffic = _traffics(solved)
        self._store(evaluation, traffic)
        for listener in self.listeners:
            listener(evaluation, traffic)
        return evaluation, traffic

    def _store(self, evaluation: Evaluation, traffic: Traffics) -> None:
        """A rougher evaluation than the one at hand can only add a higher floor."""
        plan, known = evaluation.plan, self.cache.get(evaluation.plan)
        if known and known.gap < evaluation.gap and not evaluation.is_final:
            evaluation, traffic = replace(known, floor=max(known.floor, evaluation.floor)), ()
        self.cache[plan] = evaluation
        self.cache.move_to_end(plan)
        if len(self.cache) > MAX_CACHED:
            self.cache.popitem(last=False)
        if traffic and not any(plan):
            self.today, self.today_traffic = evaluation, traffic


def _required(target: Target) -> Target:
    return replace(target, is_required=True)


def _traffics(solved: Solved) -> Traffics:
    return tuple(each.resolved or each.traffic() for each in solved[1])
