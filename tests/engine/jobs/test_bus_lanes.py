"""The town's three roads (see study_files) get two lanes and buses. With 100 PCE of capacity:

link  cars  buses  passengers  mixed  bus lane  cars beside it
11    100   10     400         21     12        30              saves 3,600 − 900
12    200   20     100         32     14        50              saves 1,800 − 3,600
13    300   none
"""

import numpy as np
import pytest
from command_line import dndp
from study_files import (
    STUDY,
    TRUCKS,
    column,
    link,
    read_shapes,
    read_table,
    town_links,
    write_omx,
    write_project,
    write_text,
    write_town,
)

from dndp_core import InputError, run_assignment, run_design, run_lanes
from dndp_core.design.merit import lane_need
from dndp_core.model.links import LINK

TODAY = 500 * 21 + 300 * 32 + 6000
TRANSIT = '\n[transit]\nbackground = "buses"\npassengers = "riders"\n'
LANES = "project,action,link_id,direction,cost\nNear,bus_lane,11,1,2\nFar,bus_lane,12,1,3\n"


def bus_town(folder, more="", lanes=LANES, fields=None, **options):
    usual = {"direction": [1] * 3, "lanes": [2] * 3, "buses": [10, 20, 0], "riders": [400, 100, 0]}
    source = 'candidates = "lanes.csv"\n' if lanes else ""
    write_text(folder / "lanes.csv", lanes or "")
    links = town_links(**usual | (fields or {}))
    return write_town(
        folder, f"{TRANSIT}[lanes]\nbudget = 9\n{source}{more}", links=links, **options
    )


@pytest.mark.parametrize("method", ["auto", "enumerate", "greedy", "bb-alpha"])
def test_the_lane_that_pays_is_chosen(tmp_path, method):
    result = run_lanes(bus_town(tmp_path), method=method)
    assert result["selected"] == ["Near"]
    assert result["status"] == ("optimal" if method in ("auto", "enumerate") else "feasible")
    assert result["baseline_travel_time"] == pytest.approx(TODAY)
    assert result["benefit"] == pytest.approx(2700)
    assert "Bus passengers save 3,600 minutes, and other road users lose 900." in str(result)


def test_the_layers_show_the_lane(tmp_path):
    assert dndp("lanes", bus_town(tmp_path), "--out", tmp_path).exit_code == 0
    [lane] = read_table(tmp_path, "priority_lanes")
    expected = {"link_id": 11, "direction": 1, "bus_time_before": 21, "bus_time_after": 12}
    expected |= {"car_time_before": 21, "car_time_after": 30, "passengers": 400, "cost": 2}
    expected |= {"passenger_minutes_saved": 3600, "merit": 1.1 * 110 * 0.1 / 2}
    assert {key: lane[key] for key in expected} == pytest.approx(expected)
    [line], crs = read_shapes(tmp_path, "priority_lanes")
    assert (list(line.coords), crs) == ([(9.0, 48.0), (9.01, 48.0)], "EPSG:4326")
    flows = read_table(tmp_path, "link_flows")
    assert column(flows, "link_id") == [11, 12, 13]
    assert column(flows, "bus_time_after") == [pytest.approx(12), pytest.approx(32), None]


def test_no_lane_pays_is_said_plainly(tmp_path):
    result = run_lanes(bus_town(tmp_path, fields={"riders": [10, 10, 0]}), out=tmp_path)
    assert (result["selected"], result["status"]) == ([], "optimal")
    assert str(result).startswith("No lane pays")
    assert read_table(tmp_path, "priority_lanes") == []


@pytest.mark.parametrize(("cap", "selected"), [("899", []), ("901", ["Near"]), ('"6%"', [])])
def test_a_cap_on_added_car_time(tmp_path, cap, selected):
    assert run_lanes(bus_town(tmp_path, f"max_added_car_time = {cap}"))["selected"] == selected


@pytest.mark.parametrize(
    ("loss", "selected"), [("0", []), ("1000", ["Near"]), ("20%", ["Near", "Far"])]
)
def test_an_accepted_loss_buys_time_for_passengers(tmp_path, loss, selected):
    # Now Near saves its passengers 450 minutes, for a loss of 450 in all.
    study = bus_town(tmp_path, fields={"riders": [50, 100, 0]})
    result = run_lanes(study, settings={"lanes": {"accept_loss": loss}})
    assert (result["selected"], result["status"]) == (selected, "optimal")
    assert result["benefit"] == pytest.approx([0, -450, -2250][len(selected)])
    assert result["total_travel_time"] == result["road_travel_time"] + result["transit_travel_time"]
    assert result["lower_bound"] == pytest.approx(result[result["objective"]], rel=1e-5)


def test_a_class_may_share_the_lanes(tmp_path):
    study = bus_town(tmp_path, 'shared_with = ["truck"]' + TRUCKS, trucks={(70, 20): 5.0})
    run_lanes(study, out=tmp_path)
    [lane] = read_table(tmp_path, "priority_lanes")
    assert (lane["bus_time_after"], lane["car_time_after"]) == pytest.approx((14, 30))
    assert read_table(tmp_path, "link_flows")[0]["flow_truck_after"] == pytest.approx(5)


def test_lanes_and_a_widening_of_the_same_road_share_one_budget(tmp_path):
    roads = "project,action,link_id,capacity,lanes,cost\nWiden,change,11,300,3,6\n"
    fields = {"riders": [4000, 100, 0]}
    result = run_lanes(bus_town(tmp_path, "with_projects = true", fields=fields, candidates=roads))
    assert result["selected"] == ["Near", "Widen"]
    assert result["total_travel_time"] == pytest.approx(4000 * 11 + 100 * 15 + 300 * 32 + 6000)
    both = roads + "Near,bus_lane,11,,,2\n"
    same = run_design(bus_town(tmp_path, fields=fields, candidates=both))
    assert same["total_travel_time"] == pytest.approx(result["total_travel_time"])


def test_a_lane_costs_its_length_unless_it_has_a_cost(tmp_path):
    result = run_lanes(bus_town(tmp_path, "cost_per_km = 1.5", LANES.replace(",3\n", ",\n")))
    assert column(result["candidates"], "cost") == [2, 3]


@pytest.mark.parametrize(
    ("more", "fields", "reason"),
    [
        ("", {"lanes": [2, 1, 2]}, "under 2 lanes"),
        ("", {"capacity": [100, 300, 100]}, "volume/capacity under 0.85"),
        ("", {"lanes": [2, None, 2]}, "no number of lanes given"),
        ("min_buses = 5", {"buses": [10, 4, 0]}, "buses under 5 PCE"),
        ("max_candidates = 1", {"buses": [10, 5, 0]}, "others have more merit"),
        ("[solver]\ncapacitated = true", {"buses": [10, 60, 0]}, "more buses than a lane holds"),
    ],
)
def test_screening_says_why_it_left_a_link_out(tmp_path, more, fields, reason):
    result = run_lanes(bus_town(tmp_path, more, None, fields), out=tmp_path)
    assert column(result["candidates"], "project") == ["Link 11 eastbound"]
    assert result["screening"] == {"bus_links": 2, "left_out": {reason: 1}}
    assert column(read_table(tmp_path, "lane_screening"), "left_out") == [None, reason]


def test_screening_may_leave_nothing(tmp_path):
    result = run_lanes(bus_town(tmp_path, "min_volume_capacity = 9", None), out=tmp_path)
    assert (result["selected"], result["total_travel_time"]) == ([], pytest.approx(TODAY))
    assert str(result).startswith("No link passed the screening")


@pytest.mark.parametrize(
    ("more", "corridors"),
    [
        ("", ["Link 1 to link 5 eastbound"]),
        ("corridor_gap_km = 0", ["Link 1 to link 2 eastbound", "Link 4 to link 5 eastbound"]),
        ("corridor_km = 0.9", ["Link 1 to link 4 eastbound", "Link 5 eastbound"]),
    ],
)
def test_corridors_join_links_and_bridge_short_gaps(tmp_path, more, corridors):
    fields = {"distance": 200.0, "lanes": 2, "buses": 10, "riders": 400}
    links = [link(k, k, k + 1, capacity=999 if k == 3 else 100, **fields) for k in range(1, 6)]
    write_project(tmp_path, links, {k: (9 + k / 400, 48) for k in range(1, 7)}, (1, 6))
    write_omx(tmp_path / "demand.omx", (1, 6), cars={(1, 6): 100.0})
    text = f"{STUDY}{TRANSIT}[lanes]\nbudget = 9\ncorridors = true\n{more}"
    unblocked = {"network": {"block_centroid_flows": False}}
    result = run_lanes(write_text(tmp_path / "study.toml", text), settings=unblocked)
    assert sorted(result["selected"]) == corridors


@pytest.mark.parametrize(
    ("cars", "buses", "merit"), [(1419.52, 328.529, 6762), (1002.49, 283.464, 4467)]
)
def test_merit_is_that_of_the_thesis(cars, buses, merit):
    """Its table rounds volume/capacity to two decimals."""
    links = np.zeros(1, LINK)
    links["background"], links["capacity"] = buses, (cars + buses) / round((cars + buses) / 1500, 2)
    assert lane_need(links, np.array([cars]))[0] / 0.07 == pytest.approx(merit, abs=1)


@pytest.mark.parametrize(
    ("more", "fields", "words"),
    [
        ("", {"lanes": [2, 1, 2]}, "line 3: the direction has 1 lane"),
        ('shared_with = ["cra"]', {}, "Did you mean 'car'"),
        ('with_projects = true\nmethod = "bb-alpha"', {}, "bus lanes only.*Use auto"),
        ("", {"buses": [0] * 3, "riders": [0] * 3}, "no link has buses"),
        ("[solver]\ncapacitated = true", {"buses": [10, 60, 0]}, "link 12.*60 PCE.*the lane"),
    ],
)
def test_bad_lane_studies(tmp_path, more, fields, words):
    with pytest.raises(InputError, match=words):
        run_lanes(bus_town(tmp_path, more, fields=fields))


def test_buses_that_alone_exceed_a_capacity(tmp_path):
    study = bus_town(tmp_path, fields={"buses": [10, 120, 0]})
    with pytest.raises(InputError, match=r"link 12 \(node 70 to 30\): its buses alone \(120 PCE\)"):
        run_assignment(study, capacitated=True)


def test_queues_and_unserved_trips_count_in_a_plan(tmp_path):
    keys = {"solver": {"unserved_minutes": 100}}
    result = run_design(
        write_town(tmp_path), capacitated=True, settings=keys, budget=0, out=tmp_path
    )
    assert (result["unserved_trips"], result["max_volume_capacity"]) == pytest.approx((300, 1))
    candidates = "project,action,link_id,capacity,cost\nC,change,13,400,10\n"
    study = write_town(tmp_path, candidates=candidates)
    result = run_design(study, capacitated=True, settings=keys, out=tmp_path)
    assert result["benefit"] == pytest.approx(100 * 10 + 200 * 100 - 300 * 5 * 1.75)
    assert (result["baseline_unserved_trips"], result["unserved_trips"]) == pytest.approx(
        (300, 100)
    )
    [unserved] = read_table(tmp_path, "unserved_trips")
    assert (unserved["destination"], unserved["unserved_trips"]) == (30, pytest.approx(100))


def test_sioux_falls_lanes(data):
    result = run_lanes(data / "cases/sioux_falls/lanes.toml")
    assert result["selected"] == ["Lane 17-16", "Lane 19-20", "Lane 24-13"]
    keys = "total_travel_time", "road_travel_time", "transit_travel_time", "baseline_travel_time"
    expected = [12_747_563.2, 8_165_329.7, 4_582_233.5, 13_001_527.9]
    assert [result[key] for key in keys] == pytest.approx(expected, rel=1e-7)
    assert result["status"] == "optimal"


def test_the_samples_sixty_lanes_settle_although_most_do_harm(sample):
    result = run_lanes(
        sample / "study.toml", max_equilibria=3000, settings={"network": {"turns": False}}
    )
    assert sum(each["makes_worse"] for each in result["candidates"]) > 50
    assert (result["settled"], result["stopped"], len(result["selected"])) == (True, None, 5)
    assert result["benefit"] == pytest.approx(1139.9, abs=0.1)
