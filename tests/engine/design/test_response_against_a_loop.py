from math import inf

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from random_appraisals import appraised
from random_responses import (
    all_plans,
    demand_and_benefit,
    responding_problem,
    settled_state,
    today_of,
)

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.design.bounds.cuts import Relaxation
from dndp_core.design.evaluation.equilibria import EXACT, solve_plan
from dndp_core.design.evaluation.pivot import pivoted
from dndp_core.design.search.search import Search
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design

seeds = st.integers(0, 2**32)
kinds = st.sampled_from(
    ["elasticity", "shift", "elasticity shift", "ridership", "elasticity ridership"]
)


def solved(problem, plan, starts=None):
    return solve_plan(problem, plan, starts, 1e-10, EXACT, lambda: None, {})


@given(seeds, kinds)
@settings(max_examples=50)
def test_trips_and_benefit_are_those_of_a_plain_loop(seed, kind):
    random = np.random.default_rng(seed)
    problem, starts = pivoted(responding_problem(random, kind), 1e-12, lambda: False)
    plan = random.choice(np.array(all_plans(problem)[1:], object))
    today, (evaluation, equilibria) = (
        solved(problem, problem.candidates.nothing)[0],
        solved(problem, plan, starts),
    )
    benefit = 0.0
    for scenario, own in zip(problem.scenarios, equilibria, strict=False):
        before = today_of(problem, scenario)
        after = settled_state(problem, scenario, before, plan)
        trips, passengers, gain = demand_and_benefit(problem, scenario, before, after)
        assert own.traffic().demand.trips == pytest.approx(trips, rel=1e-5, abs=1e-6)
        if scenario.transit:
            assert own.assignment.transit.trips == pytest.approx(passengers, rel=1e-5, abs=1e-6)
        benefit += scenario.weight * (gain + time_saved_by_the_rest(problem, before, after))
    if evaluation.time < inf:
        slack = 1e-6 * today.time + today.time_spread + evaluation.time_spread
        assert evaluation.gap <= 1e-9
        assert today.time - evaluation.time == pytest.approx(benefit, abs=slack)
        assert today.minutes[1] - evaluation.minutes[1] == pytest.approx(benefit, abs=slack)


def time_saved_by_the_rest(problem, before, after):
    """Classes that do not respond count their time without any bias, which depends on the split."""
    weights = before.traffic.demand.weight_per_pce.copy()
    weights[problem.response.responding_classes] = 0.0

    def minutes(traffic):
        equilibrium = Equilibrium(Assignment.of(problem.network, traffic.demand), traffic.links)
        split = Ties(equilibrium.solve(1e-12), lambda: None).resolve(True)
        return weights @ split.flows @ split.times

    return minutes(before.traffic) - minutes(after.traffic)


@given(seeds)
@settings(max_examples=20)
def test_today_is_reproduced_exactly_and_mode_shift_loses_nobody(seed):
    random = np.random.default_rng(seed)
    problem, _ = pivoted(responding_problem(random, "shift"), 1e-10, lambda: False)
    scenario, shift = problem.scenarios[0], problem.response.mode_shift

    def people(equilibrium):
        traffic = equilibrium.traffic()
        cars = traffic.demand.trips[traffic.demand.vehicle_class == 0].sum()
        return shift.occupancy * cars + traffic.rides.hop_passengers.sum()

    planned = solved(problem, problem.candidates.everything)[1]
    today = solved(problem, problem.candidates.nothing, tuple(e.warm_start() for e in planned))[1][
        0
    ]
    assert today.traffic().demand.trips.tolist() == scenario.demand.trips.tolist()
    assert today.assignment.transit.trips.tolist() == scenario.transit.trips.tolist()
    assert [people(each) for each in planned[:1]] in ([], pytest.approx([people(today)], rel=1e-12))


@given(seeds, kinds, st.booleans(), st.booleans())
@example(602, "elasticity", True, True)  # Settling the flows widens the trips' gap.
@settings(max_examples=40)
def test_auto_finds_what_trying_every_plan_finds_and_no_cut_is_too_high(
    seed, kind, is_searched, in_money
):
    random = np.random.default_rng(seed)
    problem = responding_problem(random, kind, is_mixed=seed % 3 == 0)
    problem = appraised(random, problem)[0] if in_money else problem
    asked = DesignSettings(float(random.integers(22)), tolerance=1e-6, best_plans=2)
    with pytest.MonkeyPatch.context() as patch:
        for step in () if is_searched else ("begin", "run", "settle", "persist"):
            patch.setattr(Search, step, lambda *_: None)
        ranking = solve_design(problem, asked).rankings[0]
    problem, starts = pivoted(problem, 1e-10, lambda: False)
    every = {plan: solved(problem, plan, starts)[0] for plan in all_plans(problem)}
    times = {plan: each.time for plan, each in every.items()}
    allowed = sorted(
        t for p, t in times.items() if t < inf and not ranking.constraints.broken_by(p)
    )
    assert [times[e.evaluation.plan] for e in ranking.plans[:2]] == pytest.approx(
        allowed[:2], rel=2e-6
    )
    assert ranking.is_proven() == bool(allowed) or any(each.spreads for each in every.values())
    relaxation = Relaxation(problem, lambda: False)
    for gap, plan in zip(
        (0.5, 1e-3, 1e-6), random.permutation(np.array(list(times), object)), strict=False
    ):
        cut = relaxation.cut_at(plan, gap)
        assert not cut or all(cut.at(each) <= time * (1 + 1e-8) for each, time in times.items())
