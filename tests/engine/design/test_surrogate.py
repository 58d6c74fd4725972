"""The search's parts, on made-up times whose best plan is known by listing them all."""

from itertools import product
from math import exp

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_designs import grid_with_widenings

from dndp_core.design.bounds.plan_count import count_plans_under
from dndp_core.design.evaluation.equilibria import Evaluation
from dndp_core.design.evaluation.precision import Precision
from dndp_core.design.problem import Constraints
from dndp_core.design.ranking import Ranking
from dndp_core.design.search.forecast_errors import ForecastErrors
from dndp_core.design.search.proposals import Proposer
from dndp_core.design.search.quadratic import built_columns
from dndp_core.design.search.surrogate import Surrogate
from dndp_core.model.projects import Candidates, Option, Project
from dndp_core.model.rules import Rule

seeds = st.integers(0, 2**32)


class MadeUp:
    """Eight projects of one or two options, whose log time has single and pairwise terms."""

    def __init__(self, seed, sample_count=250):
        random = np.random.default_rng(seed)
        costs = [random.uniform(1, 5, count) for count in (1, 2) * 4]
        projects = (Project("", tuple(Option("", cost, ()) for cost in own)) for own in costs)
        candidates = Candidates(tuple(projects))
        self.plans = np.array(list(product(*map(range, candidates.choice_counts))), np.uint8)
        today = Evaluation(candidates.nothing, 1.0, 1.0, 0.0, True)
        precision = Precision(grid_with_widenings(2), None)
        surrogate = Surrogate(candidates, today, candidates.empty_table(), precision)
        built = built_columns(surrogate.column, self.plans)
        pairs = np.triu(random.normal(0, 0.002, (13, 13)), 1)
        self.log_times = built @ random.uniform(-0.03, 0.005, 13) + (built @ pairs * built).sum(1)
        for alone in np.flatnonzero(built.sum(axis=1) == 1):
            time = exp(self.log_times[alone])
            surrogate.learn_effect(today, Evaluation(bytes(self.plans[alone]), time, time, 0, True))
        budget = Rule("budget", candidates.costs, 12.0)
        self.is_affordable = np.array([budget.allows(bytes(plan)) for plan in self.plans])
        self.ranking = Ranking(candidates, Constraints((budget,)), (), 1, 1e-5)
        self.ranking.offer(today, ())
        self.is_seen = np.isin(range(len(built)), [0, *random.choice(len(built), sample_count)])
        for plan, value in zip(self.plans[self.is_seen], self.log_times[self.is_seen], strict=True):
            evaluation = Evaluation(bytes(plan), exp(value), exp(value), 0.0, True)
            surrogate.learn(evaluation)
            self.ranking.offer(evaluation, ())
        self.fit = [surrogate.fit() for _ in range(8)][-1]


@given(seeds)
@settings(max_examples=10)
def test_unseen_plans_are_forecast_within_their_doubt(seed):
    case = MadeUp(seed)
    forecasts, doubts = case.fit.forecast(case.plans[~case.is_seen])
    errors = forecasts[:, 0] - case.log_times[~case.is_seen]
    assert errors.std() < 0.05 * case.log_times.std()
    assert np.abs(errors / doubts).max() < 4.5
    assert np.median(doubts) < 0.2 * case.log_times.std()


@given(seeds, st.integers(0, 1295))
@settings(max_examples=10)
def test_the_expansion_is_the_forecast_within_two_options_of_its_centre(seed, place):
    case = MadeUp(seed, 60)
    built = built_columns(case.fit.column, case.plans)
    near = case.plans[np.abs(built - built[place]).sum(axis=1) <= 2]
    quadratic, forecasts = case.fit.expanded_at(built[place]), case.fit.forecast(near)[0][:, 0]
    assert quadratic.log_times(near) == pytest.approx(forecasts, abs=1e-7)
    assert [quadratic.time(bytes(plan)) for plan in near] == pytest.approx(np.exp(forecasts))


@given(seeds)
@settings(max_examples=15)
def test_proposals_are_new_and_affordable_and_hold_the_best_such_plan(seed):
    case = MadeUp(seed)
    proposer, tried = Proposer(case.ranking.candidates, np.empty(0)), case.plans[case.is_seen]
    proposals = proposer.propose(
        case.ranking, case.fit, ForecastErrors(1), set(map(bytes, tried)), 4
    )
    is_open = case.is_affordable & ~case.is_seen
    assert set(map(bytes, proposals.plans)) <= set(map(bytes, case.plans[is_open]))
    best = case.plans[is_open][case.log_times[is_open].argmin()]
    assert bytes(best) in map(bytes, proposals.best(8).plans)


@given(seeds, st.sampled_from([0.05, 0.3, 1.0]))
@settings(max_examples=15)
def test_the_count_of_quick_plans_is_near_the_true_one(seed, share):
    case = MadeUp(seed)
    guess = case.fit.expanded_at(np.append(0.0, np.full(12, 0.4)))
    times = np.exp(guess.log_times(case.plans[case.is_affordable]))
    level = np.quantile(times, share)
    count = count_plans_under(level, guess, case.ranking)
    assert count == pytest.approx((times <= level).sum(), rel=0.5)


def test_wrong_forecasts_widen_the_margin_and_right_ones_do_not_narrow_it():
    errors, doubts, zeros = ForecastErrors(1), np.full(20, 0.5), np.zeros((20, 1))
    assert not errors.are_measured
    errors.check(zeros, doubts, zeros)
    assert (errors.are_measured, errors.margins()[0]) == (True, 4.5)
    errors.check(zeros[:2], doubts[:2], np.array([[-4.0], [np.inf]]))
    assert (errors.checks, errors.margins()[0]) == (21, 1.5 * 8)


def test_no_plan_is_hoped_to_beat_its_forecast_by_far_more_than_any_has_missed_it():
    errors, zeros = ForecastErrors(1), np.zeros((20, 1))
    errors.check(zeros, np.ones(20), zeros + 0.1)
    optimistic = errors.optimistic(np.full((2, 1), 7.0), np.array([0.01, 100.0]))
    assert optimistic[:, 0] == pytest.approx([7 - 0.045, 7 - 0.45])
