"""In the town (see study_files), a road with x trips, time t and capacity c takes x·t·(1 + x/c).

So one sum of capacity is best shared in proportion to x·√t: 1 to 2 between links 11 and 12.
"""

import pytest
from published_networks import wang_capacities, write_wang
from study_files import STUDY, TODAY, column, read_table, write_town

from benchmarks.published_answers import WANG_ANSWERS
from dndp_core import InputError, run_design

HEADER = "project,action,link_id,capacity,capacity_max,cost,cost_per_capacity,district\n"
FREE = HEADER + "A,change,11,110,900,1,0.01,North\nB,change,12,110,900,1,0.01,South\n"


@pytest.mark.parametrize("step", ["", 1])
@pytest.mark.parametrize("budget", WANG_ANSWERS)
def test_wang(tmp_path, budget, step):
    result = run_design(write_wang(tmp_path, step), budget=budget)
    capacities, minutes = WANG_ANSWERS[budget][bool(step)]
    assert wang_capacities(result) == pytest.approx(capacities, abs=0.002)
    assert result["total_travel_time"] == pytest.approx(minutes, abs=0.01)
    assert result["cost"] <= budget
    assert result["lower_bound"] <= result["total_travel_time"]
    assert result["status"] == ("optimal" if step else "feasible")


def test_capacity_goes_where_it_saves_most(tmp_path):
    result = run_design(write_town(tmp_path, candidates=FREE), budget=8, out=tmp_path)
    assert result["selected_capacities"] == pytest.approx({"A": 200, "B": 400}, rel=1e-3)
    assert result["benefit"] == pytest.approx(500 + 3000)
    chosen = read_table(tmp_path, "selected_projects")
    assert column(chosen, "capacity") == pytest.approx([200, 400], rel=1e-3)
    assert column(chosen, "cost") == pytest.approx([3, 5], rel=1e-3)
    assert column(chosen, "benefit_in_plan") == pytest.approx([500, 3000], rel=1e-3)
    assert read_table(tmp_path, "link_flows")[2]["capacity_after"] == pytest.approx(400, rel=1e-3)
    assert "B, capacity 400" in str(result)


def test_a_district_budget_counts_the_cost_of_capacity(tmp_path):
    rule = '[[design.rule]]\nat_most = 4\nsum = "cost"\nwhere = { district = "South" }\n'
    result = run_design(write_town(tmp_path, rule, candidates=FREE), budget=8)
    assert result["selected_capacities"] == pytest.approx({"A": 300, "B": 300}, rel=1e-3)


def test_each_budget_of_a_sweep_has_its_own_sizes(tmp_path):
    result = run_design(write_town(tmp_path, candidates=FREE), budget=8, sweep=[11, "100%"])
    sizes = [each["selected_capacities"]["B"] for each in result["budget_sweep"]]
    assert sizes == pytest.approx([400, 600, 900], rel=1e-3)


def test_capacity_that_saves_nothing_is_not_bought(tmp_path):
    candidates = "project,action,link_id,direction,capacity,capacity_max,cost,cost_per_capacity\n"
    study = write_town(
        tmp_path, 'must_build = ["A"]', candidates=candidates + "A,change,11,-1,200,500,1,0.01"
    )
    result = run_design(study)
    assert (result["selected_capacities"], result["total_travel_time"]) == ({"A": 200}, TODAY)


def test_on_a_curve_no_more_is_bought_than_its_flat_stretch_needs(tmp_path):
    """Links 11 and 12 have their free-flow times from capacities of 200 and 400."""
    curve = 'function = "curve"\npoints = [[0, 1], [0.5, 1], [1, 2], [2, 2.5]]'
    study = write_town(tmp_path, study=STUDY.replace("alpha = 1\nbeta = 1", curve), candidates=FREE)
    result = run_design(study, budget=20)
    assert result["selected_capacities"] == pytest.approx({"A": 200, "B": 400}, rel=2e-3)
    assert result["benefit"] == pytest.approx(100 * 10 + 200 * 15)


def test_under_hard_capacities_room_goes_to_the_unserved(tmp_path):
    """Link 12 needs 200 and link 13 needs 300. The budget buys 520, so even shares fail."""
    candidates = FREE.replace("A,change,11", "C,change,13")
    result = run_design(write_town(tmp_path, candidates=candidates), budget=7.2, capacitated=True)
    assert result["unserved_trips"] == 0
    assert result["selected_capacities"]["B"] > 200 and result["selected_capacities"]["C"] > 300


def test_enumeration_proves_nothing_of_free_capacities(tmp_path):
    result = run_design(write_town(tmp_path, candidates=FREE), budget=8, method="enumerate")
    assert (result["status"], result["lower_bound"]) == ("feasible", None)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,change,11,300,200,1,1,", "from 300 to 200"),
        ("A,change,11,,200,1,1,", "incomplete"),
        ("A,change,11,100,,1,1,", "incomplete"),
        ("A,change,11,100,200,1,,", "cost_per_capacity is empty"),
        ("A,close,11,100,200,1,1,", "only 'new' and 'change'"),
        ("A,change,11,100,200,1,1,\nA,change,12,100,300,1,1,", "differs from that of line 2"),
        ("A,change,11,100,200,1,1,\nB,change,11,100,200,1,1,", "conflicting ways"),
    ],
)
def test_bad_ranges(tmp_path, row, words):
    with pytest.raises(InputError, match=words):
        run_design(write_town(tmp_path, candidates=HEADER + row))
