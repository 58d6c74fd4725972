"""`sobb`, `soic`, `mkkt` and `rlt`."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from published_networks import (
    GAO_ANSWERS,
    gao_plan,
    wang_capacities,
    write_gao,
    write_wang,
)
from random_cities import bpr_links, demand_of, network_of
from random_designs import every_plan, random_problem, ranked_plans

from benchmarks.published_answers import WANG_ANSWERS
from dndp_core import run_design
from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.design.methods import load_method
from dndp_core.design.problem import DesignProblem
from dndp_core.design.published.milp.envelopes import (
    integral_ceiling,
    time_ceilings,
    total_time_tangent,
)
from dndp_core.design.published.milp.roads import Arc
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.model.delay import BPR, CONICAL
from dndp_core.model.projects import Candidates, Edit, Option, Project, Sizing
from dndp_core.model.rules import with_rounding
from dndp_core.model.scenario import Scenario

REY = ["sobb", "soic", "mkkt"]
ALL = [*REY, "rlt"]


def plain_problem(seed):
    """A random problem without what these methods refuse."""
    random = np.random.default_rng(seed)
    while len((problem := random_problem(random)).network.lane_roads):
        pass
    links = problem.network.links
    links["function"], links["background"], links["passengers"] = BPR, 0.0, 0.0
    links["alpha"] = random.choice([0.0, 0.15, 1.0, 2.0], len(links))
    links["beta"] = random.choice([1.0, 2.5, 4.0], len(links))
    problem.network.bias[:] = 0.0
    classes = tuple(replace(c, weight=2 * c.pce) for c in problem.scenarios[0].demand.classes)
    scenarios = [replace(s, demand=replace(s.demand, classes=classes)) for s in problem.scenarios]
    return replace(problem, scenarios=tuple(scenarios)), float(random.integers(3, 22))


def braess(least, most):
    """The middle link does harm, and two others can be given any capacity in a range."""
    links = bpr_links([1, 14, 12, 1, 1], [2, 20, 20, 2, 5], alpha=1.0, beta=2.0)
    links["access"][4] = 0
    sized = [
        Option("", 1.0, (Edit(link, {"capacity": most}, True),), (), Sizing(least, most, rate))
        for link, rate in ((0, 1.0), (3, 2.0))
    ]
    options = [*sized, Option("", 0.5, (Edit(4, {"access": 1}),))]
    return DesignProblem(
        network_of([0, 0, 1, 2, 1], [1, 2, 3, 3, 2], links),
        (Scenario("", demand_of([(0, 0, 3, 12)]), links),),
        Candidates(tuple(Project(str(n), (option,)) for n, option in enumerate(options))),
    )


@pytest.mark.parametrize("method", REY)
@pytest.mark.parametrize("budget", GAO_ANSWERS)
def test_gao(tmp_path, method, budget):
    network, trips = write_gao(tmp_path)
    settings = {"design": {"segments": 30}}
    result = run_design(network, trips=trips, budget=budget, method=method, settings=settings)
    assert result["selected"] == gao_plan(budget)
    assert result["status"] == ("feasible" if method == "mkkt" else "optimal")


def test_fewer_segments_weaken_the_bound_but_not_the_plan(tmp_path):
    network, trips = write_gao(tmp_path)
    coarse, fine = (
        run_design(network, trips=trips, budget=50, method="soic", settings={"design": own})
        for own in ({"segments": 1}, {"segments": 30})
    )
    assert coarse["selected"] == fine["selected"]
    assert coarse["iterations"] > fine["iterations"]


@pytest.mark.parametrize(("budget", "step"), [(20, ""), (10, 1)])
def test_wang(tmp_path, budget, step):
    result = run_design(write_wang(tmp_path, step), budget=budget, method="rlt")
    capacities, minutes = WANG_ANSWERS[budget][bool(step)]
    assert wang_capacities(result) == pytest.approx(capacities, abs=0.002)
    assert result["total_travel_time"] == pytest.approx(minutes, abs=0.01)
    assert result["status"] == "optimal"
    assert result["cost"] <= budget


def check_against_enumeration(seed, methods):
    problem, budget = plain_problem(seed)
    times = [time for time, *_ in ranked_plans(problem, every_plan(problem), budget)]
    for method in methods:
        asked = DesignSettings(budget, method, best_plans=1 + seed % 2, segments=5)
        assert load_method(method).objection(problem, asked) is None
        design = solve_design(problem, asked)
        ranking = design.rankings[0]
        found = [each.time for each in ranking.plans[: ranking.wanted]]
        if method == "mkkt":
            assert len(found) == len(times[: ranking.wanted])
            assert not (found and ranking.has_bound)
            continue
        assert found == pytest.approx(times[: ranking.wanted], rel=1e-6)
        assert ranking.is_proven() if times else ranking.is_infeasible
        bounds = [each.lower_bound or 0.0 for each in design.history]
        assert not times or max(bounds) <= times[0] * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_against_enumeration(seed):
    check_against_enumeration(seed, ALL)


@pytest.mark.parametrize("budget", [1.6, 3.0, 5.0])
def test_no_sizes_on_a_grid_beat_the_bound(budget):
    problem = braess(2.2, 5.0)
    ranking = solve_design(problem, DesignSettings(budget, "rlt")).rankings[0]
    model, candidates, times = problem.models[0], problem.candidates, []
    for plan in map(bytes, product((0, 1), repeat=3)):
        sized = list(candidates.free_sizings(plan))
        for capacities in product(np.linspace(2.2, 5.0, 15), repeat=len(sized)):
            sizes = dict(zip(sized, capacities, strict=True))
            if candidates.cost(plan, sizes) <= budget + 1e-12:
                links = problem.links(model, plan, sizes)
                times.append(Equilibrium(model.assignment, links).solve(1e-12).total_time())
    assert ranking.is_proven()
    assert ranking.rest_bound <= min(times)
    assert ranking.best.cost <= with_rounding(budget)


def test_planes_lie_on_the_right_side():
    random = np.random.default_rng(0)
    for _ in range(200):
        arc = Arc(0, 0, 1, (), 1, 2.0, 0.5, 20.0, random.choice([1.0, 2.5, 4.0]), 100.0)
        flows, sizes = np.sort(random.uniform(0, 60, 2)), np.sort(random.uniform(0.2, 1, 2))
        for flow, size in product(np.linspace(*flows, 4), np.linspace(*sizes, 4)):
            point, time = [flow, size, 1.0], arc.time(flow / size)
            assert min(np.dot(time_ceilings(arc, flows, sizes, 3), point)) >= time * (1 - 1e-9)
            assert np.dot(total_time_tangent(arc, 30.0), point) <= flow * time + 1e-9
            integral = size * arc.time_integral(flow / size)
            assert np.dot(integral_ceiling(arc, flow, sizes), point) >= integral * (1 - 1e-9)


@pytest.mark.parametrize("method", ALL)
def test_cancel_proves_nothing(tmp_path, method):
    network, trips = write_gao(tmp_path)
    reports = []
    result = run_design(
        network,
        trips=trips,
        budget=40,
        method=method,
        on_progress=reports.append,
        is_cancelled=lambda: sum(each.equilibria > 0 for each in reports) >= 2,
    )
    assert (result["stopped"], result["status"]) == ("cancelled", "feasible")


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [("function", CONICAL, "BPR"), ("beta", 0.5, "power"), ("background", 1.0, "buses")],
)
def test_objections(method, field, value, reason):
    problem = braess(3.0, 3.0)
    problem.network.links[field][1] = value
    assert reason in load_method(method).objection(problem, DesignSettings(5.0))


@pytest.mark.parametrize("method", REY)
def test_free_sizes_are_refused(method):
    assert "capacities" in load_method(method).objection(braess(3.0, 4.0), DesignSettings(5.0))
