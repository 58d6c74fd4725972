"""What zones and groups gain: on paper, against Dijkstra, and in sum against the plan's benefit."""

import sqlite3
import struct
from collections import Counter
from contextlib import closing

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from pytest import approx
from study_files import (
    PLACES,
    STUDY,
    column,
    link,
    read_shapes,
    read_table,
    write_layer,
    write_omx,
    write_project,
    write_text,
)
from timetable_files import STUDY as BUS_STUDY
from timetable_files import Line, write_bus_town
from turning_cities import turning_cities, write_city

from dndp_core import InputError, run_check, run_design, run_lanes

GROUPED = '[zones]\ntable = "zones.csv"\ngroup_by = "district"\n'
DISTRICTS = "zone_id,district\n70,<b>East</b>\n20,West\n"
NO_LOSS = '[[design.limit]]\ntotal = "group_loss"\nat_most = {}\n'
APPRAISAL = """\
[appraisal]
currency = "EUR"
cost_unit = 1
value_of_time = 30
periods_per_year = 100
discount_rate = "25%"
base_year = 2030
opening_year = 2031
years = 2
"""


def write_crossing(folder, more=GROUPED, districts=DISTRICTS, **fields):
    """Three zones each have a road to zone 50, which takes 10 × (1 + flow / capacity) minutes.

    zone  trips  today   "Swap", for 1   "Small", for 1
    70    200    6,000   4,000           5,600
    20    100    2,000   3,000           2,000
    30     50      750     750             750
    """
    links = [link(k, zone, 50, **fields) for k, zone in enumerate((70, 20, 30), start=1)]
    write_project(folder, links)
    trips = {(70, 50): 200.0, (20, 50): 100.0, (30, 50): 50.0}
    write_omx(folder / "demand.omx", (70, 20, 30, 50), cars=trips)
    rows = f"Swap,change,1,200,1\nSwap,change,2,50,0\nSmall,change,1,{1000 / 9},1\n"
    write_text(folder / "candidates.csv", "project,action,link_id,capacity,cost\n" + rows)
    write_text(folder / "zones.csv", districts)
    rule = '[[design.rule]]\nproject = "Swap"\nexcludes = ["Small"]\n'
    return write_text(folder / "study.toml", STUDY + rule + more)


def saved_by_group(result):
    return {each["group"]: each["benefit"] for each in result["group_benefits"]}


def test_zones_and_groups_gain_what_is_worked_out_on_paper(tmp_path):
    result = run_design(write_crossing(tmp_path), out=tmp_path / "out")
    rows = read_table(tmp_path / "out", "zone_benefits")
    assert column(rows, "zone_id") == [20, 30, 70]
    assert column(rows, "group_district") == ["West", "(no value)", "<b>East</b>"]
    assert column(rows, "minutes_saved") == approx([-1000, 0, 2000])
    assert column(rows, "minutes_saved_per_trip") == approx([-10, 0, 10])
    points, _ = read_shapes(tmp_path / "out", "zone_benefits")
    assert [each.coords[0] for each in points] == [PLACES[zone] for zone in (20, 30, 70)]
    assert saved_by_group(result) == approx({"<b>East</b>": 2000, "West": -1000, "(no value)": 0})
    assert column(read_table(tmp_path / "out", "group_benefits"), "zones_losing") == [0, 1, 0]
    words = "\n".join(result["in_words"])
    assert "1 gains (57% of trips) and 1 loses (29% of trips)" in words
    assert "West fares worst, and loses 1,000 minutes, 50.00% of its time" in words
    assert any("zone 30" in each and "(no value)" in each for each in result["warnings"])
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "<td>&lt;b&gt;East&lt;/b&gt;</td>" in report and "<b>" not in report


def test_money_follows_each_zones_minutes_kilometres_and_tolls(tmp_path):
    """The bypass takes zone 20's 100 trips 15 minutes less and 4 km more, and 2 more in tolls."""
    more = GROUPED + APPRAISAL + 'running_cost = 0.25\ntolls = "toll"\n'
    study = write_crossing(tmp_path, more, toll=0.5)
    rows = "Swap,new,20,50,1,1e12,5,5000,2.5,1\nSmall,new,30,50,1,1,99,5000,0,1\n"
    header = "project,action,a_node,b_node,direction,capacity,time,distance,toll,cost\n"
    write_text(tmp_path / "candidates.csv", header + rows)
    result, periods = run_design(study, out=tmp_path / "out"), 100 * (0.8 + 0.64)
    rows = read_table(tmp_path / "out", "zone_benefits")
    gain, tolls = periods * 100 * (15 * 0.5 - 4 * 0.25), periods * 100 * 2
    assert column(rows, "present_benefit") == approx([gain, 0, 0])
    assert column(rows, "present_tolls") == approx([tolls, 0, 0])
    assert column(result["group_benefits"], "present_benefit") == approx([0, gain, 0])
    assert "<td>93,600</td><td>28,800</td>" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("at_most", "chosen"), [(1001, "Swap"), (999, "Small"), ('"51%"', "Swap"), ('"49%"', "Small")]
)
def test_a_limit_keeps_a_group_from_losing_more(tmp_path, at_most, chosen):
    plan = '[[design.plan]]\nname = "Ours"\nbuild = ["Swap"]\n'
    result = run_design(write_crossing(tmp_path, NO_LOSS.format(at_most) + plan + GROUPED))
    assert (result["selected"], result["status"]) == ([chosen], "optimal")
    assert result["named_plans"][0]["breaks"] == ["time of district West"] * (chosen == "Small")
    assert column(result["limits"], "baseline") == approx([6000, 2000, 750])


def test_an_impossible_limit_names_the_group(tmp_path):
    study = write_crossing(tmp_path, NO_LOSS.format(5) + 'groups = ["West"]\n' + GROUPED)
    with pytest.raises(InputError, match="time of district West at most 2,005"):
        run_design(study, settings={"design": {"must_build": ["Swap"]}})


@pytest.mark.parametrize(
    ("more", "districts", "words"),
    [
        (GROUPED, "zone_id,distrikt\n70,A\n", r"zones.csv, header: .* Did you mean 'distrikt'"),
        (GROUPED, "zone,district\n70,A\n", "zones.csv: no header .* 'id_field'"),
        (GROUPED, "zone_id,district\n70,A\n70,B\n", "line 3: zone 70 is listed again"),
        (GROUPED, "zone_id,district\n70,A\nTotal,B\n", "line 3: the zone's id is 'Total'"),
        (GROUPED, "zone_id,district\n1,A\n", "none of its zones is a centroid"),
        ('[zones]\ngroup_by = "district"\n', "", "has no table of zones. Add table"),
        (NO_LOSS.format(0), "", r"limit no. 1: the study has no groups of zones"),
        (NO_LOSS.format('"101%"') + GROUPED, DISTRICTS, "the loss alone"),
        (NO_LOSS.format(0) + 'groups = ["Wset"]\n' + GROUPED, DISTRICTS, "Did you mean 'West'"),
        (NO_LOSS.format(0) + 'group_by = "ward"\n' + GROUPED, DISTRICTS, "'ward' is not in"),
    ],
)
def test_faults_are_named_by_a_run_and_by_a_check(tmp_path, more, districts, words):
    study = write_crossing(tmp_path, more, districts)
    with pytest.raises(InputError, match=words) as raised:
        run_design(study)
    assert raised.value.problem in column(run_check(study)["problems"], "problem")


def multipolygon_blob(*parts):
    head = struct.pack("<BBi4dBII", 0, 1, 4326, *parts[0].bounds, 0x7C, 6, len(parts))
    return head + b"".join(b"\x69" + part.wkb[1:] for part in parts) + b"\xfe"


def test_the_projects_zones_give_the_polygons_and_the_groups(tmp_path):
    study = write_crossing(tmp_path, '[zones]\ngroup_by = "Income"\n')
    holed = shapely.box(9, 48, 9.004, 48.004) - shapely.box(9.001, 48.001, 9.002, 48.002)
    parts = holed, shapely.box(8.99, 48, 8.995, 48.004)
    zones = [(70, 2.0, multipolygon_blob(*parts)), (20, 10, ""), (30, "2", b"\0\1broken")]
    with closing(sqlite3.connect(tmp_path / "project_database.sqlite")) as database, database:
        database.execute("CREATE TABLE zones (zone_id, income, geometry)")
        database.executemany("INSERT INTO zones VALUES (?, ?, ?)", zones)
    result = run_design(study, out=tmp_path / "out")
    assert list(saved_by_group(result).items()) == [("2", approx(2000)), ("10", approx(-1000))]
    (west, other, east), _ = read_shapes(tmp_path / "out", "zone_benefits")
    assert east.equals(shapely.MultiPolygon(parts))
    assert west.contains(shapely.Point(PLACES[20])) and other.contains(shapely.Point(PLACES[30]))


@pytest.mark.parametrize("name", ["zones.xlsx", "zones.gpkg"])
def test_groups_come_from_workbooks_and_layers_too(tmp_path, name):
    study = write_crossing(tmp_path, GROUPED.replace("zones.csv", name) + 'id_field = "TAZ"\n')
    rows = [{"taz": 70, "district": "Süd "}, {"taz": 20, "district": "Süd"}, {"taz": 30}]
    if name.endswith("gpkg"):
        write_layer(tmp_path / name, rows, [shapely.Point(9, 48)] * 3)
    else:
        book = Workbook()
        for cells in (["Our districts"], list(rows[0]), *(list(row.values()) for row in rows)):
            book.active.append(cells)
        book.save(tmp_path / name)
    assert saved_by_group(run_design(study)) == approx({"Süd": 1000, "(no value)": 0})


def test_passengers_on_links_have_a_row_and_a_limit_of_their_own(tmp_path):
    """Ten ride on each road, so "Swap" leaves them as they were, and "Small" saves them 20."""
    more = NO_LOSS.format(0) + GROUPED + '[transit]\npassengers = "riders"\n'
    result = run_design(write_crossing(tmp_path, more, riders=10.0), out=tmp_path / "out")
    row = read_table(tmp_path / "out", "zone_benefits")[0]
    assert (row["zone_id"], row["geom"], row["trips"]) == (None, None, None)
    assert (row["class"], row["benefit"]) == ("bus passengers", approx(20))
    assert saved_by_group(result)["(bus passengers without a zone)"] == approx(20)
    assert sum(saved_by_group(result).values()) == approx(result["benefit"]) == 420
    assert sum(column(result["limits"], "value")) == approx(result["total_travel_time"])


@pytest.mark.parametrize("aim", ["", 'accept_loss = "50%"\n'])
def test_a_timetables_passengers_gain_where_they_start(tmp_path, aim):
    """From zone 1 they ride a road that gets a lane. From zone 5 no bus leaves, so they walk."""
    links = [link(1, 1, 5, direction=1, lanes=2, capacity=115.0), link(2, 5, 1, direction=1)]
    more = 'inclusion = "end"\n[network.delay]\nalpha = 1\nbeta = 1\n[lanes]\nbudget = 9\n' + aim
    more += 'must_build = ["Lane"]\ncandidates = "lanes.csv"\n'
    write_text(tmp_path / "lanes.csv", "project,action,link_id,cost\nLane,bus_lane,1,1\n")
    trips = {(1, 5): 200.0, (5, 1): 3.0}
    study = write_bus_town(tmp_path, links, [Line((1, 5), (1,))], trips, study=BUS_STUDY + more)
    result = run_lanes(study, out=tmp_path / "out")
    rows = read_table(tmp_path / "out", "zone_benefits")
    assert column(rows, "class") == ["car", "bus passengers"] * 2
    today, car, bus = 10 * (1 + 215 / 115), 10 * (1 + 200 / 57.5), 10 * (1 + 15 / 57.5)
    assert column(rows, "minutes_saved_per_trip") == approx([today - car, today - bus, 0, 0])
    assert rows[3]["minutes_after"] == approx(3 * 4 * 12.5)
    assert sum(column(rows, "benefit")) == approx(result["benefit"])


def write_random_study(folder, city, seed):
    """With turns, and by chance with a bias, weights, buses, hard capacities, periods and money."""
    random = np.random.default_rng(seed)
    for row in city.links:
        row |= {"toll": float(random.choice([0, 1, 3])), "riders": float(random.choice([0, 9]))}
        row |= {"distance": float(random.uniform(500, 4000))}
    rows = [
        f"P{row['link_id']},change,{row['link_id']},{random.choice([40, 500])},1"
        for row in city.links[-3:]
    ]
    write_text(
        folder / "candidates.csv", "\n".join(["project,action,link_id,capacity,cost", *rows])
    )
    districts = [f"{zone},{random.choice(['A', 'B', ''])}" for zone in city.zones]
    write_text(folder / "zones.csv", "\n".join(["zone_id,district", *districts]))
    extras = [
        '[transit]\npassengers = "riders"\n',
        "[solver]\ncapacitated = true\n",
        '[[scenario]]\nname = "a"\nweight = 2\n[[scenario]]\nname = "b"\ndemand_scale = 1.7\n',
        APPRAISAL
        + 'class_values_of_time = { truck = 7 }\ntolls = "toll"\n'
        + random.choice(["", "running_cost = { car = 0.1, truck = 0.9 }\n"]),
    ]
    more = f'must_build = ["P{city.links[-1]["link_id"]}"]\n{GROUPED}'
    study = write_city(folder, city, more + "".join(x for x in extras if random.random() < 0.5))
    text = study.read_text() + f"weight = {random.choice([2, 5])}\n"
    for core in ("cars", "trucks"):
        bias = '\nbias = "toll"' * int(random.random() < 0.5)
        text = text.replace(f'core = "{core}"', f'core = "{core}"{bias}')
    return write_text(study, text)


@given(turning_cities(), st.integers(0, 2**32))
@settings(max_examples=30)
def test_zones_and_groups_add_up_to_the_plans_benefit(tmp_path_factory, city, seed):
    folder = tmp_path_factory.mktemp("city")
    result = run_design(write_random_study(folder, city, seed))
    # Writing the layer would take ten times as long as the run.
    columns = {k: v for k, (_, v) in result._make_layers()["zone_benefits"].columns.items()}
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    margin = 1e-6 * result["total_travel_time"]
    for parts in (rows, result["group_benefits"]):
        assert sum(column(parts, "benefit")) == approx(result["benefit"], abs=margin)
    minutes, trips = Counter(), Counter()
    for row in rows:
        minutes[row["class"]] += row["minutes_after"]
        trips[row["class"]] += row["trips"]
    for each in result["classes"]:
        assert minutes[each["name"]] == approx(each["vehicle_minutes"], abs=margin)
        assert trips[each["name"]] == approx(each["trips"])
    if money := result.get("appraisal"):
        for parts in (rows, result["group_benefits"]):
            sums = [sum(column(parts, name)) for name in ("present_benefit", "present_tolls")]
            totals = [money["present_benefits"], money["present_values"]["tolls"]]
            assert sums == approx(totals, abs=200 * margin)
