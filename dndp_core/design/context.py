"""What all methods share during one run: the evaluator, the rankings and the progress reports."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from dndp_core.design.evaluation.equilibria import Evaluation, minutes_of
from dndp_core.design.evaluation.evaluator import Evaluator, Traffics
from dndp_core.design.evaluation.precision import Precision
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.model.projects import Plan

SECONDS_BETWEEN_REPORTS = 0.2
_MESSAGES = {
    "search": "Searching for good plans",
    "prove": "Ruling out the other plans",
    "appraise": "Finding what each project is worth",
}


class Milestone(NamedTuple):
    seconds: float
    equilibria: int
    best: float | None
    lower_bound: float | None
    iteration: int  # as a published method counts them; else 0
    settled: bool
    estimated_regret: float | None


class SolverContext:
    def __init__(
        self,
        evaluator: Evaluator,
        precision: Precision,
        rankings: list[Ranking],
        settings: DesignSettings,
        listener: ProgressListener,
    ) -> None:
        """The first ranking is for the study's budget, and any others for a sweep."""
        self.evaluator, self.rankings, self.settings = evaluator, rankings, settings
        self.precision = precision
        self.problem, self.stopping = evaluator.problem, evaluator.stopping
        self.candidates = self.problem.candidates
        self.history: list[Milestone] = []
        self.visited: set[Plan] = set()  # by a published method, with any assignment of its own
        self.stage, self._message, self.iteration = "search", _MESSAGES["search"], 0
        self._listener, self._reported_at, self._fraction = listener, -inf, 0.0
        evaluator.listeners.append(self.observe)

    def observe(self, evaluation: Evaluation, traffic: Traffics) -> None:
        self.precision.observe(evaluation)
        if evaluation.is_final or evaluation.gap <= self.precision.loosest_gap:
            self.offer(evaluation, traffic, self.precision.share_off(evaluation))
        self.report()

    def offer(self, evaluation: Evaluation, traffic: Traffics, share_off: float = 0.0) -> None:
        for index, ranking in enumerate(self.rankings):
            ranking.offer(evaluation, traffic, share_off)
            if ranking.best and ranking.best.evaluation is evaluation:
                self.evaluator.pin("best of a sweep" if index else "best", evaluation.plan)

    def saving(self, ranking: Ranking) -> float:
        """Of its best plan, as a share of today's time, and before the charge for its projects."""
        today, best = self.evaluator.today.time, ranking.best
        return abs(1.0 - (best.time - best.evaluation.charge) / today) if best and today else 0.0

    def enter(self, stage: str, message: str | None = None) -> None:
        self.stage, self._message, self._reported_at = stage, message or _MESSAGES[stage], -inf
        self.report()

    def next_iteration(self) -> None:
        self.iteration += 1
        self.stopping.check_clock()
        self.report()

    def report(self) -> None:
        ranking, stopping = self.rankings[0], self.stopping
        seconds, best = stopping.seconds_used, ranking.best
        time = best.time if best else None
        figures = seconds, stopping.equilibria_used, time, ranking.lower_bound
        is_settled, last = ranking.is_settled, self.history[-1] if self.history else None
        if not last or (last.best, last.lower_bound, last.settled) != (*figures[2:], is_settled):
            regret = ranking.estimated_regret
            self.history.append(Milestone(*figures, self.iteration, is_settled, regret))
        if seconds - self._reported_at < SECONDS_BETWEEN_REPORTS:
            return
        self._reported_at = seconds
        self._fraction = max(self._fraction, stopping.share_used)
        selected = tuple(self.candidates.names(best.evaluation.plan)) if best else ()
        message = self._message
        if is_settled and self.stage != "appraise":
            message = f"The plan has settled. {message}"
        progress = Progress(self.stage, message, self._fraction, *figures, selected)
        self._listener(progress if self.problem.is_of_time else self._in_users_terms(progress))

    def _in_users_terms(self, progress: Progress) -> Progress:
        """Its times hold more than travel time, and must not pass for that."""
        best, today = self.rankings[0].best, self.evaluator.today.time
        npv, bound = (self.problem.npv(today, t) for t in (progress.best, progress.lower_bound))
        minutes = minutes_of(self.problem, best.evaluation) if best else None
        gain, most = (
            self.problem.user_benefit(today, t) for t in (progress.best, progress.lower_bound)
        )
        progress = replace(progress, best=minutes, lower_bound=None, npv=npv, npv_bound=bound)
        return replace(progress, user_benefit=gain, user_benefit_bound=most)
