"""What `apply` copies and builds. In `tests/peer`, AequilibraE opens such copies."""

import math
import shutil
import sqlite3
from contextlib import closing

import pytest
from command_line import dndp
from pytest import approx
from study_files import read_table, snapshot, write_text

from dndp_core import InputError, run_assignment, run_design, run_lanes
from dndp_core.jobs.apply.job import apply_plan
from dndp_core.jobs.apply.spatial_database import editing

# Its name must reach the copy as it is.
NEW_ROAD = "L'Île?'); DROP TABLE links; --"
CANDIDATES = f"""\
project,action,a_node,b_node,capacity,time,cost
{NEW_ROAD},new,3423,3108,1800,0.5,1
"""
DATABASE = "project_database.sqlite"


def rows(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


def planned_project(sample, folder, scenario):
    """The sample with a scenario, procedures and results, and a plan for it in `../out`."""
    project = shutil.copytree(sample, folder / "São Tomé")
    for name in ("run", "scenarios/2040"):
        (project / name).mkdir(parents=True)
    write_text(project / "run/__init__.py", "def summary(): ...")
    shutil.copy(project / DATABASE, project / "scenarios/2040")
    rows(project / "results_database.sqlite", "CREATE TABLE morning (flow)")
    write_text(project / "new.csv", CANDIDATES)
    text = (sample / "study.toml").read_text("utf-8").replace("candidates.gpkg", "new.csv")
    text = text.replace("[network]\n", f'[network]\nproject_scenario = "{scenario}"\n')
    study = write_text(project / "study.toml", text)
    return study, run_design(study, budget=1, must_build=[NEW_ROAD], out=folder / "out")


def test_the_copy_is_the_whole_project_with_the_plan_built(sample, tmp_path):
    study, result = planned_project(sample, tmp_path, "root")
    before, copy = snapshot(study.parent), tmp_path / "São Tomé #2"

    run = dndp("apply", study, "--result", tmp_path / "out/result.json", "--out", copy)

    assert (run.exit_code, snapshot(study.parent)) == (0, before), run.stderr
    assigned = run_assignment(copy / "study.toml", gap=1e-10)
    assert assigned["total_travel_time"] == approx(result["total_travel_time"], rel=1e-6)
    # The project's own triggers have joined and measured the road, and indexed it.
    built = rows(
        copy / DATABASE,
        "SELECT name, a_node, b_node, distance > 100 FROM links"
        " JOIN idx_links_geometry_rowid AS entry ON entry.rowid = ogc_fid WHERE name LIKE 'L''%'",
    )
    assert built == [(NEW_ROAD, 3423, 3108, 1)] * 2
    count = "SELECT COUNT(*) FROM links"
    assert rows(copy / "scenarios/2040" / DATABASE, count) == rows(study.parent / DATABASE, count)
    assert (copy / "run/__init__.py").read_text() == "def summary(): ..."
    assert rows(copy / "results_database.sqlite", "SELECT * FROM morning") == []
    left = "bus_times.csv, candidates.gpkg, counts.csv, districts.csv, new.csv, river.gpkg, "
    left += "timetable.toml."
    assert all(words in run.stdout for words in (left, "root alone", "from before the plan"))

    inside = study.parent / "scenarios/built"
    refused = dndp("apply", study, "--result", tmp_path / "out/result.json", "--out", inside)
    assert (refused.exit_code, snapshot(study.parent)) == (2, before)


def test_a_scenario_becomes_the_root_of_its_copy(sample, tmp_path):
    study, result = planned_project(sample, tmp_path, "2040")

    applied = apply_plan(study, tmp_path / "out/result.json", tmp_path / "copy", 1)

    assigned = run_assignment(tmp_path / "copy/study.toml", gap=1e-10)
    assert assigned["total_travel_time"] == approx(result["total_travel_time"], rel=1e-6)
    assert (tmp_path / "copy/run/__init__.py").exists()
    assert "other scenarios stay in" in applied["warnings"][0]


OWN_UNITS = {
    "seconds": ('time = "own"\ntime_unit = "s"', "travel_time_{0} * 60"),
    "miles an hour": (
        'speed = "own"\nspeed_unit = "mph"',
        "distance / 1609.344 / (travel_time_{0} / 60)",
    ),
}


def project_in_own_units(sample, folder, unit):
    """The sample with its capacities per lane. Its plan has a new road, a change and a bus lane."""
    project, (keys, value) = shutil.copytree(sample, folder / "city"), OWN_UNITS[unit]
    with editing(project / DATABASE) as database:
        for end in ("ab", "ba"):
            database.execute(f"ALTER TABLE links ADD COLUMN own_{end} NUMERIC")
            database.execute(f"UPDATE links SET own_{end} = {value.format(end)}")
            database.execute(
                f"UPDATE links SET capacity_{end} = 1.0 * capacity_{end} / lanes_{end}"
            )
    busy = "SELECT link_id FROM links WHERE lanes_ab > 1 ORDER BY bus_pax_ab DESC LIMIT 2"
    (painted,), (widened,) = rows(project / DATABASE, busy)
    write_text(
        project / "new.csv",
        "project,action,link_id,direction,a_node,b_node,capacity,time,lanes,cost\n"
        "road,new,,,3423,3108,1800,0.5,2,1\n"
        f"wider,change,{widened},1,,,5000,0.1,4,1\n"
        f"lane,bus_lane,{painted},1,,,,,,1\n",
    )
    text = (sample / "study.toml").read_text("utf-8")
    text = text.replace('"candidates.gpkg"', '"new.csv"\nunits = "standard"')
    text = text.replace('time = "travel_time"', f"{keys}\ncapacity_per_lane = true")
    return write_text(project / "study.toml", text)


@pytest.mark.parametrize("unit", OWN_UNITS)
def test_the_plan_is_written_in_the_networks_own_units(sample, tmp_path, unit):
    study = project_in_own_units(sample, tmp_path, unit)
    result = run_design(study, budget=3, must_build=["road", "wider", "lane"], out=tmp_path / "out")

    apply_plan(study, tmp_path / "out/result.json", tmp_path / "copy", 1)

    assigned = run_assignment(tmp_path / "copy/study.toml", gap=1e-10)
    assert assigned["total_travel_time"] == approx(result["total_travel_time"], rel=1e-6)
    road = "SELECT capacity_ab, lanes_ab FROM links WHERE name = 'road' AND direction = 1"
    assert rows(tmp_path / "copy" / DATABASE, road) == [(900, 2)]


def test_turns_and_a_bus_lane_are_applied(sample, tmp_path):
    project = shutil.copytree(sample, tmp_path / "city")
    busy = rows(
        project / DATABASE,
        "SELECT one.a_node, one.b_node, other.b_node, one.link_id FROM links AS one"
        " JOIN links AS other ON one.b_node = other.a_node WHERE one.lanes_ab > 1"
        " AND other.lanes_ab > 1 ORDER BY one.bus_pax_ab DESC, other.link_id LIMIT 3",
    )
    banned, slow, freed = (",".join(map(str, each[:3])) for each in busy)
    columns = "from_node,via_node,to_node,penalty,modes"
    write_text(project / "listed.csv", f"{columns}\n{slow},0.5,\n{freed},,\n")
    write_text(
        project / "new.csv",
        f"project,action,cost,link_id,direction,{columns}\n"
        f"turns,turn,1,,,{banned},,T\nturns,turn,,,,{freed},0.1,car\n"
        f"lane,bus_lane,1,{busy[0][3]},1,,,,,\n",
    )
    text = (sample / "study.toml").read_text("utf-8").replace("candidates.gpkg", "new.csv")
    text = text.replace("turns.csv", "listed.csv")
    study = write_text(project / "study.toml", text)
    result = run_design(study, budget=2, must_build=["turns", "lane"], out=tmp_path / "out")

    applied = apply_plan(study, tmp_path / "out/result.json", tmp_path / "copy", 1)

    assigned = run_assignment(tmp_path / "copy/study.toml", gap=1e-10)
    assert assigned["total_travel_time"] == approx(result["total_travel_time"], rel=1e-6)
    written = (tmp_path / "copy/turns.csv").read_text().split()
    assert written[1:] == [f"{slow},0.5,", f"{freed},0.1,c", f"{freed},,T", f"{banned},,T"]
    assert "The plan's turns are in turns.csv" in applied["warnings"][-1]


def test_screened_lanes_of_both_kinds_are_applied_without_the_observed_times(sample, tmp_path):
    study, keys = sample / "timetable.toml", {"max_candidates": 3, "corridors": True}
    result = run_lanes(study, method="greedy", settings={"lanes": keys}, out=tmp_path)
    lanes = read_table(tmp_path, "priority_lanes")
    assert {lane["lane_from"] for lane in lanes} == {"traffic", "parking"}

    applied = apply_plan(study, tmp_path / "result.json", tmp_path / "copy", 1)

    assigned = run_assignment(tmp_path / "copy/study.toml")
    assert assigned["road_travel_time"] == approx(result["road_travel_time"], rel=1e-6)
    assert "has no [bus_times]" in applied["warnings"][-1]
    for lane in lanes:
        query = f"SELECT lanes_{'ab' if lane['direction'] == 1 else 'ba'} FROM links WHERE "
        query += f"a_node + b_node = {lane['from_node'] + lane['to_node']} AND "
        query += f"{lane['from_node']} IN (a_node, b_node) AND direction = {lane['direction']}"
        left = lane["lanes"] - (lane["lane_from"] == "traffic")
        assert sorted(rows(tmp_path / "copy" / DATABASE, query)) == [(1,), (left,)]


def test_lengths_in_another_unit_are_not_mixed_with_metres(sample, tmp_path):
    study, _ = planned_project(sample, tmp_path, "root")
    text = study.read_text("utf-8").replace("[network]\n", '[network]\nlength_unit = "ft"\n')

    with pytest.raises(InputError, match="units would mix"):
        apply_plan(write_text(study, text), tmp_path / "out/result.json", tmp_path / "copy", 1)


def test_values_are_stored_as_given_and_a_failure_stores_none(tmp_path):
    path, values = tmp_path / "a.sqlite", [0.1 + 0.2, -math.inf, -7, 'it\'s "?"', b"\0'", None]
    rows(path, 'CREATE TABLE cells ("why?")')
    with editing(path) as database:
        for value in (*values, math.nan):
            database.execute('INSERT INTO cells ("why?") VALUES (?)', [value])
    with pytest.raises(sqlite3.OperationalError, match="no such table"), editing(path) as database:
        database.execute("DELETE FROM cells")
        database.execute("DELETE FROM absent")
    assert [cell for (cell,) in rows(path, "SELECT * FROM cells")] == [*values, None]
