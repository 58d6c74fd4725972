"""`gbd`, `bb-benders` and `oa`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from published_networks import gao_plan, write_gao, write_wang
from random_cities import bpr_links, demand_of, network_of
from random_designs import every_plan, random_problem, ranked_plans

from benchmarks.published_answers import GAO_ANSWERS
from dndp_core import run_design
from dndp_core.design.methods import load_method
from dndp_core.design.problem import DesignProblem
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.model.errors import InputError
from dndp_core.model.projects import Candidates, Edit, Option, Project
from dndp_core.model.scenario import Scenario

SAMPLE = Path(__file__).parents[4] / "sample_project" / "study.toml"
METHODS = ["gbd", "bb-benders", "oa"]
EXACT = {"method": "bb-benders", "alpha": 1.0, "epsilon": 0.0}
HEURISTICS = {
    "gbd": {"method": "gbd"},
    "bb-benders": {"method": "bb-benders", "alpha": 0.0},
    "bb-benders-plain": {"method": "bb-benders", "alpha": 0.5, "refined": False},
    "oa": {"method": "oa", "refined": False, "iterations": 15},
    "oa-refined": {"method": "oa", "iterations": 15},
}


def run_gao(folder, budget, design, **more):
    network, trips = write_gao(folder)
    return run_design(network, trips=trips, budget=budget, settings={"design": design}, **more)


def new_links(ends, links, costs, trips):
    """The first links are candidates. Trips go from node 0 to node 1."""
    links["access"][: len(costs)] = 0
    options = [Option("", cost, (Edit(link, {"access": 1}),)) for link, cost in enumerate(costs)]
    return DesignProblem(
        network_of(*zip(*ends, strict=True), links),
        (Scenario("", demand_of([(0, 0, 1, trips)]), links),),
        Candidates(tuple(Project(str(n), (option,)) for n, option in enumerate(options))),
    )


def four_roads(costs=(1.0, 1.0, 1.0)):
    """Bagloee et al.'s example: times x/8, x/4, x/2 and x, with almost no free-flow time."""
    links = bpr_links([1e-6] * 4, [8, 4, 2, 1], alpha=1e6, beta=1.0)
    return new_links([(0, 1)] * 4, links, costs, 10)


def best_plan(design):
    return list(design.rankings[0].best.evaluation.plan)


@pytest.mark.parametrize("budget", GAO_ANSWERS)
def test_gao_is_proven(tmp_path, budget):
    result = run_gao(tmp_path, budget, EXACT)
    assert (result["selected"], result["status"]) == (gao_plan(budget), "optimal")


@pytest.mark.parametrize("name", HEURISTICS)
@pytest.mark.parametrize("budget", GAO_ANSWERS)
def test_gao_without_proof(tmp_path, name, budget):
    result = run_gao(tmp_path, budget, HEURISTICS[name])
    assert (result["status"], result["lower_bound"]) == ("feasible", None)
    assert result["selected"] == gao_plan(budget)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("refined", [False, True])
def test_four_roads(method, refined):
    design = solve_design(four_roads(), DesignSettings(2.0, method, refined=refined))
    assert best_plan(design) == [1, 1, 0]
    assert design.rankings[0].best.time == pytest.approx(100 / 13, abs=1e-4)
    assert design.rankings[0].is_proven() == (method == "bb-benders")


@pytest.mark.parametrize("method", ["bb-benders", "oa"])
def test_only_the_refined_start_has_the_merit_plan(tmp_path, method):
    def first_time(refined):
        history = run_gao(tmp_path, 20, {"method": method, "refined": refined})["history"]
        return min(each["best"] for each in history if each["iteration"] == 0)

    assert first_time(True) == pytest.approx(3955.77, abs=0.01)
    assert first_time(False) > 5000


@pytest.mark.parametrize("method", METHODS)
def test_a_plan_just_over_the_budget_is_not_chosen(method):
    design = solve_design(four_roads((1.0, 1.0 + 1e-9, 1.0)), DesignSettings(2.0, method))
    assert best_plan(design) == [1, 0, 1]


@pytest.mark.parametrize("method", METHODS)
def test_links_that_only_help_together(method):
    links = bpr_links([1, 1, 9, 10], [10] * 4)
    problem = new_links([(0, 2), (2, 1), (0, 1), (0, 1)], links, [1.0, 1.0, 1.0], 10)
    design = solve_design(problem, DesignSettings(2.0, method, refined=False))
    assert best_plan(design) == [1, 1, 0]


def check_against_enumeration(seed, is_mixed=False):
    random = np.random.default_rng(seed)
    problem = random_problem(random, seed % 5 == 4, is_mixed=is_mixed)
    budget = float(random.integers(3, 22))
    times = [time for time, *_ in ranked_plans(problem, every_plan(problem), budget)]
    asked = DesignSettings(budget, best_plans=1 + seed % 2)
    exact = EXACT | {"epsilon": [0.0, 0.02, 0.5][seed % 3], "refined": seed % 4 > 0}
    design = solve_design(problem, replace(asked, **exact))
    ranking = design.rankings[0]
    found = [each.time for each in ranking.plans[: ranking.wanted]]
    assert found == pytest.approx(times[: ranking.wanted], rel=1e-6)
    assert ranking.is_proven() if times else ranking.is_infeasible
    bounds = [each.lower_bound or 0.0 for each in design.history]
    assert not times or max(bounds) <= times[0] * (1 + 1e-7)
    for own in HEURISTICS.values():
        if times and not load_method(own["method"]).objection(problem, asked):
            ranking = solve_design(problem, replace(asked, **own)).rankings[0]
            assert not ranking.has_bound
            assert ranking.best.time >= times[0] * (1 - 1e-6)


@pytest.mark.parametrize("is_mixed", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_against_enumeration(seed, is_mixed):
    check_against_enumeration(seed, is_mixed)


def test_the_sample_city_with_its_classes_buses_and_options():
    auto = run_design(SAMPLE, max_equilibria=300, threads=1, objective="time")
    quick, stopped = (
        run_design(
            SAMPLE, method="bb-benders", threads=1, objective="time", settings={"design": own}
        )
        for own in ({"alpha": 0.0}, {"iterations": 3})
    )
    assert quick["selected_options"] == auto["selected_options"]
    assert quick["status"] == stopped["status"] == "feasible"
    assert 0.8 < stopped["lower_bound"] / auto["total_travel_time"] < 1.0


@pytest.mark.parametrize("method", METHODS)
def test_a_sweep(method):
    design = solve_design(four_roads(), DesignSettings(2.0, method, sweep=(0.0, 1.0, 3.0)))
    times = [ranking.best.time for ranking in design.rankings]
    assert times == pytest.approx([100 / 13, 100, 100 / 9, 100 / 15], abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_on_iterations_proves_nothing(tmp_path, method):
    result = run_gao(tmp_path, 40, {"method": method, "iterations": 1})
    assert (result["iterations"], result["status"]) == (1, "feasible")
    assert (result["lower_bound"] or 0.0) < 2526.39


@pytest.mark.parametrize("method", METHODS)
def test_max_equilibria(tmp_path, method):
    result = run_gao(tmp_path, 40, {"method": method}, max_equilibria=3)
    assert (result["stopped"], result["status"]) == ("max_equilibria", "feasible")
    assert result["equilibria"] <= 3


@pytest.mark.parametrize("method", METHODS)
def test_cancel(tmp_path, method, monkeypatch):
    monkeypatch.setattr("dndp_core.design.context.SECONDS_BETWEEN_REPORTS", 0.0)
    reports = []
    result = run_gao(
        tmp_path,
        40,
        {"method": method},
        on_progress=reports.append,
        is_cancelled=lambda: any(each.equilibria >= 3 for each in reports),
    )
    assert (result["stopped"], result["status"]) == ("cancelled", "feasible")


@pytest.mark.parametrize("method", METHODS)
def test_free_capacities_are_refused(tmp_path, method):
    with pytest.raises(InputError, match="free capacities"):
        run_design(write_wang(tmp_path), budget=20, method=method)


@pytest.mark.parametrize("method", ["gbd", "oa"])
def test_hard_capacities_and_bus_lanes_are_refused(tmp_path, method):
    with pytest.raises(InputError, match="hard capacities"):
        run_gao(tmp_path, 40, {"method": method}, capacitated=True)
    problem = four_roads()
    problem = replace(problem, network=replace(problem.network, lane_roads=np.array([0])))
    assert "bus lanes" in load_method(method).objection(problem, DesignSettings(2.0))
