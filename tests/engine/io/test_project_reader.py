import sqlite3
from contextlib import closing

import pytest
from pytest import approx
from study_files import (
    PLACES,
    STUDY,
    TODAY,
    TRIPS,
    TRUCKS,
    link,
    read_shapes,
    read_table,
    snapshot,
    town_links,
    write_project,
    write_town,
)

from dndp_core import InputError, run_assignment, run_design
from dndp_core.io.network.aequilibrae_project import read_project
from dndp_core.io.network.spatialite import copy_database


def minutes(study, **arguments):
    return run_assignment(study, **arguments)["total_travel_time"]


def test_directions_decide_which_ways_exist_and_which_fields_they_read(tmp_path):
    links = town_links(direction=(0, 1, -1), toll_ab=(1, 2, 3), toll_ba=(4, 5, 6), toll=(9, 9, 9))
    table = read_project(write_project(tmp_path, links))
    ways = list(zip(*table.ends, table.values("Toll", "a test"), strict=True))
    assert ways == [(70, 20, 1), (20, 70, 4), (70, 30, 2), (50, 70, 6)]


def test_a_link_drawn_against_its_traffic_is_mapped_in_the_direction_of_travel(tmp_path):
    links = town_links(time_ab=(10, 10, None), time_ba=(99, 99, 5))
    links[2] |= {"a_node": 50, "b_node": 70, "direction": -1}
    out = tmp_path / "out"
    assert minutes(write_town(tmp_path, links=links), out=out) == approx(TODAY)
    rows, (lines, crs) = read_table(out, "link_flows"), read_shapes(out, "link_flows")
    flows = {(row["link_id"], row["direction"]): row["flow"] for row in rows}
    assert flows == approx({(11, 1): 100, (11, -1): 0, (12, 1): 200, (12, -1): 0, (13, -1): 300})
    assert crs == "EPSG:4326"
    for row, line in zip(rows, lines, strict=True):
        assert list(line.coords) == [PLACES[row["from_node"]], PLACES[row["to_node"]]]


def test_speed_and_distance_stand_in_for_time(tmp_path):
    study = STUDY.replace('time = "time"', 'speed = "kmh"')
    links = town_links(kmh=(6, 12, 36), time=(None,) * 3)
    assert minutes(write_town(tmp_path, study=study, links=links)) == approx(TODAY)


def test_delay_parameters_can_be_link_fields(tmp_path):
    study = STUDY.replace("alpha = 1", 'alpha = "a"').replace("beta = 1", 'beta = "b"')
    links = town_links(a=(0, 1, 2), b=(1, 2, 1))
    assert minutes(write_town(tmp_path, study=study, links=links)) == approx(1000 + 10000 + 10500)


def test_a_class_keeps_off_links_without_its_mode(tmp_path):
    links = [*town_links(), link(14, 70, 20, modes="c", time=1.0, capacity=1e9)]
    result = run_assignment(write_town(tmp_path, TRUCKS, links=links, trucks={(70, 20): 50}))
    by_class = {each["name"]: each["vehicle_minutes"] for each in result["classes"]}
    assert by_class == approx({"car": 12_100, "truck": 50 * 20})
    assert result["total_travel_time"] == approx(12_100 + 2 * 1000)


def test_bias_steers_routes_and_is_reported_apart(tmp_path):
    study = STUDY.replace('core = "cars"', 'core = "cars"\nbias = "toll"\nbias_factor = 2')
    links = [*town_links(toll=(1, None, 0)), link(14, 70, 20)]
    result = run_assignment(write_town(tmp_path, study=study, links=links))
    assert result["total_travel_time"] == approx(12_000 + 40 * 14 + 60 * 16)
    assert result["classes"][0]["bias_minutes"] == approx(40 * 2)


def test_buses_congest_links_and_count_through_their_passengers(tmp_path):
    transit = '[transit]\nbackground = "bus"\npassengers = "pax"\n'
    links = town_links(direction=(1, 1, 1), bus=(50, 0, None), pax=(400, 0, None))
    result = run_assignment(write_town(tmp_path, transit, links=links))
    assert result["transit_travel_time"] == approx(400 * 25)
    assert result["total_travel_time"] == approx(12_000 + 500 * 25)


@pytest.mark.parametrize(("is_blocked", "expected"), [(None, 400), (True, 400), (False, 200)])
def test_routes_pass_through_centroids_only_if_allowed(tmp_path, is_blocked, expected):
    links = [*town_links(), link(14, 20, 5, time=20.0), link(15, 5, 30, time=20.0)]
    study = write_town(tmp_path, links=links, cars={(20, 30): 10})
    network = {"block_centroid_flows": is_blocked, "delay": {"alpha": 0}}
    assert minutes(study, settings={"network": network}) == approx(expected)


def test_trips_within_a_zone_use_no_link_and_are_reported(tmp_path):
    result = run_assignment(write_town(tmp_path, cars=TRIPS | {(20, 20): 7}))
    assert (result["total_travel_time"], result["intrazonal_trips"]) == approx((TODAY, 7))


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_run_leaves_the_project_as_it_was(tmp_path, journal):
    folder = tmp_path / "Köln #1 100% ?"
    study = write_town(folder)
    with closing(sqlite3.connect(folder / "project_database.sqlite")) as database:
        database.execute(f"PRAGMA journal_mode = {journal}")
    before, changed_at = snapshot(folder), folder.stat().st_mtime_ns
    assert run_design(study, out=tmp_path / "out")["selected"] == ["C"]
    assert (snapshot(folder), folder.stat().st_mtime_ns) == (before, changed_at)


def test_a_read_only_project_can_be_used(tmp_path):
    study = write_town(tmp_path)
    for path in (*tmp_path.iterdir(), tmp_path):
        path.chmod(0o555)
    try:
        assert minutes(study) == approx(TODAY)
    finally:
        tmp_path.chmod(0o755)


def test_edits_saved_by_a_program_that_has_the_project_open_are_seen(tmp_path):
    study = write_town(tmp_path)
    with closing(sqlite3.connect(tmp_path / "project_database.sqlite")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("UPDATE links SET capacity = 200 WHERE link_id = 11")
        before = run_assignment(study)["inputs"]
        database.commit()
        assert minutes(study) == approx(TODAY - 500)
        assert run_assignment(study)["inputs"] != before
        copy_database(tmp_path / "project_database.sqlite", tmp_path / "copy.sqlite")
        assert read_project(tmp_path / "copy.sqlite").columns["capacity"][0] == 200


@pytest.mark.parametrize(
    "links",
    [
        town_links(
            direction=(1, 1, 1),
            **{"time_ab": (10, 10, 5), "capacity_ab": (100,) * 3},
            **dict.fromkeys(("time", "capacity", "time_ba", "capacity_ba"), (None,) * 3),
        ),
        [*town_links(), link(14, 70, 20, modes="w", time=None, capacity=None, distance=None)],
        town_links(time=("10", " 10.0 ", "5e0"), link_id=("11", "12.0", 13.0), direction="000"),
        town_links(link_id=(2**62, 7, 2**40)),
        [*town_links(), link(14, 70, 70), link(15, 5, 5, time=0.0)],
        [*town_links(capacity=(50, 100, 100)), link(14, 70, 20, capacity=50)],
        [*town_links(a_node=(5, 5, 5)), link(14, 70, 5, time=0.0, capacity=None)],
    ],
    ids=["no way back", "footpath", "text", "huge ids", "loops", "parallel", "zero-time connector"],
)
def test_networks_as_they_come(tmp_path, links):
    assert minutes(write_town(tmp_path, links=links), out=tmp_path / "out") == approx(TODAY)
    ids = {int(float(each["link_id"])) for each in links}
    assert {row["link_id"] for row in read_table(tmp_path / "out", "link_flows")} == ids


def test_a_project_of_one_file_with_only_the_oldest_tables(tmp_path):
    study = write_town(tmp_path, study=STUDY.replace('"."', '"town.sqlite"'))
    path = (tmp_path / "project_database.sqlite").rename(tmp_path / "town.sqlite")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE nodes SET is_centroid = NULL WHERE is_centroid = 0")
        database.execute("ALTER TABLE links RENAME COLUMN a_node TO A_Node")
    assert minutes(study) == approx(TODAY)


def test_a_project_with_scenarios(tmp_path):
    study = write_town(tmp_path)
    write_project(tmp_path / "scenarios/2040", town_links(capacity=(200, 100, 100)))

    def run(scenario):
        result = run_assignment(study, settings={"network": {"project_scenario": scenario}})
        return result["total_travel_time"], result["warnings"]

    assert run("2040") == (approx(TODAY - 500), [])
    assert run("root") == (approx(TODAY), [])
    assert "scenarios root, 2040, and root is used" in run(None)[1][0]
    with pytest.raises(InputError, match=r"no scenario '2004'\. Did you mean '2040'"):
        run("2004")
