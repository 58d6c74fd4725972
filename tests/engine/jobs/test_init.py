"""What `init` takes for the demand, and what it says of its guesses."""

import sqlite3
from contextlib import closing

import pytest
from pytest import approx
from study_files import TODAY, TRIPS, ZONES, link, town_links, write_omx, write_project
from timetable_files import Line, edit_timetable, street, write_bus_town

from dndp_core import run_assignment
from dndp_core.jobs.init import guess_study

METRES = {(a, b): 900.0 + a + b for a in ZONES for b in ZONES if a != b}


def scaled(share):
    return {pair: share * trips for pair, trips in TRIPS.items()}


def guessed(folder, files, links=None, sql=""):
    write_project(folder, links or town_links(b=[1] * 3, power=[1] * 3))
    with closing(sqlite3.connect(folder / "project_database.sqlite")) as database:
        database.executescript(sql)
    (folder / "matrices").mkdir()
    for name, cores in files.items():
        write_omx(folder / f"matrices/{name}.omx", ZONES, **cores)
    guess = guess_study(folder, folder / "study.toml")
    return guess, run_assignment(folder / "study.toml")


RECORDED = """CREATE TABLE matrices (file_name, procedure, description);
INSERT INTO matrices VALUES ('a_car.omx', 'Traffic Assignment', NULL);"""


@pytest.mark.parametrize(
    ("files", "sql", "passed_over"),
    [
        ({"a_car": {"distance_blended": METRES}, "demand": {"matrix": TRIPS}}, "", "skims"),
        ({"a_car": {"m1": scaled(3)}, "z": {"matrix": TRIPS}}, RECORDED, "a_car.omx: m1 (skims)"),
        ({"a_car": {"m1": METRES}, "z": {"matrix": TRIPS}}, "", "skims, by their cells"),
        ({"od": {"car_am": TRIPS, "car_pm": scaled(2), "car_daily": scaled(9)}}, "", "periods"),
        ({"a_night": {"car": scaled(2)}, "od_AM": {"car": TRIPS}}, "", "a_night.omx: car"),
        ({"od": {"car2040": scaled(2), "car2025": TRIPS}}, "", "car2040"),
        ({"od": {"car": TRIPS, "car_work": scaled(0.7), "car_shop": scaled(0.3)}}, "", "parts of"),
        ({"od": {"a_work": scaled(0.7), "b": scaled(0.3), "total": TRIPS}}, "", "parts of 'total'"),
        ({"od": {"all_cars": TRIPS, "sov": scaled(0.5), "truck": scaled(0.5)}}, "", "the sum of"),
        ({"od": {"bike": scaled(2), "cars": TRIPS}}, "", "no road traffic"),
        ({"car": {"matrix": scaled(0.5)}, "truck": {"matrix": scaled(0.5)}}, "", ""),
    ],
)
def test_the_demand_is_told_from_the_rest(tmp_path, files, sql, passed_over):
    guess, result = guessed(tmp_path, files, sql=sql)
    assert sum(each["trips"] for each in result["classes"]) == approx(600)
    assert passed_over in " ".join(guess["passed_over"])
    assert all(each in " ".join(guess["warnings"]) for each in guess["passed_over"])


def test_the_projects_own_modes_give_the_letters_and_pces(tmp_path):
    sql = """CREATE TABLE modes (mode_name, mode_id, pce);
    INSERT INTO modes VALUES ('car', 'c', 0), ('heavy goods', 'H', 2.5), ('rickshaws', 'r', 0.6);"""
    cores = {"car": scaled(0.1), "trucks": scaled(0.21), "rickshaw": scaled(0.625)}
    links = town_links(modes=["cHr"] * 3, b=[1] * 3, power=[1] * 3)
    guess, result = guessed(tmp_path, {"od": cores}, links, sql)
    classes = {each["name"]: (each["mode"], each["pce"]) for each in guess["study"]["class"]}
    assert classes == {"car": ("c", 1), "rickshaw": ("r", 0.6), "trucks": ("H", 2.5)}
    assert result["total_travel_time"] == approx(TODAY)
    keys = {"class": [{"name": "t", "mode": "H", "matrix": "matrices/od.omx", "core": "trucks"}]}
    [warning] = run_assignment(tmp_path / "study.toml", settings=keys)["warnings"]
    assert "the 2.5 of the project's modes is not used" in warning


def test_trucks_without_a_mode_of_their_own_are_not_dropped(tmp_path):
    links = town_links(modes=["c"] * 3)
    _, result = guessed(tmp_path, {"od": {"car": TRIPS, "truck": scaled(0.1)}}, links)
    assert [each["trips"] for each in result["classes"]] == approx([600, 60])


def test_centroids_are_opened_where_blocking_them_cuts_paths(tmp_path):
    guess, result = guessed(tmp_path, {"od": {"car": {(20, 30): 50}}})
    assert guess["study"]["network"]["block_centroid_flows"] is False
    assert result["total_travel_time"] == approx(50 * 2 * 15)
    assert "50 trips would else have no path" in " ".join(guess["assumed"])


def test_the_units_are_stated_and_the_fuller_field_is_taken(tmp_path):
    links = town_links(time=(None, None, 5), speed=(30, 50, 70))
    guess, _ = guessed(tmp_path, {"od": {"car": TRIPS}}, links)
    assert guess["study"]["network"]["speed"] == "speed"
    comment = (tmp_path / "study.toml").read_text()
    assert "'speed' is in km/h" in comment and "capacity_per_lane" in comment


def test_a_guess_that_cannot_run_says_why(tmp_path):
    write_project(tmp_path, [link(11, 70, 20, capacity=None)])
    (tmp_path / "matrices").mkdir()
    write_omx(tmp_path / "matrices/od.omx", ZONES, car={(70, 20): 5})
    assert "cannot be run yet" in guess_study(tmp_path, None)["warnings"][-1]


def test_a_timetable_is_used_only_if_it_has_trips(tmp_path):
    write_bus_town(tmp_path, street(1, 7), [Line((1, 7), (1,))], {(1, 7): 60.0})
    (tmp_path / "matrices").mkdir()
    write_omx(tmp_path / "matrices/od.omx", (1, 7), car={(1, 7): 9.0}, bus={(1, 7): 60.0})
    transit = guess_study(tmp_path, tmp_path / "new.toml")["study"]["transit"]
    assert (transit["period"], transit["core"]) == (["07:00", "07:59:59"], "bus")
    assert run_assignment(tmp_path / "new.toml")["transit_travel_time"] > 60 * 10
    edit_timetable(tmp_path, "DELETE FROM trips_schedule")
    guess = guess_study(tmp_path, None)
    assert guess["study"]["transit"] == {} and "public_transport" not in str(guess["warnings"])
