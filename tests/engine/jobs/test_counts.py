"""The town carries 100, 200 and 300 cars out of zone 70, and here 40 back on link 11."""

import re
from math import sqrt
from statistics import correlation

import pytest
from pytest import approx
from study_files import (
    STUDY,
    TRIPS,
    TRUCKS,
    column,
    link,
    read_shapes,
    read_table,
    town_links,
    write_text,
    write_town,
)

from dndp_core import InputError, run_assignment, run_check, run_design, run_lanes

COUNTS = "link_id,direction,count\n11,1,110\n12,1,200\n13,1,150\n"


def town(folder, table=COUNTS, keys="", **given):
    source = 'table = "counts.csv"' if table else 'field = "seen"'
    write_text(folder / "counts.csv", table)
    cars = TRIPS | {(20, 70): 40.0}
    return write_town(folder, f"\n[counts]\n{source}\n{keys}\n", **({"cars": cars} | given))


def compared(study, run=run_assignment, **options):
    """The result, and by link and direction the count and the flow."""
    result = run(study, out=study.parent / "out", **options)
    rows = read_table(study.parent / "out", "count_differences")
    pairs = {(r["link_id"], r["direction"]): (r["counted"], round(r["modelled"], 6)) for r in rows}
    return result, pairs


@pytest.mark.parametrize("run", [run_assignment, run_design])
def test_the_measures_are_those_worked_out_on_paper(tmp_path, run):
    result, _ = compared(town(tmp_path), run)
    fit, rows = result["counts"], read_table(tmp_path / "out", "count_differences")
    assert (fit["links"], fit["share_geh_under_5"], result["warnings"]) == (3, approx(2 / 3), [])
    assert fit["percent_rmse"] == approx(100 * sqrt((10**2 + 150**2) / 3) / (460 / 3))
    assert fit["r_squared"] == approx(correlation([100, 200, 300], [110, 200, 150]) ** 2)
    assert column(rows, "geh") == approx([sqrt(200 / 210), 0, 10])
    assert column(rows, "difference") == approx([-10, 0, 150])
    assert "3 counts: GEH under 5 at 66%, RMSE 56.6%" in str(result)
    assert read_shapes(tmp_path / "out", "count_differences")[0][2].coords[-1] == (8.96, 48.0)


def test_the_report_draws_each_count_and_groups_them_by_volume(tmp_path):
    result, _ = compared(town(tmp_path, "link_id,direction,count\n11,1,100\n13,1,500\n12,1,250\n"))
    groups = [(g["at_least"], g["percent_rmse"]) for g in result["counts"]["volume_groups"]]
    assert groups == [(0, approx(0)), (250, approx(20)), (500, approx(40))]
    page = (tmp_path / "out/report.html").read_text("utf-8")
    dots = re.findall(r"M([0-9.]+) ([0-9.]+)h\.01", page)
    flows = [((float(x) - 130) / 0.76, (405 - float(y)) / 0.76) for x, y in dots]
    assert flows == [approx((100, 100)), approx((250, 200)), approx((500, 300))]
    assert "<td>500 to under 1,000</td><td>1</td><td>40.0%</td><td>0%</td><td>60%</td>" in page


def test_geh_is_of_hourly_vehicles(tmp_path):
    result, pairs = compared(town(tmp_path, keys="hours = 5"))
    assert pairs[13, 1] == (30, 60)
    assert result["counts"]["share_geh_under_5"] == 1


def test_a_timetable_gives_the_length_of_the_period(sample):
    settings = {"counts": {"table": "counts.csv"}, "transit": {"period": ["07:00", "09:00"]}}
    assert run_assignment(sample / "timetable.toml", settings=settings)["counts"]["hours"] == 2


@pytest.mark.parametrize(
    ("keys", "flow", "words"),
    [
        ("", 130, "Buses are left out"),
        ("bus_pce = 2.5", 140, "Buses are included"),
        ('classes = ["truck"]', 30, "those of truck"),
    ],
)
def test_vehicles_are_compared_and_not_their_pce(tmp_path, keys, flow, words):
    text = STUDY.replace("[design]", f'{TRUCKS}[transit]\nbackground = "bus"\n[design]')
    given = {"links": town_links(bus=[25, 0, 0]), "trucks": {(70, 20): 30.0}}
    result, pairs = compared(town(tmp_path, keys=keys, study=text, **given))
    assert pairs[11, 1] == (110, flow)
    assert words in result["in_words"][-1]


def test_counts_belong_to_one_scenario_whatever_its_weight(tmp_path):
    scenarios = [{"name": "am", "weight": 3}, {"name": "night", "weight": 2, "demand_scale": 0.1}]
    result, pairs = compared(town(tmp_path), settings={"scenario": scenarios})
    assert pairs[11, 1] == (110, 100) and "first scenario, 'am'" in result["warnings"][0]
    study = town(tmp_path, keys='scenario = "night"')
    result, pairs = compared(study, settings={"scenario": scenarios})
    assert pairs[11, 1] == (110, 10) and "another period" in result["in_words"][-1]


@pytest.mark.parametrize("run", [run_design, run_lanes])
def test_a_plan_leaves_the_fit_of_today_as_it_is(sample, run):
    result = run(sample / "study.toml", max_equilibria=12, method="greedy")
    today = run_assignment(sample / "study.toml")["counts"]
    assert result["selected"]
    assert result["counts"]["percent_rmse"] == approx(today["percent_rmse"], rel=1e-3)


OUT, BACK, TOTAL = {(11, 1): (7, 100)}, {(11, -1): (7, 40)}, {(11, 0): (7, 140)}


@pytest.mark.parametrize(
    ("table", "keys", "expected", "warning"),
    [
        ("link_id,direction,count\n11,-1,7", "", BACK, None),
        ("link_id,direction,count\n11,0,7", "", TOTAL, None),
        ("link_id,count\n11,7", "", TOTAL, "total of both directions"),
        ("link_id,count\n11,7", 'two_way = "total"', TOTAL, None),
        ("link_id,count\n11,7", 'two_way = "each"', OUT | BACK, None),
        ("link_id,pce_ab,pce_ba\n11,,7", 'column = "PCE"', BACK, None),
        ("from_node,to_node,count_ab,count_ba\n70,20,,7", "", BACK, None),
        ("from_node,to_node,count\n20,70,7", "", BACK, None),
        ("from_node,to_node,direction,count\n20,70,-1,7", "", BACK, None),
        ("from_node,to_node,direction,count\n70,20,0,7", "", TOTAL, None),
        ("link_id,from_node,to_node,count\n11,20,70,7", "", BACK, None),
        ("a_node,b_node,direction,count\n70,20,-1,7", "", BACK, None),
        ("link_id,a_node,b_node,direction,count\n11,70,20,-1,7", "", BACK, None),
        ("a_node,b_node,count\n70,20,7", "", OUT, "from a_node to b_node alone"),
        ("a_node,b_node,count\n70,20,7", 'two_way = "total"', TOTAL, None),
        ("a_node,b_node,count\n70,20,7\n20,70,7", "", OUT | BACK, None),
    ],
)
def test_a_row_names_its_directions(tmp_path, table, keys, expected, warning):
    result, pairs = compared(town(tmp_path, table, keys))
    assert pairs == expected
    assert [warning in each for each in result["warnings"]] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("fields", "keys", "expected", "warning"),
    [
        ({"seen_ab": None, "seen_ba": 7}, "", BACK, None),
        ({"seen": 7}, "", OUT | BACK, "for each direction: link 11"),
        ({"seen": 7}, 'two_way = "total"', TOTAL, None),
        ({"seen_ab": 7, "seen_ba": 0}, "", OUT | {(11, -1): (0, 40)}, "0 is taken as a count"),
        ({"seen_ab": 7, "seen_ba": 0}, 'zeros = "leave_out"', OUT, None),
    ],
)
def test_a_field_is_read_by_direction(tmp_path, fields, keys, expected, warning):
    links = town_links(**{name: [value, None, None] for name, value in fields.items()})
    result, pairs = compared(town(tmp_path, "", keys, links=links))
    assert pairs == expected
    assert [warning in each for each in result["warnings"]] == [True] * bool(warning)


def test_a_field_s_count_against_a_one_way_link_is_named(tmp_path):
    links = town_links(direction=[0, 1, 0], seen_ab=[7, None, None], seen_ba=[None, 5, None])
    (problem,) = run_check(town(tmp_path, "", links=links))["problems"]
    assert "one-way link is left out: link 12" in problem["problem"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("99,,,1,5", "no link 99"),
        (",,,1,5", "no link is named"),
        (",20,30,,5", "no link leads from node 20 to node 30"),
        (",70,50,,5", "13, 14 all join"),
        ("12,,,-1,5", "does not run in that direction"),
        ("11,20,70,1,5", "does not run in that direction"),
        ("12,70,20,,5", "does not join"),
        ("12,,,1,", "the count is empty"),
    ],
)
def test_no_row_is_left_out_in_silence(tmp_path, row, words):
    links = [*town_links(direction=[0, 1, 0]), link(14, 70, 50)]
    table = f"link_id,from_node,to_node,direction,count\n11,,,1,7\n{row}\n"
    result, pairs = compared(town(tmp_path, table, links=links))
    (warning,) = result["warnings"]
    assert (pairs, result["counts"]["left_out"]) == (OUT, 1)
    assert warning.startswith("counts.csv, line 3") and words in warning


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        (COUNTS + "11,0,5", "", "line 5: this direction has a count already, in line 2"),
        (COUNTS + "11,-1,-5", "", "line 5: '-5' cannot be used"),
        (COUNTS + "11,north,5", "", "line 5: 'north' cannot be used"),
        ("link_id,count\n99,5", "", "no link of the network has a count"),
        ("link_id,volume\n11,5", "", "'column' in [counts]: link_id, volume"),
        (COUNTS, 'classes = ["cars"]', "Did you mean 'car'"),
        (COUNTS, 'scenario = "pm"', "counts.scenario: 'pm' is unknown"),
        (COUNTS, 'field = "time"', "either 'field' or 'table'"),
        ("", "", "no field 'seen'"),
    ],
)
def test_a_check_and_a_run_refuse_bad_counts(tmp_path, table, keys, words):
    study = town(tmp_path, table, keys)
    with pytest.raises(InputError, match=re.escape(words)):
        run_assignment(study)
    findings = run_check(study)
    assert findings.has_errors and words in " ".join(str(findings).split())


def test_counts_of_nothing_have_no_percentages(tmp_path):
    result, _ = compared(town(tmp_path, "link_id,direction,count\n12,-1,0\n"))
    fit = result["counts"]
    assert (fit["percent_rmse"], fit["r_squared"], fit["share_geh_under_5"]) == (None, None, 1)
