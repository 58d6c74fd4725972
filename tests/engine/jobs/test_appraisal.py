"""Appraised studies of the town whose answers can be worked out on paper."""

import csv
import json

import openpyxl
import pytest
from study_files import CANDIDATES, STUDY, TRUCKS, column, read_table, town_links, write_town

from dndp_core import InputError, run_assignment, run_design, run_lanes

# A saves 500 minutes, B 2,000 and C 3,000. Each minute saved is worth 500 a year, for ten years.
APPRAISAL = """
[appraisal]
currency = "EUR"
cost_unit = 1e6
value_of_time = 30
periods_per_year = 1000
discount_rate = 0
base_year = 2030
opening_year = 2031
years = 10
"""
DEAR = CANDIDATES.replace("200,1", "200,3").replace("300,10", "300,16")
SHORT_CUT = "project,action,a_node,b_node,direction,capacity,time,distance,cost,risk\n"
SHORT_CUT += "Cut,new,70,20,1,1e9,1,5000,1,0.2\n"


def by_project(result, key):
    return {each["project"]: each[key] for each in result["candidates"]}


def test_the_known_plan_and_value_of_sioux_falls(data):
    result = run_design(data / "cases/sioux_falls/appraisal.toml", best_plans=2)
    assert result["selected"] == ["Link C", "Link E", "Widen 6-8", "Widen 10-16", "Widen 16-17"]
    assert result["status"] == "optimal"
    assert result["appraisal"]["npv"] == pytest.approx(1_354_704_076, abs=50)
    assert result["appraisal"]["benefit_cost_ratio"] == pytest.approx(2.026291, abs=5e-7)
    assert result["plans"][1]["npv"] == pytest.approx(1_346_246_336, abs=50)


def test_a_residual_value_is_the_straight_line_share_of_the_life_left(tmp_path):
    keys = APPRAISAL.replace("= 0\n", '= "7%"\n').replace("years = 10", "years = 20")
    candidates = "project,action,link_id,capacity,cost,life\nB,change,12,200,10,40\n"
    result = run_design(write_town(tmp_path, keys, candidates=candidates))
    appraisal = result["appraisal"]
    assert column(appraisal["by_year"], "benefits") == pytest.approx([0] + 20 * [1e6])
    assert appraisal["by_year"][-1]["residual"] == -5e6
    assert appraisal["npv"] == pytest.approx(1_886_109.26, abs=0.005)
    assert sum(column(appraisal["by_year"], "present_net")) == pytest.approx(appraisal["npv"])
    assert not result["warnings"]


def test_the_manuals_project_by_hand(tmp_path, sample):
    page = (sample.parent / "docs/appraisal.md").read_text("utf-8")
    keys = page.split("```toml")[1].split("```")[0]
    candidates = "project,action,a_node,b_node,direction,capacity,time,distance,cost,upkeep,life\n"
    candidates += "Bypass,new,70,20,1,1e12,4,5000,2,0.02,30\n"
    links = town_links(time=[32.0, 10.0, 5.0])
    result = run_design(write_town(tmp_path, keys, links=links, candidates=candidates))
    assert result["benefit"] == pytest.approx(6_000)
    for key in ("present_benefits", "present_costs", "npv"):
        assert f"{result[key]:,.0f}" in page
    assert f"quotient, {result['benefit_cost_ratio']:.2f}." in page


def test_money_that_buys_nothing_worth_its_cost_stays_unspent(tmp_path):
    study = write_town(tmp_path, APPRAISAL, candidates=DEAR)
    result = run_design(study, budget=24)
    assert (result["selected"], result["status"], result["objective"]) == (["B"], "optimal", "npv")
    assert by_project(result, "npv_alone") == pytest.approx({"A": -0.5e6, "B": 5e6, "C": -1e6})
    assert by_project(result, "benefit_cost_ratio_in_plan")["B"] == pytest.approx(2.0)
    assert "EUR 19 million stays unspent: nothing more" in result["in_words"][0]
    assert "net present value is EUR 5 million" in result["in_words"][0]
    by_time = run_design(study, budget=24, objective="time")
    assert by_time["selected"] == ["A", "B", "C"]
    assert by_time["appraisal"]["npv"] == pytest.approx(3.5e6)
    assert "chosen by travel time" in by_time["in_words"][0]


def test_minutes_stay_minutes_where_money_decides(tmp_path):
    events = []
    study = write_town(tmp_path, APPRAISAL, candidates=DEAR)
    result = run_design(study, sweep=[2], evaluate={"mine": ["A"]}, on_progress=events.append)
    assert (result["total_travel_time"], result["benefit"]) == pytest.approx((12_000, 2_000))
    assert by_project(result, "benefit_alone") == pytest.approx({"A": 500, "B": 2000, "C": 3000})
    assert result["named_plans"][0]["behind_best"] == pytest.approx(1_500)
    assert column(result["budget_sweep"], "npv") == pytest.approx([0.0, 5e6])
    assert result["lower_bound"] is None
    assert result["appraisal"]["npv_bound"] == pytest.approx(5e6, abs=1e3)
    last = [each for each in events if each.npv is not None][-1]
    assert (last.best, last.lower_bound, last.npv) == (
        pytest.approx(12_000),
        None,
        pytest.approx(5e6),
    )


def test_renewals_and_upkeep_count_and_a_row_overrides_the_study(tmp_path):
    candidates = "project,action,link_id,capacity,cost,life,upkeep\n"
    candidates += "A,change,11,200,0.5,,\nB,change,12,200,2,4,0.1\n"
    keys = APPRAISAL + 'life = 20\nupkeep = "10%"\n'
    result = run_design(write_town(tmp_path, keys, candidates=candidates))
    # B is built three times, and half of the last is left. Half of A is left.
    assert by_project(result, "present_costs") == pytest.approx({"A": 0.75e6, "B": 6e6})
    renewals = {e["year"]: e["renewal"] for e in result["appraisal"]["by_year"] if e["renewal"]}
    assert renewals == {2034: 2e6, 2038: 2e6}


def test_distance_is_valued_by_class_and_by_link_and_tolls_are_shown_apart(tmp_path):
    keys = APPRAISAL + "running_cost = {car = 0.1, truck = 0.5}\ncrash_cost = 'risk'\n"
    keys += "co2 = 0.2\nco2_price = 100\ntolls = {car = 'toll', truck = 0}\n"
    keys += "class_values_of_time = {truck = 90}\n" + TRUCKS
    links = town_links(risk=[0.05, 0, 0], toll=[2, 0, 0])
    study = write_town(tmp_path, keys, links=links, candidates=SHORT_CUT, trucks={(70, 20): 10.0})
    result = run_design(study)
    # All 100 cars and 10 trucks save 21 minutes and drive 4 km further, 10,000 times.
    expected = {"road_time": 21 * (100 * 0.5 + 10 * 1.5), "running": -4 * (100 * 0.1 + 10 * 0.5)}
    expected |= {"crashes": 110 * (0.05 - 5 * 0.2), "co2": -110 * 4 * 0.02, "tolls": -200}
    present = result["appraisal"]["present_values"]
    assert {kind: present[kind] / 1e4 for kind in expected} == pytest.approx(expected)
    assert result["appraisal"]["npv"] == pytest.approx(1e4 * (sum(expected.values()) + 200) - 1e6)
    assert "EUR 2 million less in tolls" in result["in_words"][0]


def test_a_new_junction_divides_a_links_toll_but_not_its_rate_by_km(tmp_path):
    candidates = "project,action,a_node,b_link,b_share,direction,capacity,time,distance,cost,risk\n"
    candidates += "Slip,new,70,11,0.75,1,1e9,1,750,0.1,0\n"
    links = town_links(risk=[0.4, 0, 0], toll=[2, 0, 0])
    study = STUDY.replace("[network]", "[network]\nblock_centroid_flows = false")
    keys = APPRAISAL + "crash_cost = 'risk'\ntolls = 'toll'\n"
    result = run_design(write_town(tmp_path, keys, study=study, links=links, candidates=candidates))
    # All 100 cars leave out the first three quarters of a link of 1 km.
    present = result["appraisal"]["present_values"]
    assert (present["crashes"], present["tolls"]) == pytest.approx((0.3e6, -1.5e6))


def test_bus_passengers_have_their_own_value_of_time(tmp_path):
    keys = APPRAISAL + "passenger_value_of_time = 6\n[transit]\npassengers = 'riders'\n"
    result = run_design(write_town(tmp_path, keys, links=town_links(riders=[0, 50, 0])), budget=5)
    assert result["appraisal"]["present_values"]["bus_time"] == pytest.approx(50 * 10 * 0.1 * 1e4)
    assert result["appraisal"]["npv"] == pytest.approx(10e6 + 0.5e6 - 5e6)


def test_benefits_are_linear_between_modelled_years_and_flat_outside(tmp_path):
    keys = APPRAISAL + "[[scenario]]\nname = 'now'\nyear = 2033\n"
    keys += "[[scenario]]\nname = 'later'\nyear = 2037\ndemand_scale = 2\n"
    result = run_design(write_town(tmp_path, keys), budget=1)
    yearly = [each["benefits"] / 250_000 for each in result["appraisal"]["by_year"]]
    assert yearly == pytest.approx([0, 1, 1, 1, 1.75, 2.5, 3.25, 4, 4, 4, 4])


def test_firmness_says_what_changes_and_how_far_a_cost_may_rise(tmp_path):
    result = run_design(
        write_town(tmp_path, APPRAISAL, candidates=DEAR), budget=9, out=tmp_path / "o"
    )
    cases = {each["case"]: each["projects"] for each in read_table(tmp_path / "o", "firmness")}
    assert cases == {
        "Costs 25% lower": "A; B",
        "Costs 25% higher": "B",
        "Values of time 25% lower": "B",
        "Values of time 25% higher": "A; B",
        "Discount rate 2%": "B",
    }
    assert by_project(result, "chosen_in") == {"A": "some", "B": "every", "C": "none"}
    assert by_project(result, "cost_may_rise")["B"] == pytest.approx(4.0)
    assert by_project(result, "cost_rise_limited_by")["B"] == "budget"
    richer = run_design(tmp_path / "study.toml", budget=12)
    assert by_project(richer, "cost_may_rise")["B"] == pytest.approx(5.0)
    assert by_project(richer, "cost_rise_limited_by")["B"] == "npv"


def test_a_districts_budget_binds_on_higher_costs_too(tmp_path):
    rule = "[[design.rule]]\nat_most = 6\nsum = 'cost'\nof = ['B']\n"
    result = run_design(write_town(tmp_path, rule + APPRAISAL, candidates=DEAR))
    assert by_project(result, "cost_may_rise")["B"] == pytest.approx(1.0)
    dearer = result["appraisal"]["firmness"]["cases"][1]
    assert (dearer["value"], dearer["selected"], dearer["chosen_plan_fits"]) == (1.25, [], False)


@pytest.mark.parametrize("more", ["", "running_cost = 0.1\n"])
def test_a_free_capacity_is_bought_only_while_it_pays(tmp_path, more):
    candidates = "project,action,link_id,capacity,capacity_max,cost,cost_per_capacity\n"
    candidates += "B,change,12,110,1000,0,0.0125\n"
    result = run_design(write_town(tmp_path, APPRAISAL + more, candidates=candidates), budget=99)
    # Capacity c saves 5,000 × (4,000 − 400,000 / c), and costs 12,500 c.
    assert result["selected_capacities"]["B"] == pytest.approx(400, rel=1e-3)
    assert result["appraisal"]["npv"] == pytest.approx(10e6, rel=1e-6)


def test_a_resumed_run_has_the_same_money(tmp_path, monkeypatch):
    monkeypatch.setattr("dndp_core.io.output.checkpoint.SECONDS_BEFORE_WRITING", 0.0)
    study, out = write_town(tmp_path, APPRAISAL, candidates=DEAR), tmp_path / "out"
    stages = []
    hooks = {
        "on_progress": lambda e: stages.append(e.stage),
        "is_cancelled": lambda: "prove" in stages,
    }
    assert run_design(study, out=out, **hooks)["stopped"] == "cancelled"
    resumed, fresh = run_design(study, out=out), run_design(study)
    assert resumed["resumed_plans"] > 0
    assert resumed["appraisal"] == fresh["appraisal"]
    assert resumed["candidates"] == fresh["candidates"]


def test_names_stay_text_in_the_workbook_and_the_report(tmp_path):
    names = ["=1+1", "<b>@A\x07_x0041_", "007"]
    study = write_town(tmp_path, APPRAISAL.replace("EUR", "<i>{x}"))
    header, *rows = csv.reader(CANDIDATES.splitlines())
    with (tmp_path / "candidates.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [header, *([n, *r[1:]] for n, r in zip(names, rows, strict=True))]
        )
    result = run_design(study, out=tmp_path / "out")
    book = openpyxl.load_workbook(tmp_path / "out/results.xlsx")
    assert {"Summary", "Benefits and costs", "Years", "Projects", "Firmness"} <= {*book.sheetnames}
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    headings, *projects = book["Projects"].values
    assert [openpyxl.utils.escape.unescape(each[0]) for each in projects] == names
    assert [each[headings.index("Cost (<i>{x})")] for each in projects] == [1e6, 5e6, 10e6]
    assert dict(book["Summary"].values)["NPV (<i>{x})"] == pytest.approx(result["appraisal"]["npv"])
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Benefits and costs" in report
    assert "<b>" not in report and "<i>" not in report
    assert json.loads((tmp_path / "out/result.json").read_text("utf-8"))["appraisal"]


def test_a_workbook_that_someone_has_saved_is_kept(tmp_path):
    study, out = write_town(tmp_path), tmp_path / "out"
    run_design(study, out=out)
    assert not run_design(study, out=out, budget=1)["warnings"]
    assert "from an earlier run" in run_assignment(study, out=out)["warnings"][0]
    openpyxl.Workbook().save(out / "results.xlsx")
    theirs = (out / "results.xlsx").read_bytes()
    assert "so it is kept" in run_design(study, out=out)["warnings"][0]
    assert (out / "results.xlsx").read_bytes() == theirs


def test_lanes_are_appraised_only_once_their_cost_is_money(tmp_path):
    links = town_links(lanes=[2, 2, 2], buses=[0, 5, 0], riders=[0, 900, 0])
    keys = (
        APPRAISAL + "[transit]\nbackground = 'buses'\npassengers = 'riders'\n[lanes]\nbudget = 9\n"
    )
    study = write_town(tmp_path, keys, links=links)
    with pytest.raises(InputError, match="cost in money, and it is in km"):
        run_lanes(study)
    assert "appraisal" not in run_lanes(study, objective="time")
    result = run_lanes(study, settings={"lanes": {"cost_per_km": 1.5}})
    assert result["appraisal"]["npv"] == pytest.approx(5000 * result["benefit"] - 3e6)
    assert result["selected"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("discount_rate = 0", "discount_rate = 3.5", "a rate under 100%"),
        ("value_of_time = 30\n", "", "appraisal.value_of_time: this key is missing"),
        ("opening_year = 2031", "opening_year = 2029", "opening_year to base_year"),
        ("years = 10", "years = 10\nco2 = 0.2", "'co2' and 'co2_price' together"),
        ("years = 10", "years = 10\ntolls = 2", "link field that holds each link's toll"),
        ("years = 10", "years = 10\nrunning_cost = -1", "a number from 0 up"),
        ("years = 10", "years = 10\nrunning_cost = {cars = 1}", "there is no class 'cars'"),
        ("years = 10", "years = 10\ncrash_cost = 'rsk'", "rsk"),
        ("years = 10", "years = 10\n[appraisal.firmness]\ncosts = [80]", "a share of the stated"),
        ("budget = 10", "budget = 10\nmethod = 'oa'", "knows no money"),
        ("200,1,20", "200,1,0", "the life is 0"),
        ("200,1,20", "200,1,2.5", "Give a whole number"),
        (
            "[appraisal]",
            "[[scenario]]\nname='a'\nyear=1\n[[scenario]]\nname='b'\n[appraisal]",
            "'b' a year",
        ),
    ],
)
def test_a_fault_is_named_before_the_run(tmp_path, old, new, message):
    candidates = "project,action,link_id,capacity,cost,life\nA,change,11,200,1,20\n"
    study = write_town(
        tmp_path,
        study=(STUDY + APPRAISAL).replace(old, new),
        candidates=candidates.replace(old, new),
    )
    with pytest.raises(InputError, match=message):
        run_design(study)


def test_npv_cannot_be_sought_without_values(tmp_path):
    with pytest.raises(InputError, match="no values in money"):
        run_design(write_town(tmp_path), objective="npv")
