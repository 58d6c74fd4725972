"""Timetables that were imported before the network changed, for several days, or from two feeds."""

import sqlite3
from contextlib import closing

import pytest
import shapely
from pytest import approx
from study_files import link, spatialite_blob, write_omx, write_text
from timetable_files import STUDY, Line, edit_timetable, place, service_of, street, write_bus_town

from dndp_core import InputError, run_assignment

BUSES = 7 * 2.5  # in the hour, with both its ends
TRIPS = {(1, 7): 600.0}


def keep_matched_lines(folder, ends_by_link):
    edit_timetable(folder, "ALTER TABLE pattern_mapping ADD geometry")
    with closing(sqlite3.connect(folder / "public_transport.sqlite")) as database, database:
        for link_id, ends in ends_by_link.items():
            blob = spatialite_blob(shapely.LineString(map(place, ends)))
            database.execute(
                "UPDATE pattern_mapping SET geometry = ? WHERE link = ?", (blob, link_id)
            )


def test_a_link_that_was_cut_in_two_keeps_its_buses(tmp_path):
    links = [link(1, 1, 3), link(2, 3, 4), link(9, 4, 5), link(3, 5, 7)]
    service = service_of(write_bus_town(tmp_path, links, [Line((1, 7), (1, 2, 3))], TRIPS))
    assert service.buses.tolist() == [BUSES, 0] * 4
    [warning] = service.warnings
    assert "taken to use link 9 too" in warning


@pytest.mark.parametrize("cut", [1, 2, 3])
@pytest.mark.parametrize("is_back", [False, True])
def test_the_matched_lines_show_the_way_at_a_junction_or_an_end(tmp_path, cut, is_back):
    links, node = street(1, 3, 5, 7), 2 * cut
    links += [link(9, node, node + 1), link(10, node, 20)]
    links[cut - 1]["b_node"] = node
    line = Line((7, 1), (-3, -2, -1)) if is_back else Line((1, 7), (1, 2, 3))
    path = write_bus_town(tmp_path, links, [line], {line.stops: 600.0})
    keep_matched_lines(tmp_path, {1: (1, 3), 2: (3, 5), 3: (5, 7)})
    expected = [0, BUSES] if is_back else [BUSES, 0]
    assert service_of(path).buses.tolist() == expected * 4 + [0, 0]


def test_a_gap_with_two_ways_through_is_named(tmp_path):
    links = [*street(1, 3, 5, 7), link(9, 3, 5)]
    service = service_of(write_bus_town(tmp_path, links, [Line((1, 7), (1, 3))], TRIPS))
    assert "do not join up" in service.warnings[0] and "from node 3 to 5" in service.warnings[0]


def two_feeds(folder, agencies, metres_apart=0.0):
    """The same line twice, each with stops of its own."""
    lines = [Line((1, 7), (1,)), Line((101, 107), (1,))]
    stops = {101: 1 + metres_apart / 1000, 107: 7}
    path = write_bus_town(folder, street(1, 7, capacity=1e6), lines, TRIPS, stops=stops)
    for statement in (
        f"CREATE TABLE agencies AS SELECT 1 AS agency_id, '{agencies[0]}' AS agency, "
        f"'{agencies[1]}' AS service_date UNION SELECT 2, '{agencies[2]}', '{agencies[3]}'",
        *(f"ALTER TABLE {table} ADD agency_id" for table in ("routes", "stops")),
        "ALTER TABLE stops ADD stop",
        "UPDATE routes SET agency_id = pattern_id",
        "UPDATE stops SET agency_id = 1 + stop_id / 100, stop = stop_id",
    ):
        edit_timetable(folder, statement)
    return path


@pytest.mark.parametrize(("metres", "wait"), [(0, 2.5), (8, 2.5), (60, 5)])
def test_two_operators_at_one_stop(tmp_path, metres, wait):
    path = two_feeds(tmp_path, ("A", "2024-03-05", "B", "2024-03-05"), metres)
    result = run_assignment(path)
    riding = result["classes"][0]["vehicle_minutes"] / 600
    assert result["transit_travel_time"] / 600 - riding == approx(wait, abs=0.2)


def test_two_days_of_one_operator_do_not_add_up(tmp_path):
    path = two_feeds(tmp_path, ("A", "2024-03-05", "A", "2024-03-09"))
    with pytest.raises(InputError, match=r"2024-03-05 and for 2024-03-09.*service_dates"):
        service_of(path)
    write_text(path, STUDY + "service_dates = [2024-03-09]\n")
    assert (service_of(path).buses[0], service_of(path).warnings) == (BUSES, [])
    with pytest.raises(InputError, match="no feed was imported for 2024-03-10"):
        service_of(path, {"transit": {"service_dates": "2024-03-10"}})


def test_two_operators_on_different_days_both_count(tmp_path):
    path = two_feeds(tmp_path, ("A", "2024-03-05", "B", "2024-03-09"))
    assert service_of(path).buses[0] == 2 * BUSES
    assert "different days" in service_of(path).warnings[0]
    only_one = service_of(path, {"transit": {"service_dates": ["2024-03-05"]}})
    assert (only_one.buses[0], "'B' is left out" in only_one.warnings[0]) == (BUSES, True)


def test_doubts_about_the_passengers_matrix_reach_the_result(tmp_path):
    study = STUDY.removesuffix('core = "transit"\n') + 'core = "riders"\n'
    path = write_bus_town(tmp_path, street(1, 7), [Line((1, 7), (1,))], TRIPS, study=study)
    write_omx(tmp_path / "demand.omx", (1, 7), transit=TRIPS, riders=TRIPS | {(7, 1): float("nan")})
    assert "transit, zone 7 to 1: the trips are nan" in run_assignment(path)["warnings"][0]
