from dataclasses import replace
from itertools import count
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cities import bpr_links, demand_of, network_of
from random_designs import every_plan, random_problem, ranked_plans, with_real_buses

from dndp_core.design.bounds.cuts import Cut, Relaxation
from dndp_core.design.bounds.proof import Proof
from dndp_core.design.problem import DesignProblem
from dndp_core.design.search.search import Search
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.model.errors import StoppedError
from dndp_core.model.projects import Candidates, Edit, Option, Project, with_choice
from dndp_core.model.scenario import Scenario

seeds = st.integers(0, 2**32)
ROUNDING = 1e-6


def question(seed, is_capacitated=False, limit_chance=0.2, is_mixed=False, **changes):
    random = np.random.default_rng(seed)
    problem = random_problem(random, is_capacitated, limit_chance, is_mixed)
    budget, other = random.integers(0, 22, 2).astype(float)
    asked = DesignSettings(
        budget,
        tolerance=1e-7,
        best_plans=int(random.choice([1, 1, 4])),
        sweep=(other,) if random.random() < 0.3 else (),
    )
    return problem, replace(asked, **changes)


def assert_is_the_best(problem, asked):
    truth, design = every_plan(problem), solve_design(problem, asked)
    for ranking in design.rankings:
        expected = ranked_plans(problem, truth, ranking.constraints.budget)
        found = ranking.plans[: ranking.wanted]
        assert ranking.is_complete
        times = [time for time, _, _ in expected[: ranking.wanted]]
        assert [each.time for each in found] == pytest.approx(times, rel=ROUNDING)
        assert {each.evaluation.plan for each in found} <= {plan for _, _, plan in expected}
        if expected:
            # Flat links can leave a plan's time open by more than the tolerance.
            spread = ranking.most_doubtful.time_spread if ranking.most_doubtful else 0.0
            assert ranking.is_proven() or ranking.tolerance * times[0] < spread < inf
            assert ranking.lower_bound <= times[0] * (1 + ROUNDING)
            ties = [cost for time, cost, _ in expected if time <= times[0] * (1 + 1e-8)]
            assert found[0].cost <= min(ties)
    assert_bounds_hold(problem, asked, truth, design)
    return truth, design


def assert_bounds_hold(problem, asked, truth, design):
    best = min((time for time, _, _ in ranked_plans(problem, truth, asked.budget)), default=inf)
    bounds = [each.lower_bound for each in design.history if each.lower_bound is not None]
    assert max(bounds, default=0.0) <= best * (1 + ROUNDING)


def without_search(patch):
    """The search nearly always finds the best plan, which would hide a faulty proof."""
    for step in ("begin", "run", "settle", "persist"):
        patch.setattr(Search, step, lambda *_: None)


@given(seeds)
@settings(max_examples=100)
def test_auto_finds_what_trying_every_plan_finds(seed):
    problem, asked = question(seed)
    truth, design = assert_is_the_best(problem, asked)
    nothing = problem.candidates.nothing
    for option, worth in design.worth.items():
        saving = truth[nothing][0] - truth[with_choice(nothing, *option)][0]
        assert worth.alone == pytest.approx(saving, abs=ROUNDING * truth[nothing][0])
    for step in design.build_order:
        assert step.evaluation.time == pytest.approx(truth[step.evaluation.plan][0], rel=ROUNDING)


@given(seeds)
@settings(max_examples=100)
def test_the_proof_alone_finds_it_too(seed):
    with pytest.MonkeyPatch.context() as patch:
        without_search(patch)
        assert_is_the_best(*question(seed))


@given(seeds)
@settings(max_examples=25)
def test_the_method_enumerate_finds_it_too(seed):
    assert_is_the_best(*question(seed, method="enumerate"))


@given(seeds)
@settings(max_examples=40)
def test_auto_finds_it_under_hard_capacities(seed):
    assert_is_the_best(*question(seed, is_capacitated=True))
    assert_cuts_hold(seed, is_capacitated=True)


@given(seeds, st.booleans())
@settings(max_examples=12)
def test_the_proof_and_its_cuts_hold_with_observed_buses_and_lanes_from_parking(
    seed, is_capacitated
):
    random = np.random.default_rng(seed)
    problem = random_problem(random, is_capacitated, is_mixed=seed % 2, lane_chance=1.0)
    problem = with_real_buses(random, problem)
    with pytest.MonkeyPatch.context() as patch:
        if seed % 3:
            without_search(patch)
        truth, _ = assert_is_the_best(problem, DesignSettings(float(seed % 22), tolerance=1e-7))
    relaxation, plans = Relaxation(problem, lambda: False), list(truth)
    for index in random.choice(len(plans), 3):
        if cut := relaxation.cut_at(plans[index]):
            assert all(cut.at(plan) <= time * (1 + ROUNDING) for plan, (time, _) in truth.items())


@given(seeds, st.booleans())
@settings(max_examples=30)
def test_auto_finds_it_with_tolls_weights_and_limits_together(seed, is_capacitated):
    problem, asked = question(seed, is_capacitated, limit_chance=1.0)
    roads = problem.network.road_of[: problem.network.link_count - is_capacitated]
    problem.network.bias[:, : len(roads)] = np.random.default_rng(seed).integers(3, size=99)[roads]
    assert_is_the_best(problem, asked)


@given(seeds, st.booleans())
@settings(max_examples=60)
def test_a_large_networks_rough_equilibria_change_neither_plan_nor_proof(seed, is_searched):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dndp_core.design.problem.LARGE_WORK", 0)
        patch.setattr(Proof, "is_quick", lambda _: not is_searched)
        problem, asked = question(seed)
        truth, design = assert_is_the_best(problem, asked)
    nothing = problem.candidates.nothing
    for option, worth in design.worth.items():
        saving = truth[nothing][0] - truth[with_choice(nothing, *option)][0]
        assert worth.alone == pytest.approx(saving, abs=worth.error + ROUNDING * truth[nothing][0])


@given(seeds)
@settings(max_examples=60)
def test_the_search_alone_keeps_to_options_rules_and_limits(seed):
    problem, asked = question(seed, ends_when_settled=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Proof, "is_quick", lambda _: False)
        patch.setattr(Proof, "is_in_reach", lambda *_: False)
        patch.setattr(Proof, "complete", lambda *_: None)
        ranking = solve_design(problem, asked).rankings[0]
    allowed = {plan: t for t, _, plan in ranked_plans(problem, every_plan(problem), asked.budget)}
    assert {each.evaluation.plan for each in ranking.plans[:5]} <= allowed.keys()
    if ranking.is_settled:
        least = min(allowed.values()) * (1 + ROUNDING)
        assert ranking.best.time - ranking.estimated_regret <= least


def assert_cuts_hold(seed, is_capacitated=False, is_mixed=False):
    random = np.random.default_rng(seed)
    problem = random_problem(random, is_capacitated, is_mixed=is_mixed)
    truth, relaxation = every_plan(problem), Relaxation(problem, lambda: False)
    plans = list(truth)
    for gap in (0.5, 1e-2, 1e-6, 1e-6):
        plan = plans[random.integers(len(plans))]
        cut = relaxation.cut_at(plan, gap)
        assert (cut is None) == (truth[plan][0] == inf)
        assert not cut or all(cut.at(each) <= truth[each][0] * (1 + 1e-9) for each in plans)


@given(seeds)
@settings(max_examples=100)
def test_no_cut_is_above_the_time_of_any_plan(seed):
    assert_cuts_hold(seed)


@given(seeds, st.sampled_from([False, False, True]), st.booleans())
@settings(max_examples=100)
def test_auto_finds_it_with_mixed_functions_and_curves(seed, is_capacitated, is_searched):
    assert_cuts_hold(seed, is_capacitated, is_mixed=True)
    with pytest.MonkeyPatch.context() as patch:
        if not is_searched:
            without_search(patch)
        assert_is_the_best(*question(seed, is_capacitated, is_mixed=True))


@pytest.mark.parametrize("check", [assert_cuts_hold, lambda s: assert_is_the_best(*question(s))])
@pytest.mark.parametrize(("lift", "savings"), [(1.02, 1.0), (1.0, 0.5)])
def test_a_broken_bound_is_caught(monkeypatch, check, lift, savings):
    sound = Relaxation.cut_at

    def broken(self, plan, *gap):
        if cut := sound(self, plan, *gap):
            return Cut(cut.constant * lift, np.where(cut.terms < 0, savings, 1.0) * cut.terms)

    monkeypatch.setattr(Relaxation, "cut_at", broken)
    with pytest.raises(AssertionError):
        for seed in range(40):
            check(seed)


@given(seeds, st.integers(1, 150))
@settings(max_examples=60)
def test_a_cancelled_run_has_a_true_plan_and_a_true_bound(seed, patience):
    problem, asked = question(seed)
    truth, looks = every_plan(problem), count()
    try:
        design = solve_design(problem, asked, is_cancelled=lambda: next(looks) > patience)
    except StoppedError:
        return
    assert_bounds_hold(problem, asked, truth, design)
    ranking, expected = design.rankings[0], ranked_plans(problem, truth, asked.budget)
    if ranking.best:
        assert ranking.lower_bound is not None
        assert ranking.best.evaluation.plan in {plan for _, _, plan in expected}
        assert ranking.best.time == pytest.approx(truth[ranking.best.evaluation.plan][0])
        assert not ranking.is_proven() or ranking.best.time == pytest.approx(expected[0][0])


@given(seeds)
@settings(max_examples=15)
def test_threads_change_nothing(seed):
    one, two = (solve_design(*question(seed, threads=threads)) for threads in (1, 2))
    assert one.equilibria == two.equilibria
    assert [e.evaluation for e in one.rankings[0].plans] == [
        e.evaluation for e in two.rankings[0].plans
    ]


@pytest.mark.parametrize(("is_open", "plan"), [(0, b"\0"), (1, b"\1")])
def test_braess_link_is_left_unbuilt_or_closed(is_open, plan):
    slopes, times = np.array([10, 1, 1, 1, 10]), np.array([1e-9, 50, 50, 10, 1e-9])
    links = bpr_links(times, 1, slopes / times, 1)
    links["access"][3] = is_open
    switch = Project("middle", (Option("", 1.0, (Edit(3, {"access": 1 - is_open}),)),))
    problem = DesignProblem(
        network_of([0, 0, 2, 2, 3], [2, 3, 1, 3, 1], links),
        (Scenario("", demand_of([(0, 0, 1, 6)]), links),),
        Candidates((switch,)),
    )
    _, design = assert_is_the_best(problem, DesignSettings(budget=5.0))
    best = design.rankings[0].best
    assert (best.evaluation.plan, best.time) == (plan, pytest.approx(6 * 83))
    assert design.worth[0, 1].makes_worse == (not is_open)
