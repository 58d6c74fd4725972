"""The search half of `auto`: fit, evaluate the plans that the fit likes best, and fit again."""

from dataclasses import dataclass
from math import exp, inf

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.equilibria import EXACT, Evaluation, Target
from dndp_core.design.evaluation.precision import MEASURES_NEEDED
from dndp_core.design.ranking import Evidence, Ranking
from dndp_core.design.refinement import worth_target
from dndp_core.design.search import surveys
from dndp_core.design.search.forecast_errors import ForecastErrors
from dndp_core.design.search.proposals import Proposals, Proposer
from dndp_core.design.search.quadratic import Quadratic, built_columns
from dndp_core.design.search.surrogate import Surrogate
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan, stacked

LEAST_PER_ROUND, OPTIONS_PER_PLAN_OF_A_ROUND, MOST_PER_ROUND = 4, 10, 16
# Patience is counted in proposals that brought no gain: so many per option, and at least the last.
PATIENCE_PER_OPTION, LEAST_PATIENCE = 3, 24
# After this many times its patience, a search is settled whatever its estimated regret. With time
# to spare, one that has settled sooner goes on for as long.
PERSISTENCE = 5
# As shares of the saving: a smaller gain is none; a search is settled at this estimated regret once
# its patience is over; and at this one after the least patience.
LEAST_GAIN, SETTLED_REGRET, NEGLIGIBLE_REGRET = 1e-4, 1e-2, 1e-3
# A long survey pauses this often to try whole plans, in case time runs out.
SURVEY_STRIDE = 32


@dataclass
class _Record:
    """How the search for one budget stands."""

    cutoff: float = inf  # at the last gain
    fruitless: int = 0
    optimistic_time: float = 0.0  # the least that an untried plan might take
    polished: Plan | None = None  # the plan whose single changes have all been solved
    is_out_of_plans: bool = False


class Search:
    def __init__(self, context: SolverContext, guesses: Floats) -> None:
        """`guesses` [project, choice] is a rough guess of each option's saving, to begin with."""
        self._context, self._candidates, self._guesses = context, context.candidates, guesses
        self._evaluator, self._precision = context.evaluator, context.precision
        self._surrogate = Surrogate(
            self._candidates, self._evaluator.today, guesses, self._precision
        )
        self._evaluator.listeners.append(lambda evaluation, _: self._surrogate.learn(evaluation))
        self._proposer = Proposer(self._candidates, self._surrogate.outcome_units)
        self._errors = ForecastErrors(1 + len(context.problem.limits))
        self._records = {ranking: _Record() for ranking in context.rankings}
        self._option_count = int((self._candidates.choice_counts - 1).sum())
        self._patience = max(LEAST_PATIENCE, PATIENCE_PER_OPTION * self._option_count)
        self._has_begun = self._is_surveyed = False

    def begin(self, ranking: Ranking) -> None:
        """Fill the budget by the guesses, learn each project's effect there, and follow the fit."""
        options = surveys.by_guess_per_cost(self._candidates, self._guesses)
        first = surveys.first_plan(ranking, options, self._guesses)
        self._evaluate(ranking, [first], self._precision.for_today())
        if not self._has_begun:
            centre = self._best_plan(ranking)
            self._survey(ranking, centre, surveys.marginal_first(centre, options))
            self._has_begun = True
            self._improve(ranking, self._patience // PATIENCE_PER_OPTION)

    def run(self, ranking: Ranking) -> None:
        """Look for projects that only work together, and go on until patience is over."""
        if not self._is_surveyed:
            candidates = self._candidates
            alone = surveys.single_changes(candidates, candidates.nothing)
            self._survey(ranking, candidates.nothing, alone, worth_target(self._context, ranking))
            left_out = surveys.left_out_of_everything(candidates, self._best_plan(ranking))
            self._survey(ranking, candidates.everything, left_out)
            self._is_surveyed, self._records[ranking].fruitless = True, 0
        self._converge(ranking, self._patience)

    def settle(self, ranking: Ranking) -> None:
        """Go on until the estimated regret is small too, or nothing is left to propose."""
        record = self._records[ranking]
        while not ranking.is_settled and not record.is_out_of_plans:
            self._converge(ranking, max(self._patience, record.fruitless + 1))

    def persist(self, ranking: Ranking) -> None:
        """Go on far past patience, unless no untried plan is left that might be better."""
        self._converge(ranking, PERSISTENCE * self._patience, negligible=0.0)

    def overall_guess(self, ranking: Ranking) -> Quadratic:
        """For plans near the best one and far from it alike."""
        best = stacked([self._best_plan(ranking)], len(self._candidates))
        centre = 0.25 + 0.5 * built_columns(self._surrogate.column, best)[0]
        centre[0] = 0.0
        return self._surrogate.fit().expanded_at(centre)

    def _converge(
        self, ranking: Ranking, patience: int, negligible: float = NEGLIGIBLE_REGRET
    ) -> None:
        """Improve, and solve all single changes to the best plan, until neither finds a better."""
        record = self._records[ranking]
        self._improve(ranking, patience, negligible)
        while ranking.best and (best := ranking.best.evaluation.plan) != record.polished:
            changes = surveys.single_changes(self._candidates, best)
            self._survey(ranking, best, changes, worth_target(self._context, ranking))
            record.polished = best
            self._improve(ranking, patience, negligible)

    def _improve(
        self, ranking: Ranking, patience: int, negligible: float = NEGLIGIBLE_REGRET
    ) -> None:
        """Solve proposals until patience is over, or the regret is a `negligible` share."""
        record = self._records[ranking]
        while True:
            proposals = self._propose(ranking)
            is_over = record.fruitless >= patience or self._is_regret_under(ranking, negligible)
            if is_over or record.is_out_of_plans:
                return
            self._try(ranking, proposals)

    def _survey(
        self,
        ranking: Ranking,
        centre: Plan,
        changes: list[surveys.Change],
        target: Target | None = None,
    ) -> None:
        """Solve single changes to `centre`, to learn their effects there."""
        if not changes:
            return
        self._evaluator.pin("survey", centre)
        if self._precision.is_unmeasured:
            # A few plans show the city's error scale, which mostly lets the rest be rougher.
            self._evaluate(ranking, surveys.changed(centre, changes[:MEASURES_NEEDED]), target)
        rough = self._precision.for_search(self._context.saving(ranking))
        (before,) = self._evaluate(ranking, [centre], target or rough)
        stride = max(SURVEY_STRIDE, self._evaluator.batch_size)
        for first in range(0, len(changes), stride):
            if first:
                self._try(ranking, self._propose(ranking))
            plans = surveys.changed(centre, changes[first : first + stride])
            for after in self._evaluate(ranking, plans, target):
                self._surrogate.learn_effect(before, after)

    def _propose(self, ranking: Ranking) -> Proposals:
        self._context.stopping.check_clock()
        self._note_any_gain(ranking)
        fit, tried = self._surrogate.fit(), self._evaluator.cache
        proposals = self._proposer.propose(ranking, fit, self._errors, tried, self._round_size)
        self._weigh_evidence(ranking, proposals)
        return proposals

    def _try(self, ranking: Ranking, proposals: Proposals) -> None:
        chosen = proposals.best(self._round_size)
        if evaluations := self._evaluate(ranking, [each.tobytes() for each in chosen.plans]):
            outputs = self._surrogate.outputs_of(evaluations)
            self._errors.check(chosen.forecasts, chosen.doubts, outputs)
            self._records[ranking].fruitless += len(evaluations)

    def _evaluate(
        self, ranking: Ranking, plans: list[Plan], target: Target | None = None
    ) -> list[Evaluation]:
        """By default, only a plan that may be among the best is solved beyond the search's gap."""
        evaluator, saving = self._evaluator, self._context.saving(ranking)
        if target is None:
            allowed = [plan for plan in plans if not ranking.constraints.broken_by(plan)]
            evaluator.evaluate(allowed, self._precision.for_search(saving, ranking.cutoff))
        evaluations = evaluator.evaluate(plans, target or self._precision.for_search(saving))
        evaluator.evaluate([e.plan for e in evaluations if self._is_on_a_limit(ranking, e)], EXACT)
        return evaluations

    def _is_on_a_limit(self, ranking: Ranking, evaluation: Evaluation) -> bool:
        """Whether the plan would be wanted, but is too rough to tell if it meets the limits."""
        off = self._precision.share_off(evaluation)
        return (
            bool(ranking.broken_limits(evaluation, off))
            and not ranking.broken_limits(evaluation, -off)
            and evaluation.time * (1.0 - off) <= ranking.cutoff
            and not ranking.constraints.broken_by(evaluation.plan)
        )

    def _note_any_gain(self, ranking: Ranking) -> None:
        record = self._records[ranking]
        if ranking.cutoff < record.cutoff - LEAST_GAIN * self._stake(ranking):
            record.cutoff, record.fruitless = ranking.cutoff, 0

    def _weigh_evidence(self, ranking: Ranking, proposals: Proposals) -> None:
        record, best = self._records[ranking], ranking.best
        record.is_out_of_plans = len(proposals.plans) == 0
        record.optimistic_time = exp(proposals.optimistic_log_times.min(initial=700.0))
        if best is None or not self._errors.are_measured or not self._is_surveyed:
            return
        # The best plan and its nearest rival may each be off by their error.
        error = 2.0 * self._precision.error(best.evaluation)
        least = min(record.optimistic_time, best.time) - error
        counts = len(self._evaluator.cache), record.fruitless, self._errors.checks
        is_settled = best.evaluation.plan == record.polished and self._has_converged(ranking)
        ranking.evidence = Evidence(least, *counts, is_settled)
        self._context.report()

    def _has_converged(self, ranking: Ranking) -> bool:
        """The longer the search has been fruitless, the more estimated regret it accepts."""
        fruitless = self._records[ranking].fruitless
        share = SETTLED_REGRET if fruitless >= self._patience else NEGLIGIBLE_REGRET
        return fruitless >= PERSISTENCE * self._patience or self._is_regret_under(ranking, share)

    def _is_regret_under(self, ranking: Ranking, share: float) -> bool:
        record = self._records[ranking]
        if record.fruitless < LEAST_PATIENCE or not self._errors.are_measured or not ranking.best:
            return False
        tolerated = ranking.tolerance * ranking.cutoff if share else 0.0
        regret = ranking.cutoff - record.optimistic_time
        return regret <= max(share * self._stake(ranking), tolerated)

    def _stake(self, ranking: Ranking) -> float:
        """The best plan's saving, in minutes."""
        return self._context.saving(ranking) * self._evaluator.today.time

    def _best_plan(self, ranking: Ranking) -> Plan:
        return ranking.best.evaluation.plan if ranking.best else ranking.least_plan

    @property
    def _round_size(self) -> int:
        size = 2 * (self._option_count // OPTIONS_PER_PLAN_OF_A_ROUND // 2)
        size = int(np.clip(size, LEAST_PER_ROUND, MOST_PER_ROUND))
        return max(size, self._evaluator.cluster_threads)
