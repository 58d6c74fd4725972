"""Rules, limits and further questions, from the study file to results.gpkg."""

import pytest
from pytest import approx
from study_files import (
    CANDIDATES,
    TODAY,
    TRUCKS,
    column,
    read_table,
    town_links,
    write_braess,
    write_town,
)

from dndp_core import InputError, run_assignment, run_design

BY_DISTRICT = """\
project,action,link_id,capacity,cost,district,land
A,change,11,200,1,North,3
B,change,12,200,5,South,2
C,change,13,300,10,South,4
"""
# The bypass takes half of the 200 trips to zone 30, saves 2,000 minutes and is 3 km longer.
BYPASS = """\
project,action,link_id,a_node,b_node,capacity,time,distance,noise,cost
A,change,11,,,200,,,,1
Bypass,new,,70,30,100,10,5000,9,10
"""
SCENARIOS = """
[[scenario]]
name = "peak"
[[scenario]]
name = "fair"
weight = 3
demand.car.core = "fair"
"""
FAIR = {(70, 30): 200}
RULE, LIMIT = "[[design.rule]]\n", "[[design.limit]]\n"

exact_methods = pytest.mark.parametrize("method", ["auto", "enumerate"])


@exact_methods
def test_the_best_plan_is_found_and_proven(tmp_path, method):
    result = run_design(write_town(tmp_path), method=method, out=tmp_path)
    assert (result["selected"], result["cost"], result["status"]) == (["C"], 10, "optimal")
    assert (result["baseline_travel_time"], result["total_travel_time"]) == approx((TODAY, 11_000))
    assert 11_000 * (1 - 1.1e-5) <= result["lower_bound"] <= result["total_travel_time"]
    assert column(read_table(tmp_path, "selected_projects"), "project") == ["C"]
    assert read_table(tmp_path, "convergence")[-1]["best"] == approx(11_000)
    road = next(row for row in read_table(tmp_path, "link_flows") if row["to_node"] == 50)
    assert (road["time_before"], road["time_after"]) == approx((20, 10))
    assert (road["volume_capacity_before"], road["volume_capacity_after"]) == approx((3, 1))


def test_greedy_funds_by_benefit_per_cost_and_proves_nothing(tmp_path):
    # At half the cost, C saves half as much: B and C are best, but A ranks first.
    candidates = CANDIDATES.replace("300,10", "150,5")
    result = run_design(write_town(tmp_path, 'method = "greedy"', candidates=candidates))
    assert (result["status"], result["lower_bound"]) == ("feasible", None)
    assert result["selected"] == ["A", "B"]


@exact_methods
@pytest.mark.parametrize(
    ("rules", "budget", "selected"),
    [
        ("", 0, ""),
        ("", "100%", "ABC"),
        ('must_build = ["A"]', 10, "AB"),
        ('must_not_build = ["C"]', 16, "AB"),
        (RULE + 'project = "C"\nrequires = ["A"]', 15, "AC"),
        (RULE + 'project = "C"\nrequires = ["A", "B"]', 15, "AB"),
        (RULE + 'project = "B"\nexcludes = ["C"]', 16, "AC"),
        (RULE + "at_most = 2", 16, "BC"),
        (RULE + 'at_most = 1\nof = ["A", "B"]', 16, "BC"),
        (RULE + 'at_most = 1\nwhere = { district = "south" }', 16, "AC"),
        (RULE + 'at_most = 9\nsum = "cost"\nwhere = { district = "South" }', 16, "AB"),
        (RULE + 'at_most = 5\nsum = "land"', 16, "C"),
    ],
)
def test_rules_shape_the_plan(tmp_path, method, rules, budget, selected):
    study = write_town(tmp_path, rules, candidates=BY_DISTRICT)
    result = run_design(study, budget=budget, method=method)
    assert (result["selected"], result["status"]) == (list(selected), "optimal")


def test_a_rule_can_name_one_option(tmp_path):
    candidates = "project,option,action,link_id,capacity,cost\n"
    candidates += "B,small,change,12,200,2\nB,large,change,12,400,6\n"
    study = write_town(tmp_path, 'must_not_build = ["B: large"]', candidates=candidates)
    assert run_design(study)["selected_options"] == {"B": "small"}


@pytest.mark.parametrize("method", ["auto", "enumerate", "greedy"])
@pytest.mark.parametrize(
    ("limit", "selected", "row"),
    [
        ('total = "vehicle_km"\nat_most = 1701', "Bypass", (1701, 1400, 1700)),
        ('total = "vehicle_km"\nat_most = "110%"', "A", (1540, 1400, 1400)),
        ('total = "field"\nfield = "noise"\nat_most = 1000', "A", (1000, 600, 600)),
    ],
)
def test_limits_cap_outcomes(tmp_path, method, limit, selected, row):
    links = town_links(noise=(1, 1, 1))
    study = write_town(tmp_path, LIMIT + limit, candidates=BYPASS, links=links)
    assert run_design(study, method=method, out=tmp_path)["selected"] == [selected]
    (written,) = read_table(tmp_path, "limits")
    assert (written["at_most"], written["baseline"], written["value"]) == approx(row)


@exact_methods
def test_a_limit_on_one_class_time_can_call_for_a_project(tmp_path, method):
    limit = LIMIT + 'total = "time"\nclasses = ["truck"]\nat_most = "90%"\n'
    study = write_town(tmp_path, limit + TRUCKS, trucks={(70, 20): 10})
    assert run_design(study, method=method, out=tmp_path)["selected"] == ["A", "B"]
    (written,) = read_table(tmp_path, "limits")
    assert (written["baseline"], written["value"]) == approx((220, 160))
    truck = read_table(tmp_path, "classes")[1]
    assert (truck["baseline_vehicle_minutes"], truck["vehicle_minutes"]) == approx((220, 160))


@exact_methods
@pytest.mark.parametrize(
    ("demands", "named"),
    [
        ('must_build = ["B", "C"]', "must build C"),
        (LIMIT + 'name = "delay"\ntotal = "time"\nat_most = 100', "delay at most 100"),
    ],
)
def test_demands_that_no_plan_meets_are_bad_input(tmp_path, method, demands, named):
    with pytest.raises(InputError, match=f"no plan .*{named}"):
        run_design(write_town(tmp_path, demands), method=method)


@exact_methods
def test_the_best_plans_are_ranked(tmp_path, method):
    run_design(write_town(tmp_path, "best_plans = 3"), method=method, out=tmp_path)
    plans = [row for row in read_table(tmp_path, "plans") if row["proven"]]
    assert column(plans, "projects") == ["C", "A; B", "B"]
    assert column(plans, "benefit") == approx([3000, 2500, 2000])


def test_asking_for_more_plans_than_exist_says_so(tmp_path):
    result = run_design(write_town(tmp_path), best_plans=9)
    assert result["warnings"] == ["Only 5 plans meet the budget and the rules."]


@exact_methods
def test_a_sweep_solves_each_budget(tmp_path, method):
    study = write_town(tmp_path, 'sweep = ["100%", 0, 6, 15]\nmust_build = ["A"]')
    run_design(study, method=method, out=tmp_path)
    sweep = read_table(tmp_path, "budget_sweep")
    assert column(sweep, "budget") == [0, 6, 10, 15, 16]
    assert column(sweep, "projects") == [None, "A; B", "A; B", "A; C", "A; B; C"]
    assert column(sweep, "status") == ["infeasible"] + ["optimal"] * 4


def test_each_project_has_its_worth(tmp_path):
    run_design(write_town(tmp_path), out=tmp_path)
    rows = read_table(tmp_path, "candidates")
    assert column(rows, "benefit_alone") == approx([500, 2000, 3000])
    assert column(rows, "benefit_per_cost") == approx([500, 400, 300])
    assert (column(rows, "selected"), column(rows, "makes_worse")) == ([0, 0, 1], [0, 0, 0])


def test_a_braess_link_is_flagged_and_left_unbuilt(tmp_path):
    network, trips = write_braess(tmp_path)
    result = run_design(network, trips=trips, budget=1, out=tmp_path)
    short_cut = read_table(tmp_path, "candidates")[0]
    assert (short_cut["benefit_alone"], short_cut["makes_worse"]) == (approx(-100), 1)
    assert (result["selected"], read_table(tmp_path, "selected_projects")) == ([], [])
    assert "Build nothing" in str(result)


@pytest.mark.parametrize(
    ("rule", "order", "benefits"),
    [
        ("", "ABC", [500, 2500, 5500]),
        (RULE + 'project = "A"\nrequires = ["C"]', "BCA", [2000, 5000, 5500]),
    ],
)
def test_the_build_order_follows_yield_and_requirements(tmp_path, rule, order, benefits):
    run_design(write_town(tmp_path, rule), budget=16, out=tmp_path)
    steps = read_table(tmp_path, "build_order")
    assert column(steps, "project") == list(order)
    assert column(steps, "cumulative_benefit") == approx(benefits)


@exact_methods
def test_scenarios_are_weighed_together_and_shown_apart(tmp_path, method):
    result = run_design(write_town(tmp_path, SCENARIOS, fair=FAIR), method=method, out=tmp_path)
    assert (result["selected"], result["benefit"]) == (["A", "B"], approx(2500 + 3 * 2000))
    rows = read_table(tmp_path, "scenarios")
    assert column(rows, "baseline_travel_time") == approx([TODAY, 6000])
    assert column(rows, "total_travel_time") == approx([11_500, 4000])
    flows = [row for row in read_table(tmp_path, "scenario_link_flows") if row["to_node"] == 20]
    assert {row["scenario"]: row["flow_after"] for row in flows} == approx({"peak": 100, "fair": 0})


def test_a_scenario_scales_demand_and_capacity_of_projects_too(tmp_path):
    study = write_town(tmp_path, '[[scenario]]\nname = "2h"\ndemand_scale = 2\ncapacity_scale = 2')
    assert run_assignment(study)["total_travel_time"] == approx(2 * TODAY)
    assert run_design(study)["total_travel_time"] == approx(2 * 11_000)


def test_a_limit_can_hold_for_one_scenario(tmp_path):
    limit = LIMIT + 'total = "time"\nscenario = "peak"\nat_most = 11200'
    result = run_design(write_town(tmp_path, limit + SCENARIOS, fair=FAIR))
    assert (result["selected"], result["limits"][0]["value"]) == (["C"], approx(11_000))


def test_named_plans_stand_beside_the_best_with_what_they_break(tmp_path):
    plans = '[[design.plan]]\nname = "Mayor"\nbuild = ["A", "B"]\n'
    plans += '[[design.plan]]\nname = "Dream"\nbuild = ["B", "C"]\n'
    assert run_design(write_town(tmp_path, plans), out=tmp_path)["selected"] == ["C"]
    rows = read_table(tmp_path, "named_plans")
    assert column(rows, "behind_best") == approx([500, -2000])
    assert column(rows, "breaks") == [None, "the budget"]


def test_the_python_api_asks_the_same_questions(tmp_path):
    result = run_design(
        str(write_town(tmp_path)),
        budget=16,
        best_plans=2,
        sweep=(1, "37.5%"),
        evaluate={"Small": ("A",)},
        settings={"design": {"rule": [{"project": "B", "excludes": ["C"]}]}},
    )
    assert column(result["plans"], "selected")[:2] == [["A", "C"], ["C"]]
    assert column(result["budget_sweep"], "selected") == [["A"], ["A", "B"], ["A", "C"]]
    assert column(result["named_plans"], "benefit") == approx([500])
    result.write(tmp_path / "later")
    assert column(read_table(tmp_path / "later", "named_plans"), "name") == ["Small"]
