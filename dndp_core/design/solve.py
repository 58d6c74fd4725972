"""One design run: today's network, the method for each budget, and the projects' worth."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from dndp_core.assignment.response.curves import DemandCurves
from dndp_core.assignment.threads import ThreadPool
from dndp_core.design import refinement
from dndp_core.design.context import Milestone, SolverContext
from dndp_core.design.evaluation.cluster import joined
from dndp_core.design.evaluation.equilibria import EXACT, EXACT_GAP, Evaluation, minutes_of
from dndp_core.design.evaluation.evaluator import MAX_CACHED, Evaluator, Traffics
from dndp_core.design.evaluation.journal import Journal
from dndp_core.design.evaluation.pivot import pivoted, with_fixed_demand
from dndp_core.design.evaluation.precision import Precision
from dndp_core.design.evaluation.ties import judged_traffic
from dndp_core.design.evaluation.warm_starts import Starts
from dndp_core.design.firmness.rechoosing import Firmness, Rechooser
from dndp_core.design.linear_model import NoPlanError, cheapest_plan
from dndp_core.design.methods import load_method
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import RankedPlan, Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.design.stopping import StoppingCriteria, StopSignal
from dndp_core.design.worth import (
    BuildStep,
    Worth,
    build_steps,
    equilibria_needed,
    evaluate_worth,
    known_worth,
)
from dndp_core.model.errors import StoppedError
from dndp_core.model.progress import ProgressListener
from dndp_core.model.projects import Choice, Plan, stacked
from dndp_core.model.rules import Limit

TIGHTEST_GAP = 1e-10
# Today's equilibrium may take this share of the time, if nothing but the saving depends on it.
TODAY_SHARE = 0.5
# The projects' worth is kept the time and equilibria that it seems to need, up to this share.
WORTH_SHARE = 0.2
# The plan's firmness is kept this share of both.
FIRMNESS_SHARE = 0.1
# With a sweep, the study's own budget may first use this share of them.
MAIN_BUDGET_SHARE = 0.5


@dataclass
class Answer:
    """All that a design run found. `results` turns it into keys, layers and words."""

    precision: Precision
    today: Evaluation
    today_traffic: Traffics
    rankings: list[Ranking]  # for the budget, then for each other budget of the sweep
    named: list[Evaluation] = field(default_factory=list)
    best_traffic: Traffics = ()
    are_flows_rough: bool = False  # the best plan's traffic is less precise than its time
    worth: dict[Choice, Worth] = field(default_factory=dict)
    build_order: list[BuildStep] = field(default_factory=list)
    is_worth_complete: bool = False
    firmness: Firmness | None = None
    fixed_demand_benefit: float | None = None  # of the best plan, where demand responds
    curves: tuple[DemandCurves, ...] = ()  # on which that response pivots
    history: list[Milestone] = field(default_factory=list)
    stopped: str | None = None
    equilibria: int = 0
    plans_visited: int | None = None  # by the method, of those within the budget and the rules
    resumed_plans: int = 0
    cluster_plans: int = 0
    cluster_trouble: str = ""
    iterations: int = 0
    seconds: float = 0.0


def solve_design(
    problem: DesignProblem,
    settings: DesignSettings,
    listener: ProgressListener = lambda _: None,
    is_cancelled: Callable[[], bool] = lambda: False,
    journal: Journal | None = None,
) -> Answer:
    """Every trip must have a path today. Raises StoppedError if cancelled before any result."""
    if problem.candidates.has_free_sizes and settings.sweep:
        return _solve_budgets_apart(problem, settings, listener, is_cancelled, journal)
    budget, gap = settings.budget, min(settings.gap or TIGHTEST_GAP, EXACT_GAP)
    with ThreadPool(settings.threads) as pool, ExitStack() as stack:
        stopping = StoppingCriteria(settings.time_limit, settings.max_equilibria, is_cancelled)
        problem, today_starts = pivoted(problem, gap, stopping.is_time_up, pool)
        with stopping.paused():
            cluster = stack.enter_context(joined(settings.scheduler, problem, budget, gap))
        evaluator = Evaluator(problem, budget, gap, stopping, pool, journal, cluster)
        if today_starts:
            evaluator.start_from(problem.candidates.nothing, today_starts)
        context = _start_context(evaluator, settings, listener)
        answer = Answer(context.precision, evaluator.today, (), context.rankings)
        answer.curves = problem.curves
        if settings.search:
            answer.named = [_evaluate_required(context, plan) for plan in settings.named_plans]
            _optimise(context, settings, answer)
            answer.plans_visited = _count_visited(context)
            _find_worth(context, answer)
        else:
            _evaluate_alone(context, settings.named_plans[0], answer)
        answer.today, answer.today_traffic = evaluator.today, evaluator.today_traffic
        if best := context.rankings[0].best:
            answer.best_traffic = best.traffic
            answer.are_flows_rough = best.evaluation.plan in evaluator.plans_with_rough_traffic
            if today_starts:
                answer.fixed_demand_benefit = _fixed_demand_benefit(context, today_starts)
        if cluster:
            answer.cluster_plans, answer.cluster_trouble = cluster.solved_plans, cluster.trouble
    context.report()
    answer.history, answer.equilibria = context.history, stopping.equilibria_used
    answer.seconds, answer.iterations = stopping.seconds_used, context.iteration
    return answer


def _solve_budgets_apart(
    problem: DesignProblem,
    settings: DesignSettings,
    listener: ProgressListener,
    is_cancelled: Callable[[], bool],
    journal: Journal | None,
) -> Answer:
    """A plan's best sizes depend on the budget, so budgets cannot share evaluations."""

    def solve(budget: float, share: float, **changes: Any) -> Answer:
        changes |= {"time_limit": settings.time_limit * share}
        changes |= {"max_equilibria": settings.max_equilibria * share}
        own = replace(settings, budget=budget, sweep=(), **changes)
        return solve_design(problem, own, listener, is_cancelled, journal)

    others = sorted(set(settings.sweep) - {settings.budget})
    answer = solve(settings.budget, MAIN_BUDGET_SHARE if others else 1.0)
    for budget in others:
        try:
            other = solve(
                budget, (1.0 - MAIN_BUDGET_SHARE) / len(others), best_plans=1, named_plans=()
            )
        except StoppedError:
            answer.stopped = "cancelled"
            break
        answer.rankings += other.rankings
        answer.stopped = answer.stopped or other.stopped
        answer.equilibria += other.equilibria
        answer.seconds += other.seconds
        answer.cluster_plans += other.cluster_plans
        answer.cluster_trouble = answer.cluster_trouble or other.cluster_trouble
    return answer


def _start_context(
    evaluator: Evaluator, settings: DesignSettings, listener: ProgressListener
) -> SolverContext:
    problem, precision = evaluator.problem, Precision(evaluator.problem, settings.gap)
    _solve_today(evaluator, precision)
    today = evaluator.today
    caps = tuple(map(Limit.cap, problem.limits, today.outcomes))
    rankings: list[Ranking] = []
    for budget in dict.fromkeys((settings.budget, *sorted(settings.sweep))):
        wanted = 1 if rankings else settings.best_plans
        constraints = problem.constraints(budget)
        ranking = Ranking(problem.candidates, constraints, caps, wanted, settings.tolerance)
        ranking.cap_spreads = _cap_spreads(problem, today)
        ranking.is_today_ambiguous = today.time_spread > settings.tolerance * today.time
        rankings.append(ranking)
        if not settings.search:
            continue
        try:
            ranking.least_plan = (
                cheapest_plan(problem.candidates, constraints) or ranking.least_plan
            )
        except NoPlanError:
            ranking.raise_bound(inf)
            ranking.conclude(inf)
    context = SolverContext(evaluator, precision, rankings, settings, listener)
    context.offer(evaluator.today, evaluator.today_traffic)
    context.report()
    if rankings[0].least_plan != evaluator.today.plan:
        _evaluate_required(context, rankings[0].least_plan)
    return context


def _cap_spreads(problem: DesignProblem, today: Evaluation) -> tuple[float, ...]:
    shares = [limit.plus_share_of_today for limit in problem.limits]
    return tuple(
        share * (spread if today.is_final else inf) if share else 0.0
        for share, spread in zip(shares, today.outcome_spreads, strict=True)
    )


def _solve_today(evaluator: Evaluator, precision: Precision) -> None:
    """Limits that are set against today decide which plans are allowed, so they need it exact."""
    problem, stopping = evaluator.problem, evaluator.stopping
    sets_limits = any(limit.plus_share_of_today for limit in problem.limits)
    with stopping.using_share(1.0 if sets_limits else TODAY_SHARE):
        target = EXACT if sets_limits else precision.for_today()
        precision.observe(evaluator.evaluate_required(problem.candidates.nothing, target)[0])
    precision.observe_today(evaluator.starts_near(problem.candidates.nothing) or ())
    if stopping.is_cancelled():
        raise StoppedError("Stopped before there was any result.")


def _evaluate_required(context: SolverContext, plan: Plan) -> Evaluation:
    """With limits it is solved exactly, since the result says whether it breaks them."""
    target = EXACT if context.problem.limits else context.precision.for_today()
    evaluation, traffic = context.evaluator.evaluate_required(plan, target)
    if plan == context.rankings[0].least_plan and not evaluation.is_final:
        context.offer(evaluation, traffic, context.precision.share_off(evaluation))
    return evaluation


def _evaluate_alone(context: SolverContext, plan: Plan, answer: Answer) -> None:
    """Make this plan the answer, allowed or not. There is none if it cuts trips off."""
    evaluator, ranking = context.evaluator, context.rankings[0]
    evaluator.listeners.clear()
    known = [(evaluator.today, evaluator.today_traffic)]
    if any(plan):
        target = EXACT if context.problem.limits else context.precision.for_today()
        known.append(evaluator.evaluate_required(plan, target))
    ranking.plans = []
    if known[-1][0].time == inf:
        return
    target = context.precision.for_flows(abs(evaluator.today.time - known[-1][0].time))
    evaluation, traffic = evaluator.with_traffic(known, target)[-1]
    cost = context.candidates.cost(plan, evaluation.sizes)
    ranking.plans, answer.named = [RankedPlan(evaluation, cost, traffic)], [evaluation]
    answer.worth = known_worth(evaluator, plan, context.precision)
    with _noting_stop(answer):
        context.stopping.check_clock()


def _optimise(context: SolverContext, settings: DesignSettings, answer: Answer) -> None:
    """Share time and equilibria among the budgets; what one leaves goes to those cut short."""
    stopping, main = context.stopping, context.rankings[0]
    if len(context.candidates) == 0:
        for ranking in context.rankings:
            ranking.conclude(inf)
        return
    needed = equilibria_needed(context.candidates) * len(context.problem.scenarios)
    seconds = needed * stopping.seconds_used / max(stopping.equilibria_used, 1)
    solve = load_method(settings.method).start(context)
    with (
        stopping.using_share(1.0 - FIRMNESS_SHARE if settings.firmness else 1.0),
        stopping.holding_back(
            min(seconds, WORTH_SHARE * stopping.seconds),
            min(needed, WORTH_SHARE * stopping.equilibria),
        ),
    ):
        waiting = [ranking for ranking in context.rankings if not ranking.is_complete]
        for is_second_turn in (False, True):
            turn, waiting, answer.stopped = waiting, [], None
            for position, ranking in enumerate(turn):
                share = 1.0 / (len(turn) - position)
                if ranking is main:
                    share = 1.0 if is_second_turn else max(share, MAIN_BUDGET_SHARE)
                try:
                    with stopping.using_share(share):
                        solve(ranking)
                except StopSignal as stop:
                    answer.stopped = stop.reason
                    waiting.append(ranking)
            if len(context.rankings) == 1:
                break


def _fixed_demand_benefit(context: SolverContext, today: Starts) -> float | None:
    """The time that the best plan would save. None if the run ends before that is known."""
    problem, best = context.problem, context.rankings[0].plans[0].evaluation
    if not any(best.plan):
        return 0.0
    target = context.precision.for_answer(context.saving(context.rankings[0]))
    gap, stopping = target.finest_gap or EXACT_GAP, context.stopping
    is_over = stopping.is_time_up if problem.is_large else stopping.is_cancelled
    solved = with_fixed_demand(
        problem, best.plan, best.sizes, today, gap, is_over, context.evaluator.pool
    )
    if not all(each.has_met(gap) for each in solved):
        return None
    traffics = [judged_traffic(each, (), lambda: None, True, False, gap)[0] for each in solved]
    pairs = zip(problem.scenarios, traffics, strict=True)
    minutes = sum(own.weight * each.weighted_as(own.demand).total_time for own, each in pairs)
    return minutes_of(problem, context.evaluator.today) - minutes


def _count_visited(context: SolverContext) -> int | None:
    """None once the evaluator has begun to forget plans."""
    if len(solved := context.evaluator.cache) >= MAX_CACHED:
        return None
    plans = stacked(context.visited.union(solved), len(context.candidates))
    return len(context.rankings[0].constraints.allowed_among(plans))


def _find_worth(context: SolverContext, answer: Answer) -> None:
    """This can come upon a better plan after an unfinished search; then it starts anew."""
    context.enter("appraise")
    ranking, evaluator, valued = context.rankings[0], context.evaluator, None
    is_dear = context.precision.is_dear
    with _noting_stop(answer):
        refinement.refine_shown_plans(context)
    while (best := refinement.refine_answer(context)) and best.evaluation.plan != valued:
        valued, target = best.evaluation.plan, refinement.worth_target(context, ranking)
        answer.build_order, answer.is_worth_complete, answer.firmness = [], False, None
        if context.settings.method != "auto":
            # Any other method is asked for to see what it finds by itself.
            evaluator.listeners.clear()
        if context.candidates.has_free_sizes:
            evaluator.hold_sizes(valued, best.evaluation.sizes)
        with _noting_stop(answer):
            evaluate_worth(evaluator, valued, target)
            answer.build_order = list(build_steps(evaluator, valued, target, is_dear))
            answer.is_worth_complete = True
            if not context.candidates.has_free_sizes:
                answer.named = evaluator.evaluate([each.plan for each in answer.named], target)
                refinement.refine_shown_plans(context)
        _test_firmness(context, answer, valued)
    if valued is not None:
        answer.worth = known_worth(evaluator, valued, context.precision)


def _test_firmness(context: SolverContext, answer: Answer, plan: Plan) -> None:
    """Not if a better plan has just turned up, which is tested in its turn."""
    appraisal, asked, best = (
        context.problem.aim,
        context.settings.firmness,
        context.rankings[0].best,
    )
    if appraisal and asked and best and best.evaluation.plan == plan and len(context.candidates):
        context.enter("appraise", "Testing the plan under other costs and values")
        rechooser = Rechooser(context, appraisal, asked)
        with _noting_stop(answer):
            rechooser.explore()
        answer.firmness = rechooser.findings()


@contextmanager
def _noting_stop(answer: Answer) -> Iterator[None]:
    try:
        yield
    except StopSignal as stop:
        answer.stopped = stop.reason
