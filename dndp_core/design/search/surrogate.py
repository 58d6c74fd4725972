"""A forecast of any plan's time and outcomes, with its doubt, from the plans evaluated so far.

It is a Gaussian process on log time. Each option has an effect of its own, and on top of that plans
are the more alike the fewer options they differ in, the large ones above all. That second part
holds the interactions of pairs, of triples and so on, each order weaker than the last.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtrs

from dndp_core.design.evaluation.equilibria import Evaluation
from dndp_core.design.evaluation.precision import Precision
from dndp_core.design.search.quadratic import Quadratic, built_columns
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.projects import Candidates, Choices, Plan, stacked

# Samples kept: the first so many per option, which span all projects, and the quickest others.
SPANNING_PER_OPTION, MOST_SPANNING, QUICKEST_KEPT = 3, 2000, 300
# Plans that differ in every option have this logarithm of their interactions' correlation.
DISSIMILARITY = 2.0
# Before any data: the interactions' spread, as a share of all options' effects together.
FIRST_INTERACTION = 0.2
# An option is taken to be at least this share of the usual size: idle alone, it may work in pairs.
LEAST_SIZE = 0.3
# An evaluation's likely error is this many standard deviations.
DEVIATIONS_PER_ERROR = 10.0
# No time is trusted to less than this share of the usual option's effect.
LEAST_NOISE = 1e-3
_TINY = 1e-9


class _Covariance(NamedTuple):
    """Its arrays are by column."""

    sizes: Floats
    guesses: Floats  # a guess at all effects at once, whose factor is learnt
    weights: Floats
    interaction: float

    def of_effects(self, one: Floats, other: Floats) -> Floats:
        one, other = one - 0.5, other - 0.5
        own = (one * self.sizes**2) @ other.T + np.outer(one @ self.guesses, other @ self.guesses)
        return own + self.sizes.sum() ** 2

    def of_interactions(self, one: Floats, other: Floats) -> Floats:
        shared = (one * self.weights) @ other.T
        distance = (one @ self.weights)[:, None] + other @ self.weights - 2.0 * shared
        return self.interaction**2 * np.exp(-distance)

    def variances(self, built: Floats) -> Floats:
        own = (self.sizes**2).sum() / 4.0 + ((built - 0.5) @ self.guesses) ** 2
        return own + self.sizes.sum() ** 2 + self.interaction**2


class Fit(NamedTuple):
    column: Ints
    covariance: _Covariance
    samples: Floats  # [sample, column]
    factor: Floats  # Cholesky's, of the samples' covariance
    mean: Floats  # by output
    loadings: Floats  # [sample, output]
    known: Floats  # by column: an effect on the first output that needs no learning

    def forecast(self, plans: Choices) -> tuple[Floats, Floats]:
        """The outputs [plan, output], and by plan a doubt that is in proportion to their errors."""
        built, covariance = built_columns(self.column, plans), self.covariance
        shared = covariance.of_effects(built, self.samples)
        shared += covariance.of_interactions(built, self.samples)
        explained = (dtrtrs(self.factor, shared.T, lower=1)[0] ** 2).sum(axis=0)
        least = (LEAST_NOISE * np.median(covariance.sizes[1:])) ** 2
        doubts = np.sqrt(np.maximum(covariance.variances(built) - explained, least))
        forecasts = self.mean + shared @ self.loadings
        forecasts[:, 0] += built @ self.known
        return forecasts, doubts

    def expanded_at(self, centre: Floats) -> Quadratic:
        """The forecast's terms up to pairs, around the chance `centre` [column] of each option."""
        covariance, samples = self.covariance, self.samples
        # A sample's interactions are a product over columns, each factor linear in that column.
        unlike = np.exp(-covariance.weights)
        if_unbuilt, if_built = np.where(samples, unlike, 1.0), np.where(samples, 1.0, unlike)
        factors = if_unbuilt + centre * (if_built - if_unbuilt)
        rates = (if_built - if_unbuilt) / factors
        parts = covariance.interaction**2 * self.loadings.T * factors.prod(axis=1)
        pair = (rates.T * parts[:, None, :]) @ rates
        pair[:, np.arange(len(centre)), np.arange(len(centre))] = 0.0
        pull = self.loadings.T @ (samples - 0.5)
        slope = pull * covariance.sizes**2 + np.outer(pull @ covariance.guesses, covariance.guesses)
        slope += parts @ rates
        value = self.mean + parts.sum(axis=1)
        value += covariance.of_effects(centre[None], samples)[0] @ self.loadings
        constant = value - slope @ centre + pair @ centre @ centre / 2.0
        single = slope - pair @ centre
        single[0] += self.known
        return Quadratic(constant, single, pair, self.column)


class Surrogate:
    def __init__(
        self, candidates: Candidates, today: Evaluation, guesses: Floats, precision: Precision
    ) -> None:
        """`guesses` [project, choice] is a rough guess of each option's saving."""
        self._project_count, self._today, self._precision = len(candidates), today, precision
        is_option = candidates.exists & (np.arange(candidates.exists.shape[1]) > 0)
        self.column = np.where(is_option, is_option.cumsum().reshape(is_option.shape), 0)
        # A guess from a bound can be far more than there is to save.
        shares = np.abs(guesses[is_option]) / (today.time or 1.0)
        self._guesses = np.append(0.0, np.sign(guesses[is_option]) * shares / (1.0 + shares))
        self._effects = np.full(len(self._guesses), np.nan)  # the largest seen, by column
        self._samples: dict[Plan, Evaluation] = {today.plan: today}
        self._interaction_share = FIRST_INTERACTION
        self.outcome_units = np.array([abs(value) or 1.0 for value in today.outcomes])

    def learn(self, evaluation: Evaluation) -> None:
        known = self._samples.get(evaluation.plan)
        if known is None or evaluation.gap <= known.gap:
            self._samples[evaluation.plan] = evaluation
        spanning = min(SPANNING_PER_OPTION * len(self._effects), MOST_SPANNING)
        if len(self._samples) > spanning + QUICKEST_KEPT * 4 // 3:
            samples = list(self._samples.values())
            quickest = sorted(samples[spanning:], key=lambda each: each.time)[:QUICKEST_KEPT]
            self._samples = {each.plan: each for each in samples[:spanning] + quickest}

    def learn_effect(self, one: Evaluation, other: Evaluation) -> None:
        """From two plans that differ in one project."""
        if max(one.time, other.time) < inf:
            choices = enumerate(zip(one.plan, other.plan, strict=True))
            columns = [self.column[p, c] for p, pair in choices if len(set(pair)) > 1 for c in pair]
            effect = abs(log_time(one.time) - log_time(other.time))
            # A charge may cancel a project's saving, but not its interactions.
            uncharged = log_time(other.time - other.charge + one.charge)
            effect = max(effect, abs(log_time(one.time) - uncharged))
            self._effects[columns] = np.fmax(self._effects[columns], effect)

    def outputs_of(self, evaluations: list[Evaluation]) -> Floats:
        """[evaluation, output]."""
        outcomes = np.array([each.outcomes or self._today.outcomes for each in evaluations])
        times = np.log(np.maximum([each.time for each in evaluations], _TINY))
        return np.column_stack([times, outcomes / self.outcome_units])

    def fit(self) -> Fit:
        evaluations, covariance = list(self._samples.values()), self._covariance()
        samples = built_columns(self.column, stacked(self._samples, self._project_count))
        outputs, noise = self._observations(evaluations, covariance.sizes)
        interactions = covariance.of_interactions(samples, samples)
        factor = _cholesky(covariance.of_effects(samples, samples) + interactions, noise**2)
        mean = outputs.mean(axis=0)
        loadings = dpotrs(factor, outputs - mean, lower=1)[0]
        self._learn_interaction(loadings[:, 0] @ interactions @ loadings[:, 0], len(samples))
        return Fit(
            self.column, covariance, samples, factor, mean, loadings, np.zeros(len(self._effects))
        )

    def _observations(self, evaluations: list[Evaluation], sizes: Floats) -> tuple[Floats, Floats]:
        """Outputs and their noise. A plan that cuts trips off counts, loosely, as the worst."""
        outputs = self.outputs_of(evaluations)
        noise = np.array([self._precision.share_off(each) for each in evaluations])
        noise = noise / DEVIATIONS_PER_ERROR + LEAST_NOISE * np.median(sizes[1:])
        is_cut_off, finite = outputs[:, 0] == inf, outputs[outputs[:, 0] < inf, 0]
        outputs[is_cut_off, 0] = finite.max() + np.ptp(finite) / 2.0 + _TINY
        noise[is_cut_off] += np.median(sizes[1:])
        return outputs, noise

    def _covariance(self) -> _Covariance:
        effects = np.where(np.isnan(self._effects), np.abs(self._guesses) / 2.0, self._effects)[1:]
        # The mean of roots, since one project may save more than all the others.
        usual = max(np.sqrt(effects).mean() ** 2, 1e-6)
        sizes = np.append(0.0, effects + LEAST_SIZE * usual)
        weights = DISSIMILARITY * sizes / sizes.sum()
        return _Covariance(sizes, self._guesses, weights, self._interaction_share * sizes.sum())

    def _learn_interaction(self, misfit: float, sample_count: int) -> None:
        """Half a step of MacKay's update, on the samples that the options' effects leave over."""
        spare = sample_count - len(self._effects)
        if spare >= 4:
            factor = np.clip(max(misfit, 0.0) / spare, 1 / 16, 16.0) ** 0.25
            self._interaction_share = float(np.clip(self._interaction_share * factor, 0.003, 3.0))


def _cholesky(covariance: Floats, variances: Floats) -> Floats:
    """Noise is added until rounding errors no longer spoil the factor."""
    jitter = 1e-14 * covariance.diagonal().max()
    while True:
        factor, failure = dpotrf(covariance + np.diag(variances + jitter), lower=1, overwrite_a=1)
        if not failure or not jitter < inf:
            return np.asarray(factor)
        jitter *= 100.0


def log_time(time: float) -> float:
    return float(np.log(max(time, _TINY)))
