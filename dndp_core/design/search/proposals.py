"""The untried plans that the surrogate likes best, or cannot yet rule out."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from dndp_core.design.evaluation.equilibria import TIE
from dndp_core.design.ranking import Ranking
from dndp_core.design.search.annealing import Chains, Landscape, anneal
from dndp_core.design.search.forecast_errors import ForecastErrors
from dndp_core.design.search.quadratic import built_columns
from dndp_core.design.search.surrogate import Fit
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Candidates, Choices, Plan, choices_of, stacked

# By chain: its first temperature, as a share of the usual option's effect, and how much it favours
# plans that are far from the best one and so more in doubt.
TEMPERATURES = np.array([0.01, 0.3, 0.1, 0.3, 0.3, 1.0])
BOLDNESS = np.array([0.0, 0.0, 0.1, 0.25, 0.5, 1.0])
PLANS_PER_CHAIN = 24
# Annealing can miss a plan that it has found before, so the best of each round are kept.
CARRIED_OVER = 48
MOVES_PER_PAIR, LEAST_MOVES, MOST_MOVES = 4, 400, 1_000_000


class Proposals(NamedTuple):
    plans: Choices
    forecasts: Floats  # [plan, output]
    doubts: Floats
    optimistic_log_times: Floats  # the forecasts less their margins

    def best(self, count: int) -> "Proposals":
        """By turns the plan with the best forecast, and the one that might be best."""
        orders = np.argsort(
            [self.forecasts[:, 0], self.optimistic_log_times], axis=1, kind="stable"
        )
        return self.at(list(dict.fromkeys(orders.T.ravel().tolist()))[:count])

    def at(self, places: list[int]) -> "Proposals":
        plans, *figures = self
        return Proposals(plans[places], *(each[places] for each in figures))


class Proposer:
    def __init__(self, candidates: Candidates, outcome_units: Floats) -> None:
        self._candidates, self._outcome_units = candidates, outcome_units
        self._random = np.random.default_rng(0)
        self._keys = self._random.integers(-(2**63), 2**63 - 1, candidates.costs.shape)
        self._carried: list[Plan] = []

    def propose(
        self,
        ranking: Ranking,
        fit: Fit,
        errors: ForecastErrors,
        tried: Collection[Plan],
        least: int,
    ) -> Proposals:
        """Plans that obey the rules, and may meet the limits. Each chain finds at least `least`."""
        start = choices_of(ranking.best.evaluation.plan if ranking.best else ranking.least_plan)
        centre = built_columns(fit.column, start[None])[0]
        landscape = self._landscape(ranking, fit, centre, tried)
        caps = np.append(np.inf, np.array(ranking.caps) / self._outcome_units)
        chains = self._chains(fit, start, centre, caps, errors.margins())
        found, scores = anneal(landscape, chains, max(PLANS_PER_CHAIN, least), self._random)
        distinct = dict.fromkeys([*self._carried, *map(bytes, found[scores < np.inf])])
        plans = stacked((plan for plan in distinct if plan not in tried), len(start))
        plans = ranking.constraints.allowed_among(plans)
        if len(plans) == 0:
            return Proposals(plans, np.empty((0, len(caps))), np.empty(0), np.empty(0))
        forecasts, doubts = fit.forecast(plans)
        optimistic = errors.optimistic(forecasts, doubts)
        may_pass = (optimistic <= caps).all(axis=1) | (ranking.best is None)
        proposals = Proposals(plans, forecasts, doubts, optimistic[:, 0])
        proposals = proposals.at(np.flatnonzero(may_pass).tolist())
        self._carried = list(map(bytes, proposals.best(CARRIED_OVER).plans))
        return proposals

    def _landscape(
        self, ranking: Ranking, fit: Fit, centre: Floats, tried: Collection[Plan]
    ) -> Landscape:
        constraints, count = ranking.constraints, len(self._candidates)
        largest = np.abs(constraints.usage).max(axis=(1, 2))
        scale = 1.0 / np.where(largest > 0.0, largest, 1.0)
        return Landscape(
            model=fit.expanded_at(centre),
            choice_counts=self._candidates.choice_counts,
            usage=np.ascontiguousarray(constraints.usage.transpose(1, 2, 0) * scale),
            at_most=constraints.at_most * scale,
            keys=self._keys,
            seen=np.sort(self._keys[np.arange(count), stacked(tried, count)].sum(axis=1)),
        )

    def _chains(
        self, fit: Fit, start: Choices, centre: Floats, caps: Floats, margins: Floats
    ) -> Chains:
        """Doubt grows about in step with the weight of the options changed, so it is a tilt."""
        covariance, shape = fit.covariance, (len(BOLDNESS), len(centre))
        doubts = covariance.interaction * covariance.weights
        boldness = BOLDNESS[:, None] * self._random.exponential(size=shape)
        # Of equally quick plans the smaller is better.
        tilt = margins[0] * boldness * doubts * (2.0 * centre - 1.0) + TIE * (doubts > 0.0)
        usual = float(np.median(covariance.sizes[1:]))
        return Chains(
            start,
            tilt,
            caps + np.outer(BOLDNESS, margins) * 3.0 * np.median(doubts[1:]),
            TEMPERATURES * usual,
            4.0 * usual,
            int(np.clip(MOVES_PER_PAIR * len(centre) ** 2, LEAST_MOVES, MOST_MOVES)),
        )
