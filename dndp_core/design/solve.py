"""One design run: today's network, the method for each budget, and the appraisal."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf

from dndp_core.assignment.workers import helper_threads
from dndp_core.design import appraisal
from dndp_core.design.allowance import Allowance, Exhausted
from dndp_core.design.appraisal import BuildStep, Choice, Worth
from dndp_core.design.evaluation import EXACT_GAP, Evaluation
from dndp_core.design.evaluator import Evaluator, Traffics
from dndp_core.design.linear_model import NoPlanError, cheapest_plan
from dndp_core.design.methods import METHODS
from dndp_core.design.problem import DesignProblem
from dndp_core.design.ranking import Ranking
from dndp_core.design.session import Milestone, Session
from dndp_core.design.settings import DesignSettings
from dndp_core.model.errors import StoppedError
from dndp_core.model.progress import ProgressListener
from dndp_core.model.rules import Limit

# The appraisal is kept what it seems to need, but at most this share of the allowance.
APPRAISAL_SHARE = 0.2
# With a sweep, the study's own budget may first use this share of the allowance.
MAIN_BUDGET_SHARE = 0.5


@dataclass
class Design:
    today: Evaluation
    today_traffic: Traffics
    rankings: list[Ranking]  # for the budget, then for each other budget of the sweep
    named: list[Evaluation] = field(default_factory=list)
    worth: dict[Choice, Worth] = field(default_factory=dict)
    build_order: list[BuildStep] = field(default_factory=list)
    is_appraised: bool = False
    history: list[Milestone] = field(default_factory=list)
    stopped: str | None = None
    equilibria: int = 0
    seconds: float = 0.0


def solve_design(
    problem: DesignProblem,
    settings: DesignSettings,
    listener: ProgressListener = lambda _: None,
    is_cancelled: Callable[[], bool] = lambda: False,
) -> Design:
    """Every trip must have a path today. Raises StoppedError if cancelled before any result."""
    allowance = Allowance(settings.time_limit, settings.max_equilibria, is_cancelled)
    with helper_threads(settings.threads) as pool:
        try:
            evaluator = Evaluator(problem, min(settings.gap, EXACT_GAP), allowance, pool)
            session = _open_session(evaluator, settings, listener)
            named = [evaluator.insist_on(plan)[0] for plan in settings.named_plans]
        except Exhausted:
            raise StoppedError("Stopped before there was any result.") from None
        design = Design(evaluator.today, evaluator.today_traffic, session.rankings, named)
        _optimise(session, settings, design)
        if settings.method != "auto":
            # Any other method is asked for to see what it finds by itself.
            evaluator.listeners.remove(session.hear)
        _appraise(session, design)
    session.report()
    design.history, design.equilibria = session.history, allowance.equilibria_used
    design.seconds = allowance.seconds_used
    return design


def _open_session(
    evaluator: Evaluator, settings: DesignSettings, listener: ProgressListener
) -> Session:
    problem = evaluator.problem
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
            ranking.conclude(inf)
        rankings.append(ranking)
    session = Session(evaluator, rankings, settings, listener)
    session.hear(evaluator.today, evaluator.today_traffic)
    if rankings[0].least_plan != evaluator.today.plan:
        evaluator.insist_on(rankings[0].least_plan)
    return session


def _optimise(session: Session, settings: DesignSettings, design: Design) -> None:
    """Share the allowance among the budgets; what one leaves goes to those that fell short."""
    allowance, main = session.allowance, session.rankings[0]
    if len(session.candidates) == 0:
        for ranking in session.rankings:
            ranking.conclude(inf)
        return
    needed = appraisal.equilibria_needed(session.candidates) * len(session.problem.scenarios)
    seconds = needed * allowance.seconds_used / max(allowance.equilibria_used, 1)
    solve = METHODS[settings.method].start(session)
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
    while ranking.best and ranking.best.evaluation.plan != appraised:
        appraised = ranking.best.evaluation.plan
        design.build_order, design.is_appraised = [], False
        try:
            appraisal.evaluate_worth(evaluator, appraised)
            design.build_order = list(appraisal.build_steps(evaluator, appraised))
            design.is_appraised = True
        except Exhausted as stop:
            design.stopped = stop.reason
        design.worth = appraisal.known_worth(evaluator, appraised)
