"""A quick guess at any plan's time and outcomes, fitted to the plans evaluated so far.

It is a ridge regression on single options and on pairs of options, solved in its dual form, so
that its cost depends on the number of plans and not on the number of pairs.
"""

from math import exp, inf
from typing import NamedTuple

import numpy as np

from dndp_core.design.evaluation import Evaluation
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.jit import kernel
from dndp_core.model.projects import Candidates, Choices, Plan, built, choices_of, stacked

MAX_SAMPLES = 500
# Before any data: all of a project's interactions together are about this share of its effect.
INTERACTION = 0.5
# A plan's time is trusted to this share of its distance from the best plan's, plus a little.
NOISE_PER_DISTANCE = 0.05
LEAST_NOISE = 0.003
_TINY = 1e-9


class Quadratic(NamedTuple):
    """Output 0 is log time; the others are the limits' outcomes over their `outcome_units`."""

    constant: Floats  # by output
    single: Floats  # [output, column]
    pair: Floats  # [output, column, column], symmetric; each pair counts once
    column: Ints  # [project, choice]

    def time(self, plan: Plan) -> float:
        return _predict_time(self.constant, self.single, self.pair, self.column, choices_of(plan))


@kernel
def _predict_time(
    constant: Floats, single: Floats, pair: Floats, column: Ints, choices: Choices
) -> float:
    total = constant[0]
    for project, choice in enumerate(choices):
        if choice:
            own = column[project, choice]
            total += single[0, own]
            for other in range(project):
                total += pair[0, own, column[other, choices[other]]]
    return exp(min(total, 700.0))


class Surrogate:
    def __init__(self, candidates: Candidates, today: Evaluation) -> None:
        self._candidates, self._today = candidates, today
        is_option = candidates.exists & (np.arange(candidates.exists.shape[1]) > 0)
        # Column 0 stands for every unbuilt project, and has no effect.
        self._column = np.where(is_option, is_option.cumsum().reshape(is_option.shape), 0)
        self._effects = np.full(is_option.sum() + 1, np.nan)
        self._samples: dict[Plan, Evaluation] = {today.plan: today}
        self.outcome_units = np.array([abs(value) or 1.0 for value in today.outcomes])

    def learn(self, evaluation: Evaluation) -> None:
        self._samples[evaluation.plan] = evaluation
        if evaluation.plan.count(0) == len(evaluation.plan) - 1 and evaluation.time < inf:
            effect = _log(evaluation.time) - _log(self._today.time)
            self._effects[self._column[built(evaluation.plan)[0]]] = abs(effect)
        if len(self._samples) > self._room * 5 // 4:
            self._forget_the_slowest()

    @property
    def _room(self) -> int:
        return MAX_SAMPLES + 2 * len(self._effects)

    def _forget_the_slowest(self) -> None:
        """The first samples span all projects, so they stay."""
        samples, spanning = list(self._samples.values()), 2 * len(self._effects)
        kept = samples[:spanning] + sorted(samples[spanning:], key=lambda e: e.time)[:MAX_SAMPLES]
        self._samples = {each.plan: each for each in kept}

    def fit(self, best_time: float | None) -> Quadratic:
        """Fit most closely to the plans whose time is near `best_time`."""
        signs, outputs = self._signs(), self._outputs()
        sizes = self._sizes()
        pair_variance = INTERACTION**2 * sizes.mean() / sizes.sum()
        covariance = (signs * sizes**2) @ signs.T + pair_variance * ((signs * sizes) @ signs.T) ** 2
        level = sizes.sum() ** 2
        distance = np.abs(outputs[:, 0] - _log(best_time or self._today.time))
        noise = NOISE_PER_DISTANCE * distance + LEAST_NOISE * sizes.mean()
        mean = outputs.mean(axis=0)
        weights = np.linalg.solve(covariance + level + np.diag(noise**2), outputs - mean).T
        single = weights @ signs * sizes**2
        pair = pair_variance * ((signs * sizes).T * weights[:, None, :]) @ (signs * sizes)
        return self._in_options(mean + level * weights.sum(axis=1), single, pair)

    def _in_options(self, constant: Floats, single: Floats, pair: Floats) -> Quadratic:
        """Rewrite c + a·s + s·B·s from signs s = 2z − 1 to built options z."""
        diagonal = np.arange(pair.shape[1])
        constant = constant - single.sum(axis=1) + pair.sum(axis=(1, 2))
        single = 2.0 * single - 4.0 * pair.sum(axis=2) + 4.0 * pair[:, diagonal, diagonal]
        pair[:, diagonal, diagonal] = 0.0
        before = (1, 0)
        single, pair = np.pad(single, ((0, 0), before)), np.pad(pair, ((0, 0), before, before))
        return Quadratic(constant, single, 8.0 * pair, self._column)

    def _signs(self) -> Floats:
        """[sample, option]: 1 where built, else -1."""
        count = len(self._candidates)
        columns = self._column[np.arange(count), stacked(self._samples, count)]
        signs = np.full((len(columns), len(self._effects)), -1.0)
        signs[np.arange(len(columns))[:, None], columns] = 1.0
        return signs[:, 1:]

    def _outputs(self) -> Floats:
        """A plan that cuts trips off is given a time worse than all others."""
        times = np.array([_log(each.time) for each in self._samples.values()])
        finite = times[times < inf]
        times[times == inf] = finite.max() + np.ptp(finite) / 2.0 + _TINY
        outcomes = [each.outcomes or self._today.outcomes for each in self._samples.values()]
        return np.column_stack([times, np.array(outcomes) / self.outcome_units])

    def _sizes(self) -> Floats:
        """How large each option's effect may be. One that is idle alone may do much in pairs."""
        effects = self._effects[1:]
        known = effects[~np.isnan(effects)]
        usual = max(known.mean() if len(known) else 0.01, 1e-6)
        return (np.nan_to_num(effects, nan=usual) + usual) / 4.0


def _log(time: float) -> float:
    return float(np.log(max(time, _TINY)))
