import numpy as np
import pytest
from study_files import link, snapshot, write_omx
from timetable_files import (
    STUDY,
    WALK_MINUTES_PER_KM,
    Line,
    edit_timetable,
    minutes,
    service_of,
    street,
    write_bus_town,
)

from dndp_core import InputError
from dndp_core.assignment.transit.optimal_strategies import assign_passengers
from dndp_core.io.network.aequilibrae_project import read_project
from dndp_core.results.keys.outcomes import route_rows

ONE_WAY = street(1, 3, 5, direction=1)
TRIPS = {(1, 5): 10.0}
WAIT = 5


@pytest.fixture
def town(tmp_path):
    return write_bus_town(tmp_path, ONE_WAY, [Line((1, 3, 5), (1, 2), dwell=1)], TRIPS)


def test_passengers_wait_half_a_headway_and_ride_at_the_roads_times(town):
    before = snapshot(town.parent)

    service = service_of(town)
    rides = assign_passengers(service.transit, minutes(2, 3))

    assert (rides.waiting_minutes, rides.riding_minutes) == pytest.approx((10 * WAIT, 10 * 6))
    assert rides.link_passengers == pytest.approx([10, 10])
    assert service.warnings == []
    assert [path.name for path in service.files] == ["public_transport.sqlite", "demand.omx"]
    assert snapshot(town.parent) == before


@pytest.mark.parametrize(
    ("inclusion", "buses"), [("start", 7), ("end", 6), ("midpoint", 6), ("any", 8)]
)
def test_inclusion_decides_the_buses_but_hardly_the_wait(town, inclusion, buses):
    service = service_of(town, {"transit": {"inclusion": inclusion}})

    assert service.buses.tolist() == [2.5 * buses] * 2
    waiting = assign_passengers(service.transit, minutes(2, 3)).waiting_minutes
    assert waiting == pytest.approx(10 * WAIT, rel=0.1 if inclusion == "any" else 1e-9)


def test_scenario_has_its_own_period_matrix_and_scale(town):
    write_omx(town.parent / "late.omx", (1, 5), transit={(1, 5): 7.0})

    service = service_of(
        town,
        {"solver": {"demand_scale": 3}},
        period=["08:05", "08:25"],
        transit_demand={"matrix": "late.omx"},
        demand_scale=2,
    )

    assert service.buses.tolist() == [5, 5]
    assert service.transit.trips.tolist() == [42]


def test_without_a_matrix_there_are_only_buses(town):
    town.write_text(STUDY.removesuffix('matrix = "demand.omx"\ncore = "transit"\n'))
    edit_timetable(town.parent, "DROP TABLE stops")

    service = service_of(town)

    assert service.transit is None
    assert service.buses.all()


def test_no_demand_takes_no_time(town):
    service = service_of(town, demand_scale=0)

    assert assign_passengers(service.transit, minutes(2, 3)).minutes == 0
    assert "no transit trips" in service.warnings[0]


def test_stop_within_a_link_divides_it(tmp_path):
    lines = [Line((1, 99, 5), (1, 2))]
    path = write_bus_town(tmp_path, ONE_WAY, lines, {(1, 2): 8.0}, stops={99: 2.5})

    rides = assign_passengers(service_of(path).transit, minutes(4, 100))

    assert rides.hop_minutes == pytest.approx([3, 101])
    assert rides.link_passengers == pytest.approx([6, 0])
    assert rides.walking_minutes == pytest.approx(8 * 0.5 * WALK_MINUTES_PER_KM)


def test_route_that_returns_takes_each_direction_in_turn(tmp_path):
    lines = [Line((1, 3, 5, 3, 1), (1, 2, -2, -1))]
    transit = service_of(write_bus_town(tmp_path, street(1, 3, 5), lines, TRIPS)).transit

    assert transit.hop_minutes(minutes(1, 2, 3, 4)) == pytest.approx([1, 3, 4, 2])


def test_link_driven_twice_carries_the_bus_twice(tmp_path):
    lines = [Line((1, 3, 1, 3, 5), (1, -1, 1, 2))]

    service = service_of(write_bus_town(tmp_path, street(1, 3, 5), lines, TRIPS))

    assert service.buses.tolist() == [35, 17.5, 17.5, 0]


def test_patterns_of_a_route_share_its_row(tmp_path):
    lines = [Line((1, 3, 5), (1, 2), dwell=1, route=8), Line((1, 3), (1,), headway=30, route=8)]
    transit = service_of(write_bus_town(tmp_path, ONE_WAY, lines, TRIPS)).transit
    rides = assign_passengers(transit, minutes(2, 3))

    (row,) = route_rows(transit, rides, rides)

    assert (row["buses"], row["run_minutes_after"]) == pytest.approx((10, (7 * 6 + 3 * 2) / 10))


@pytest.mark.parametrize(("route_type", "warnings"), [(3, 1), (702, 1), (2, 0), (4, 0)])
def test_pattern_off_the_roads_keeps_its_timetable(tmp_path, route_type, warnings):
    lines = [Line((1, 3, 5), route_type=route_type)]
    service = service_of(write_bus_town(tmp_path, ONE_WAY, lines, TRIPS))

    rides = assign_passengers(service.transit, minutes(2, 3))

    assert rides.riding_minutes == pytest.approx(10 * 14)
    assert not service.buses.any() and not rides.link_passengers.any()
    assert len(service.warnings) == warnings


@pytest.mark.parametrize(
    ("stops", "roads", "expected"),
    [((1, 3, 5, 7), (1,), [1, 7, 7]), ((1, 3, 5, 7), (2, 3), [7, 2, 3]), ((1, 7), (1, 3), [7])],
)
def test_hops_that_the_matching_missed_keep_their_timetable(tmp_path, stops, roads, expected):
    links = [*street(1, 3, 5, 7, direction=1), link(4, 3, 5, direction=1)]
    service = service_of(write_bus_town(tmp_path, links, [Line(stops, roads)], {(1, 7): 1.0}))

    assert service.transit.hop_minutes(minutes(1, 2, 3, 4)) == pytest.approx(expected)
    assert "lie off the roads" in service.warnings[-1]


def test_passengers_walk_between_nearby_stops_to_change(tmp_path):
    lines = [Line((1, 3), route_type=2), Line((99, 5), route_type=2)]
    path = write_bus_town(tmp_path, ONE_WAY, lines, TRIPS, stops={99: 3.2})

    rides = assign_passengers(service_of(path).transit, minutes(0, 0))

    assert rides.minutes == pytest.approx(10 * (2 * (WAIT + 7) + 0.2 * WALK_MINUTES_PER_KM))


@pytest.mark.parametrize(
    ("pair", "km_walked", "riders", "warning"),
    [
        ((1, 8), 3, 10, "no stop is within 800 m of zone 8"),
        ((5, 1), 4, 0, "10 transit trips walk all the way, as no service joins"),
        ((8, 9), 1, 0, "10 transit trips walk all the way, as that is no further"),
        ((1, 1), 0, 0, "10 transit trips stay within a zone"),
    ],
)
def test_no_trip_is_dropped_silently(tmp_path, pair, km_walked, riders, warning):
    service = service_of(write_bus_town(tmp_path, ONE_WAY, [Line((1, 3, 5), (1, 2))], {pair: 10}))

    rides = assign_passengers(service.transit, minutes(2, 3))

    assert rides.walking_minutes == pytest.approx(10 * km_walked * WALK_MINUTES_PER_KM)
    assert rides.hop_boardings.sum() == pytest.approx(riders)
    assert warning in " ".join(service.warnings)


@pytest.mark.parametrize(
    ("damage", "place", "problem"),
    [
        ("UPDATE pattern_mapping SET link = 77 WHERE seq = 1", "route 'R1'", "link 77 is not in"),
        ("UPDATE pattern_mapping SET dir = -1 WHERE seq = 1", "route 'R1'", "has no direction -1"),
        ("UPDATE pattern_mapping SET dir = 0", "pattern 1, seq 0", "dir is 0"),
        ("UPDATE routes SET pce = NULL", "routes, pattern 1", "pce is empty"),
        ("UPDATE routes SET pce = -2", "routes, pattern 1", "pce is -2"),
        ("DELETE FROM routes", "trip 7", "not in the routes table"),
        ("DELETE FROM trips", "trips", "has no trips"),
        ("DELETE FROM trips WHERE trip_id > 3", "trips", "no trip is in the period 07:00 to 08:00"),
        ("UPDATE trips_schedule SET arrival = '07:00'", "trip 1, seq 0", "not a number"),
        ("UPDATE trips_schedule SET arrival = 0 WHERE seq = 2", "trip 7", "run backwards"),
        ("DELETE FROM trips_schedule WHERE seq = 2", "trip 7", "times for 2 stops"),
        ("UPDATE route_links SET from_stop = 5", "route_links, pattern 1", "no chain"),
        ("DELETE FROM stops WHERE stop_id = 3", "stop 3", "not in this table"),
        ("UPDATE stops SET geometry = NULL", "stop 1", "has no point"),
        ("DROP TABLE pattern_mapping", "", "no such table"),
    ],
)
def test_damaged_timetable_is_refused(town, damage, place, problem):
    edit_timetable(town.parent, damage)

    with pytest.raises(InputError) as caught:
        service_of(town)

    error = caught.value
    assert error.file.endswith("public_transport.sqlite")
    assert place in error.place and problem in error.problem and error.cure


@pytest.mark.parametrize(
    ("name", "problem"), [("absent.sqlite", "no such file"), ("study.toml", "cannot be read")]
)
def test_other_file_is_refused(town, name, problem):
    with pytest.raises(InputError, match=problem):
        service_of(town, {"transit": {"timetable": name}})


def test_unknown_zone_is_refused(town):
    write_omx(town.parent / "demand.omx", (1, 44), transit={(1, 44): 2.0})

    with pytest.raises(InputError, match="transit, zone 44"):
        service_of(town)


def test_core_without_a_matrix_is_refused(town):
    town.write_text(STUDY.removesuffix('matrix = "demand.omx"\ncore = "transit"\n') + 'core = "x"')

    with pytest.raises(InputError, match="Add 'matrix'"):
        service_of(town)


def test_samples_timetable_gives_its_link_field(sample):
    before = snapshot(sample)

    service = service_of(sample / "timetable.toml")

    assert np.array_equal(service.buses, read_project(sample).values("bus_pce", "the test"))
    assert service.transit.trips.sum() == pytest.approx(11_000, abs=1)
    assert service.warnings == []
    assert snapshot(sample) == before
