"""Turns in a town where the answers can be worked out on paper. Links take a minute each.

70 - 1 - 2 - 3     100 cars and 10 trucks go from 70 to 20. If they may not turn at 1, they
     |   |         turn round at 2 (4 minutes) or at 3 (6), or take the slow road from 2 (12).
     20 -+
"""

import sqlite3
from contextlib import closing

import openpyxl
import pytest
from pytest import approx
from study_files import (
    STUDY,
    TRUCKS,
    link,
    read_shapes,
    read_table,
    write_omx,
    write_project,
    write_text,
)

from dndp_core import InputError, run_assignment, run_design

PLACES = {70: (9.0, 48.0), 1: (9.01, 48.0), 2: (9.02, 48.0), 3: (9.03, 48.0), 20: (9.01, 47.99)}
ENDS = [(70, 1), (1, 2), (2, 3), (1, 20), (2, 20)]
HEADER = "from_node,via_node,to_node,penalty,modes\n"
BAN = "70,1,20,,\n"
PROJECTS = "project,action,cost,from_node,via_node,to_node,penalty,modes\n"


def town(folder, turns=BAN, keys='turns = "turns.csv"', candidates="", header=HEADER):
    links = [link(k, *ends, time=10.0 if k == 5 else 1.0) for k, ends in enumerate(ENDS, 1)]
    write_project(folder, links, PLACES, (70, 20))
    write_omx(folder / "demand.omx", (70, 20), cars={(70, 20): 100}, trucks={(70, 20): 10})
    write_text(folder / "turns.csv", header + turns)
    write_text(folder / "candidates.csv", candidates)
    study = STUDY.replace("[network]\n", f"[network]\n{keys}\n").replace("alpha = 1", "alpha = 0")
    return write_text(folder / "study.toml", study + TRUCKS)


def minutes_a_trip(study):
    return [each["vehicle_minutes"] / each["trips"] for each in run_assignment(study)["classes"]]


@pytest.mark.parametrize(
    ("turns", "keys", "minutes"),
    [
        ("", "", [2, 2]),
        (BAN, "", [12, 12]),
        (BAN, "u_turns = true", [4, 4]),
        (BAN + "1,2,1,,\n", "u_turns = true", [6, 6]),
        (BAN + "2,3,2,0.5,\n", "", [6.5, 6.5]),
        ("70,1,20,1.5,\n", "", [3.5, 3.5]),
        ("70,1,20,,T\n", "", [2, 12]),
        ("70,1,20,inf,truck\n70,1,20,0.25,Car\n", "", [2.25, 12]),
    ],
)
def test_drivers_take_the_quickest_allowed_way(tmp_path, turns, keys, minutes):
    assert minutes_a_trip(town(tmp_path, turns, f'turns = "turns.csv"\n{keys}')) == approx(minutes)


@pytest.mark.parametrize(
    ("keys", "allows_u_turns", "minutes"),
    [
        ("", "0", [3.5, 12]),
        ("", "1", [3.5, 4]),
        ("u_turns = false", "1", [3.5, 12]),
        ('time_unit = "s"', "0", [3.5 / 60, 12 / 60]),
        ("turns = false", "0", [2, 2]),
    ],
)
def test_the_projects_own_table_is_used(tmp_path, keys, allows_u_turns, minutes):
    study = town(tmp_path, keys=keys)
    with closing(sqlite3.connect(tmp_path / "project_database.sqlite")) as database, database:
        database.execute(f"CREATE TABLE turn_restrictions (restriction_id, {HEADER}, geometry)")
        rows = [(1, 70, 1, 20, None, "T", b"\0"), (2, 70, 1, 20, 1.5, "c", None)]
        database.executemany("INSERT INTO turn_restrictions VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        database.execute("CREATE TABLE about (infoname, infovalue)")
        database.execute("INSERT INTO about VALUES ('allow_uturns', ?)", [allows_u_turns])
    assert minutes_a_trip(study) == approx(minutes)
    replaced = run_assignment(study, settings={"network": {"turns": "turns.csv"}})
    assert any("its turns are not used" in each for each in replaced["warnings"])


def test_a_table_is_read_however_it_was_saved(tmp_path):
    study = town(tmp_path)
    text = "Turns, 2030\r\n\r\nFrom Node;Via-Node;TO_NODE;Penalty\r\n70,0;1; 20 ;1,5\r\n"
    (tmp_path / "turns.csv").write_text(text, "utf-16")
    assert minutes_a_trip(study) == approx([3.5, 3.5])

    book = openpyxl.Workbook()
    for row in (HEADER.strip().split(","), [70, 1, 20, None, "T"]):
        book.active.append(row)
    book.save(tmp_path / "turns.xlsx")
    assert minutes_a_trip(town(tmp_path, keys='turns = "turns.xlsx"')) == approx([2, 12])


@pytest.mark.parametrize(
    ("turns", "words"),
    [
        ("70,1,3,,\n", "line 2: the turn names no link: none leads from node 1 to 3"),
        ("", "there are no turns"),
        ("99,1,20,,\n", "none leads from node 99 to 1"),
        ("1,20,2,,\n", "no route passes through the centroid 20"),
        ("70,1,2,45,\n", "the turn takes 45 minutes"),
    ],
)
def test_a_doubtful_row_gets_a_warning(tmp_path, turns, words):
    assert any(words in each for each in run_assignment(town(tmp_path, turns))["warnings"])


@pytest.mark.parametrize(
    ("header", "turns", "words"),
    [
        (HEADER, "70,1,20,-1,\n", "line 2: the penalty is -1"),
        (HEADER, "70,1,20,ban,\n", "which is not a number"),
        (HEADER, "70,,20,,\n", "via_node is empty"),
        (HEADER, "70,1,20,,x\n", "'x' is no mode"),
        (HEADER, BAN + "70,1,20,2,T\n", "line 3: the row contradicts line 2"),
        (HEADER, BAN + "1,2,20,,\n", "no path.*Check the turns too"),
        (HEADER.replace("penalty", "delay"), BAN, "the column 'penalty' is missing"),
        (HEADER.replace("modes", "mode"), BAN, "looks like 'modes'"),
    ],
)
def test_a_wrong_row_is_refused(tmp_path, header, turns, words):
    with pytest.raises(InputError, match=words):
        run_assignment(town(tmp_path, turns, header=header))


def test_a_project_frees_a_turn_and_the_layer_shows_it(tmp_path):
    candidates = PROJECTS + "signal,turn,5,70,1,20,0.25,c\nround,turn,6,1,2,1,0,\n"
    result = run_design(town(tmp_path, candidates=candidates), out=tmp_path / "out")

    assert (result["selected"], result["status"]) == (["signal"], "optimal")
    assert [each["vehicle_minutes"] for each in result["classes"]] == approx([225, 120])
    rows = read_table(tmp_path / "out", "turn_flows")
    turns = {(each["from_node"], each["via_node"], each["to_node"]): each for each in rows}
    names = "flow_before", "flow_after", "flow_truck_after", "penalty_before", "penalty_after"
    assert [turns[70, 1, 20][name] for name in names] == [0, approx(100), 0, None, 0.25]
    assert [turns[70, 1, 2][name] for name in names] == approx([120, 20, 10, 0, 0])
    assert "fixed turn penalties" in (tmp_path / "out/report.html").read_text("utf-8")
    (shape,), _ = read_shapes(tmp_path / "out", "selected_projects")
    assert shape.bounds == approx((9.007, 47.997, 9.01, 48.0))


@pytest.mark.parametrize(
    ("candidates", "words"),
    [
        (PROJECTS + "A,turn,1,70,1,3,0,\n", "names no link"),
        (
            PROJECTS + "A,turn,1,70,1,20,0,\nB,turn,1,70,1,20,1,\n",
            "the turn from node 70 by 1 to 20",
        ),
        ("project,action,cost,from_node,via_node,to_node\nA,turn,1,70,1,20\n", "'penalty' is miss"),
        (PROJECTS.replace("modes", "time") + "A,turn,1,70,1,20,,2\n", "a turn has no 'time'"),
    ],
)
def test_a_wrong_turn_project_is_refused(tmp_path, candidates, words):
    with pytest.raises(InputError, match=words):
        run_design(town(tmp_path, candidates=candidates))


@pytest.mark.parametrize("method", ["enumerate", "greedy", "gbd", "bb-benders", "oa"])
def test_other_methods_take_turns(tmp_path, method):
    candidates = PROJECTS + "round,turn,6,2,3,2,0,\nsignal,turn,5,70,1,20,0.5,\n"
    result = run_design(town(tmp_path, candidates=candidates), method=method)
    assert [each["vehicle_minutes"] for each in result["classes"]] == approx([250, 25])
