from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_appraisals import appraised_problem, period_costs, plain_npv, ranked_by_npv
from random_designs import every_plan, ranked_plans

from dndp_core.design.bounds.cuts import Relaxation
from dndp_core.design.bounds.proof import Proof
from dndp_core.design.evaluation.equilibria import at_gap, solve_plan
from dndp_core.design.search.search import Search
from dndp_core.design.settings import DesignSettings, FirmnessSettings
from dndp_core.design.solve import solve_design

seeds = st.integers(0, 2**32)
ROUNDING = 1e-5  # the default tolerance
ALL_CASES = FirmnessSettings((0.6, 1.5), (0.5, 2.0), (0.0, 0.2), True, True)


class Truth:
    def __init__(self, seed, **kind):
        self.random = np.random.default_rng(seed)
        self.problem, self.terms = appraised_problem(self.random, **kind)
        self.budget = float(self.random.integers(0, 26))
        self.travel, self.is_ambiguous = period_costs(self.problem, self.terms)
        self.today = self.travel[self.problem.candidates.nothing]
        self.whole = plain_npv(self.terms, b"", self.today)
        self.rounding = ROUNDING * self.whole

    def ranked(self, budget=None, **changes):
        if not hasattr(self, "allowed"):
            self.allowed = [
                p for _, _, p in ranked_plans(self.problem, every_plan(self.problem), inf)
            ]
        budget = self.budget if budget is None else budget
        return ranked_by_npv(replace(self.terms, **changes), self.travel, self.allowed, budget)

    def npv(self, plan):
        return plain_npv(self.terms, plan, self.today - self.travel[plan])

    def npv_at(self, time):
        return self.whole - time * self.problem.appraisal.money_per_minute


@given(seeds, st.sampled_from(["plain", "proof alone", "rough", "capacitated", "curves"]))
@settings(max_examples=100)
def test_auto_finds_the_highest_net_present_values(seed, kind):
    truth = Truth(seed, is_capacitated=kind == "capacitated", is_mixed=kind == "curves")
    wanted, other = int(truth.random.choice([1, 3])), float(truth.random.integers(0, 22))
    asked = DesignSettings(truth.budget, tolerance=1e-7, best_plans=wanted, sweep=(other,))
    with pytest.MonkeyPatch.context() as patch:
        for step in ("begin", "run", "settle", "persist") if kind == "proof alone" else ():
            patch.setattr(Search, step, lambda *_: None)
        if kind == "rough":
            patch.setattr("dndp_core.design.problem.LARGE_WORK", 0)
            patch.setattr(Proof, "is_quick", lambda _: False)
        design = solve_design(truth.problem, asked)
    for ranking in design.rankings:
        expected = [npv for npv, _ in truth.ranked(ranking.constraints.budget)[: ranking.wanted]]
        found = ranking.plans[: ranking.wanted]
        for values in (
            [truth.npv(e.evaluation.plan) for e in found],
            [truth.npv_at(e.time) for e in found],
        ):
            assert values == pytest.approx(expected, abs=truth.rounding)
        assert ranking.is_proven() == bool(expected) or truth.is_ambiguous
    best = max((npv for npv, _ in truth.ranked()), default=-inf)
    for each in design.history:
        assert each.lower_bound is None or truth.npv_at(each.lower_bound) >= best - truth.rounding


@given(seeds, st.booleans())
@settings(max_examples=60)
def test_no_cut_or_floor_denies_a_plan_its_value(seed, is_mixed):
    truth = Truth(seed, is_mixed=is_mixed)
    relaxation, plans = Relaxation(truth.problem, lambda: False), list(truth.travel)
    for gap in (0.5, 1e-2, 1e-6):
        plan = plans[truth.random.integers(len(plans))]
        cut = relaxation.cut_at(plan, gap)
        assert all(truth.npv_at(cut.at(e)) >= truth.npv(e) - 1e-9 * truth.whole for e in plans)
        rough = solve_plan(truth.problem, plan, None, 1e-10, at_gap(gap), lambda: None, {})[0]
        assert truth.npv_at(rough.floor) >= truth.npv(plan) - 1e-8 * truth.whole


def shortfalls(seed):
    """By case of firmness: how much better its best plan is than the one that was found."""
    truth = Truth(seed)
    design = solve_design(truth.problem, DesignSettings(truth.budget, firmness=ALL_CASES))
    assert (design.firmness is None) == (not truth.ranked())
    for case, best, _ in design.firmness.rechoices if design.firmness else ():
        terms, travel = truth.terms, truth.travel
        if case.kind == "scenario":
            index = [each.name for each in truth.problem.scenarios].index(case.value)
            travel = {plan: own[[index] * len(own)] for plan, own in travel.items()}
        elif case.kind == "costs":
            terms = replace(terms, costs=case.value * terms.costs)
        else:
            key = {"value_of_time": "time_factor", "discount_rate": "rate"}[case.kind]
            terms = replace(terms, **{key: case.value})
        values = {p: npv for npv, p in ranked_by_npv(terms, travel, truth.allowed, truth.budget)}
        assert (best is None) == (not values)
        yield (max(values.values()) - values[best.plan]) / truth.whole if best else 0.0


@given(seeds)
@settings(max_examples=30)
def test_each_case_of_firmness_has_its_own_best_plan(seed):
    assert max(shortfalls(seed), default=0.0) <= ROUNDING


def test_among_many_plans_the_search_nearly_always_finds_it(monkeypatch):
    monkeypatch.setattr("dndp_core.design.firmness.rechoosing.MOST_LISTED", 0)
    found = np.array([each for seed in range(30) for each in shortfalls(seed)])
    assert np.mean(found <= ROUNDING) >= 0.99


@given(seeds)
@settings(max_examples=30)
def test_an_option_stays_just_under_its_cost_rise_and_drops_out_just_over(seed):
    truth = Truth(seed)
    design = solve_design(truth.problem, DesignSettings(truth.budget, firmness=ALL_CASES))
    for (project, choice), rise in design.firmness.cost_rises.items() if design.firmness else ():
        margin = 1e-4 + 1e-3 * rise.amount
        for amount, stays in ((rise.amount - margin, True), (rise.amount + margin, False)):
            costs = truth.terms.costs.copy()
            costs[project, choice] += max(amount, 0.0)
            ranked = truth.ranked(costs=costs)
            sides = [
                [v for v, p in ranked if (p[project] == choice) == has]
                for has in (stays, not stays)
            ]
            winner, loser = (max(each, default=-inf) for each in sides)
            assert winner >= loser - truth.rounding
