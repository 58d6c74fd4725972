"""One forecast of every plan's accounts, from which each case gets its own without a new fit."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dndp_core.design.evaluation.equilibria import Evaluation
from dndp_core.design.evaluation.evaluator import Evaluator
from dndp_core.design.evaluation.precision import Precision
from dndp_core.design.firmness.cases import Case
from dndp_core.design.search.surrogate import Fit, Surrogate
from dndp_core.design.worth import worth_plans
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan

# Each fit takes half a step towards the true size of the interactions.
FIRST_FITS = 3


class AccountForecasts:
    """Its forecasts are shares of today's present cost of travel, where the search's are logs."""

    def __init__(self, evaluator: Evaluator, precision: Precision, best: Plan) -> None:
        self._today, candidates = evaluator.today, evaluator.problem.candidates
        self._limit_count = len(evaluator.problem.limits)
        today, no_guesses = _as_sample(self._today), candidates.empty_table()
        self._surrogate = Surrogate(candidates, today, no_guesses, precision)
        for alone, with_it, without in worth_plans(candidates, best).values():
            for plans in ((candidates.nothing, alone), (without, with_it)):
                one, other = (evaluator.known(plan) if plan else None for plan in plans)
                if one and other and one.accounts and other.accounts:
                    self._surrogate.learn_effect(_as_sample(one), _as_sample(other))
        # The surrogate keeps its first samples for good, so those are the most precise ones.
        self.learn(
            sorted(evaluator.cache.values(), key=lambda each: each.gap > precision.loosest_gap)
        )
        for _ in range(FIRST_FITS - 1):
            self._fit = self._surrogate.fit()

    @property
    def outcome_units(self) -> Floats:
        return self._surrogate.outcome_units[: self._limit_count]

    def learn(self, evaluations: Iterable[Evaluation]) -> None:
        for each in evaluations:
            if each.accounts:
                self._surrogate.learn(_as_sample(each))
        self._fit = self._surrogate.fit()

    def unit(self, case: Case) -> float:
        return float(np.vdot(case.appraisal.account_weights, self._today.accounts)) or 1.0

    def fit_for(self, case: Case) -> Fit:
        fit, limits, unit = self._fit, self._limit_count, self.unit(case)
        weights = case.appraisal.account_weights.ravel() * self._surrogate.outcome_units[limits:]
        mixing = np.eye(len(fit.mean), 1 + limits)
        mixing[0, 0], mixing[1 + limits :, 0] = 0.0, weights / unit
        known = np.zeros(fit.samples.shape[1])
        known[fit.column] = np.where(fit.column > 0, case.present_costs / unit, 0.0)
        return fit._replace(mean=fit.mean @ mixing, loadings=fit.loadings @ mixing, known=known)


def _as_sample(evaluation: Evaluation) -> Evaluation:
    """Without its projects' costs, which are known, and with its accounts as more outcomes."""
    outcomes = *evaluation.outcomes, *(value for own in evaluation.accounts for value in own)
    time = evaluation.time - evaluation.charge
    return replace(evaluation, time=time, charge=0.0, outcomes=outcomes)
