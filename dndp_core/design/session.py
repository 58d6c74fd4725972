"""What all methods share during one run: the evaluator, the rankings and the progress reports."""

from math import inf
from typing import NamedTuple

from dndp_core.design.bounds.cuts import Relaxation
from dndp_core.design.evaluation import Evaluation
from dndp_core.design.evaluator import Evaluator, Traffics
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.model.progress import Progress, ProgressListener

SCREENING_GAP = 1e-6
LOOSEST_SCREENING_GAP = 1e-3
SECONDS_BETWEEN_REPORTS = 0.2
_MESSAGES = {
    "search": "Searching for good plans",
    "prove": "Ruling out the other plans",
    "appraise": "Appraising the projects",
}


class Milestone(NamedTuple):
    seconds: float
    equilibria: int
    best: float | None
    lower_bound: float | None
    iteration: int  # as a published method counts them; else 0


class Session:
    def __init__(
        self,
        evaluator: Evaluator,
        rankings: list[Ranking],
        settings: DesignSettings,
        listener: ProgressListener,
    ) -> None:
        """The first ranking is for the study's budget, and any others for a sweep."""
        self.evaluator, self.rankings, self.settings = evaluator, rankings, settings
        self.screening_gap = min(max(settings.gap, SCREENING_GAP), LOOSEST_SCREENING_GAP)
        self.problem, self.allowance = evaluator.problem, evaluator.allowance
        self.candidates = self.problem.candidates
        self.history: list[Milestone] = []
        self.stage, self.iteration = "search", 0
        self._listener, self._reported_at, self._fraction = listener, -inf, 0.0
        evaluator.listeners.append(self.hear)

    def new_relaxation(self) -> Relaxation:
        evaluator = self.evaluator
        return Relaxation(
            self.problem, self.allowance.is_time_up, evaluator.journal, evaluator.crew
        )

    def hear(self, evaluation: Evaluation, traffic: Traffics) -> None:
        if evaluation.is_final:
            for ranking in self.rankings:
                ranking.offer(evaluation, traffic)
        self.report()

    def enter(self, stage: str) -> None:
        self.stage, self._reported_at = stage, -inf
        self.report()

    def next_iteration(self) -> None:
        self.iteration += 1
        self.allowance.check_clock()
        self.report()

    def report(self) -> None:
        ranking, allowance = self.rankings[0], self.allowance
        seconds, best = allowance.seconds_used, ranking.best
        time = best.time if best else None
        now = Milestone(
            seconds, allowance.equilibria_used, time, ranking.lower_bound, self.iteration
        )
        if not self.history or now[2:4] != self.history[-1][2:4]:
            self.history.append(now)
        if seconds - self._reported_at < SECONDS_BETWEEN_REPORTS:
            return
        self._reported_at = seconds
        self._fraction = max(self._fraction, allowance.share_used)
        selected = tuple(self.candidates.names(best.evaluation.plan)) if best else ()
        self._listener(
            Progress(self.stage, _MESSAGES[self.stage], self._fraction, *now[:4], selected)
        )
