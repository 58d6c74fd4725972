"""Excluding the plans that an enumeration lists: each by a new cut, or by its own equilibrium."""

from collections.abc import Callable
from math import inf

from dndp_core.design.bounds.cuts import Relaxation
from dndp_core.design.bounds.enumerator import PlanEnumerator, Threshold
from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.equilibria import Evaluation, Target
from dndp_core.design.ranking import Ranking
from dndp_core.model.projects import Plan

# Try a cut where the plan's system optimum seems at least this much over the threshold.
CUT_MARGIN = 0.003
# Neighbouring plans are misjudged alike, so each result corrects this share of the guesses' error.
LEARNING_RATE = 0.3

Guess = Callable[[Plan], float]


class Exclusion:
    def __init__(
        self,
        context: SolverContext,
        ranking: Ranking,
        enumerator: PlanEnumerator,
        relaxation: Relaxation,
        guess_time: Guess,
        optimum_share: float,
    ) -> None:
        """`optimum_share` is about what share of a plan's time its system optimum takes."""
        self._context, self._evaluator = context, context.evaluator
        self._ranking, self._enumerator, self._relaxation = ranking, enumerator, relaxation
        self._guess_time, self._optimum_share, self._correction = guess_time, optimum_share, 1.0
        self._least = inf
        self._finish_batch: Callable[[], list[Evaluation]] = list

    def exclude_up_to(self, level: float) -> float:
        """Rank or exclude all plans bounded at `level` or less; return a bound on the unranked."""
        self._enumerator.restart()
        self._least = inf
        waiting: list[Plan] = []
        try:
            while not self._enumerator.is_finished:
                self._context.stopping.check_clock()
                threshold = self._threshold(level)
                plans = self._enumerator.next_plans(1, threshold)
                waiting += [plan for plan in plans if not self._is_dealt_with(plan, threshold.time)]
                # Other threads solve one batch while this one lists the next.
                if len(waiting) >= self._evaluator.batch_size or self._enumerator.is_finished:
                    self._collect()
                    target = Target(self._ranking.cutoff)
                    self._finish_batch, waiting = self._evaluator.begin(waiting, target), []
                self._context.report()
        finally:
            self._collect()
        return min(self._least, self._enumerator.least_skipped)

    def _threshold(self, level: float) -> Threshold:
        last = self._ranking.last_wanted
        if last is None:
            return Threshold(level)
        # A hair inside the tolerance, so that rounding cannot undo the proof.
        tie_time = last.time * (1.0 - 0.999 * self._ranking.tolerance)
        return Threshold(min(level, self._ranking.cutoff), tie_time, last.cost)

    def _is_dealt_with(self, plan: Plan, threshold: float) -> bool:
        """Whether an earlier equilibrium or a new cut deals with the plan."""
        if known := self._evaluator.known_to_meet(plan, Target(self._ranking.cutoff)):
            self._note(known)
            return True
        guessed_bound = self._optimum_share * self._correction * self._guess_time(plan)
        if guessed_bound <= threshold * (1.0 + CUT_MARGIN) or not (
            cut := self._relaxation.cut_at(plan)
        ):
            return False
        self._enumerator.add_cut(cut.constant, cut.terms)
        bound = cut.at(plan)
        self._learn(plan, bound / self._optimum_share)
        if bound > threshold:
            self._least = min(self._least, bound)
        return bound > threshold

    def _collect(self) -> None:
        finish, self._finish_batch = self._finish_batch, list
        for evaluation in finish():
            self._note(evaluation)
            self._learn(evaluation.plan, evaluation.time)

    def _note(self, evaluation: Evaluation) -> None:
        """The ranking has been offered every final evaluation; others have only their floors."""
        if not evaluation.is_final:
            self._least = min(self._least, evaluation.floor)

    def _learn(self, plan: Plan, time: float) -> None:
        guess = self._correction * self._guess_time(plan)
        if 0.0 < time < inf and guess > 0.0:
            self._correction *= (time / guess) ** LEARNING_RATE
