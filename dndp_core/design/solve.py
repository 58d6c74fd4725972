"""One design run: today's network, the method for each budget, and the appraisal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from dndp_core.assignment.threads import Crew
from dndp_core.design import refinement
from dndp_core.design import worth as appraisal
from dndp_core.design.context import Milestone, Session
from dndp_core.design.evaluation.cluster import joined
from dndp_core.design.evaluation.equilibria import EXACT, EXACT_GAP, Evaluation
from dndp_core.design.evaluation.evaluator import Evaluator, Traffics
from dndp_core.design.evaluation.journal import Journal
from dndp_core.design.evaluation.precision import Precision
from dndp_core.design.linear_model import NoPlanError, cheapest_plan
from dndp_core.design.methods import load_method
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.design.stopping import Allowance, Exhausted
from dndp_core.design.worth import BuildStep, Worth
from dndp_core.model.errors import StoppedError
from dndp_core.model.progress import ProgressListener
from dndp_core.model.projects import Choice, Plan
from dndp_core.model.rules import Limit

TIGHTEST_GAP = 1e-10
# Today's equilibrium may take this share of the time, if nothing but the saving depends on it.
TODAY_SHARE = 0.5
# The appraisal is kept what it seems to need, but at most this share of the allowance.
APPRAISAL_SHARE = 0.2
# With a sweep, the study's own budget may first use this share of the allowance.
MAIN_BUDGET_SHARE = 0.5


@dataclass
class Design:
    precision: Precision
    today: Evaluation
    today_traffic: Traffics
    rankings: list[Ranking]  # for the budget, then for each other budget of the sweep
    named: list[Evaluation] = field(default_factory=list)
    best_traffic: Traffics = ()
    are_flows_rough: bool = False  # the best plan's traffic is less precise than its time
    worth: dict[Choice, Worth] = field(default_factory=dict)
    build_order: list[BuildStep] = field(default_factory=list)
    is_appraised: bool = False
    history: list[Milestone] = field(default_factory=list)
    stopped: str | None = None
    equilibria: int = 0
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
) -> Design:
    """Every trip must have a path today. Raises StoppedError if cancelled before any result."""
    if problem.candidates.has_free_sizes and settings.sweep:
        return _solve_budgets_apart(problem, settings, listener, is_cancelled, journal)
    budget, gap = settings.budget, min(settings.gap or TIGHTEST_GAP, EXACT_GAP)
    with (
        Crew(settings.threads) as crew,
        joined(settings.scheduler, problem, budget, gap) as cluster,
    ):
        allowance = Allowance(settings.time_limit, settings.max_equilibria, is_cancelled)
        evaluator = Evaluator(problem, budget, gap, allowance, crew, journal, cluster)
        session = _open_session(evaluator, settings, listener)
        design = Design(session.precision, evaluator.today, (), session.rankings)
        design.named = [_insist_on(session, plan) for plan in settings.named_plans]
        _optimise(session, settings, design)
        _appraise(session, design)
        design.today, design.today_traffic = evaluator.today, evaluator.today_traffic
        if best := session.rankings[0].best:
            design.best_traffic = best.traffic
            design.are_flows_rough = best.evaluation.plan in evaluator.plans_with_rough_traffic
        if cluster:
            design.cluster_plans, design.cluster_trouble = cluster.solved_plans, cluster.trouble
    session.report()
    design.history, design.equilibria = session.history, allowance.equilibria_used
    design.seconds, design.iterations = allowance.seconds_used, session.iteration
    return design


def _solve_budgets_apart(
    problem: DesignProblem,
    settings: DesignSettings,
    listener: ProgressListener,
    is_cancelled: Callable[[], bool],
    journal: Journal | None,
) -> Design:
    """A plan's best sizes depend on the budget, so budgets cannot share evaluations."""

    def solve(budget: float, share: float, **changes: Any) -> Design:
        changes |= {"time_limit": settings.time_limit * share}
        changes |= {"max_equilibria": settings.max_equilibria * share}
        own = replace(settings, budget=budget, sweep=(), **changes)
        return solve_design(problem, own, listener, is_cancelled, journal)

    others = sorted(set(settings.sweep) - {settings.budget})
    design = solve(settings.budget, MAIN_BUDGET_SHARE if others else 1.0)
    for budget in others:
        try:
            other = solve(
                budget, (1.0 - MAIN_BUDGET_SHARE) / len(others), best_plans=1, named_plans=()
            )
        except StoppedError:
            design.stopped = "cancelled"
            break
        design.rankings += other.rankings
        design.stopped = design.stopped or other.stopped
        design.equilibria += other.equilibria
        design.seconds += other.seconds
        design.cluster_plans += other.cluster_plans
        design.cluster_trouble = design.cluster_trouble or other.cluster_trouble
    return design


def _open_session(
    evaluator: Evaluator, settings: DesignSettings, listener: ProgressListener
) -> Session:
    problem, precision = evaluator.problem, Precision(evaluator.problem, settings.gap)
    _solve_today(evaluator, precision)
    caps = tuple(map(Limit.cap, problem.limits, evaluator.today.outcomes))
    rankings: list[Ranking] = []
    for budget in dict.fromkeys((settings.budget, *sorted(settings.sweep))):
        wanted = 1 if rankings else settings.best_plans
        constraints = problem.constraints(budget)
        ranking = Ranking(problem.candidates, constraints, caps, wanted, settings.tolerance)
        try:
            ranking.least_plan = (
                cheapest_plan(problem.candidates, constraints) or ranking.least_plan
            )
        except NoPlanError:
            ranking.raise_bound(inf)
            ranking.conclude(inf)
        rankings.append(ranking)
    session = Session(evaluator, precision, rankings, settings, listener)
    session.offer(evaluator.today, evaluator.today_traffic)
    session.report()
    if rankings[0].least_plan != evaluator.today.plan:
        _insist_on(session, rankings[0].least_plan)
    return session


def _solve_today(evaluator: Evaluator, precision: Precision) -> None:
    """Limits that are set against today decide which plans are allowed, so they need it exact."""
    problem, allowance = evaluator.problem, evaluator.allowance
    sets_limits = any(limit.plus_share_of_today for limit in problem.limits)
    with allowance.using_share(1.0 if sets_limits else TODAY_SHARE):
        question = EXACT if sets_limits else precision.for_today()
        precision.hear(evaluator.insist_on(problem.candidates.nothing, question)[0])
    if allowance.is_cancelled():
        raise StoppedError("Stopped before there was any result.")


def _insist_on(session: Session, plan: Plan) -> Evaluation:
    """With limits it is solved exactly, since the result says whether it breaks them."""
    question = EXACT if session.problem.limits else session.precision.for_today()
    evaluation, traffic = session.evaluator.insist_on(plan, question)
    if plan == session.rankings[0].least_plan and not evaluation.is_final:
        session.offer(evaluation, traffic, session.precision.share_off(evaluation))
    return evaluation


def _optimise(session: Session, settings: DesignSettings, design: Design) -> None:
    """Share the allowance among the budgets; what one leaves goes to those that fell short."""
    allowance, main = session.allowance, session.rankings[0]
    if len(session.candidates) == 0:
        for ranking in session.rankings:
            ranking.conclude(inf)
        return
    needed = appraisal.equilibria_needed(session.candidates) * len(session.problem.scenarios)
    seconds = needed * allowance.seconds_used / max(allowance.equilibria_used, 1)
    solve = load_method(settings.method).start(session)
    with allowance.holding_back(
        min(seconds, APPRAISAL_SHARE * allowance.seconds),
        min(needed, APPRAISAL_SHARE * allowance.equilibria),
    ):
        waiting = [ranking for ranking in session.rankings if not ranking.is_complete]
        for is_second_turn in (False, True):
            turn, waiting, design.stopped = waiting, [], None
            for position, ranking in enumerate(turn):
                share = 1.0 / (len(turn) - position)
                if ranking is main:
                    share = 1.0 if is_second_turn else max(share, MAIN_BUDGET_SHARE)
                try:
                    with allowance.using_share(share):
                        solve(ranking)
                except Exhausted as stop:
                    design.stopped = stop.reason
                    waiting.append(ranking)
            if len(session.rankings) == 1:
                break


def _appraise(session: Session, design: Design) -> None:
    """The appraisal can come upon a better plan after an unfinished search; then it starts anew."""
    session.enter("appraise")
    ranking, evaluator, appraised = session.rankings[0], session.evaluator, None
    with _noting_stop(design):
        refinement.refine_shown_plans(session)
    while (best := refinement.refine_answer(session)) and best.evaluation.plan != appraised:
        appraised, question = best.evaluation.plan, refinement.worth_question(session, ranking)
        design.build_order, design.is_appraised = [], False
        if session.settings.method != "auto":
            # Any other method is asked for to see what it finds by itself.
            evaluator.listeners.clear()
        if session.candidates.has_free_sizes:
            evaluator.hold_sizes(appraised, best.evaluation.sizes)
        with _noting_stop(design):
            appraisal.evaluate_worth(evaluator, appraised, question)
            design.build_order = list(appraisal.build_steps(evaluator, appraised, question))
            design.is_appraised = True
            if not session.candidates.has_free_sizes:
                design.named = evaluator.evaluate([each.plan for each in design.named], question)
                refinement.refine_shown_plans(session)
    if appraised is not None:
        design.worth = appraisal.known_worth(evaluator, appraised, session.precision)


@contextmanager
def _noting_stop(design: Design) -> Iterator[None]:
    try:
        yield
    except Exhausted as stop:
        design.stopped = stop.reason
