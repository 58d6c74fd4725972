"""Observed bus times and lanes from parking, in the town of test_bus_lanes.

Links take 10 × (1 + flow / capacity). A lane removes half of a bus's delay over those 10 minutes:

link  cars  buses  passengers  modelled  observed  in a lane  cars beside it  or with parking
11    100   10     400         21        30        20         30              20
12    200   20     100         32        16        13         50              30
"""

import pytest
from study_files import TRUCKS, column, link, read_table, town_links, write_text, write_town
from timetable_files import STUDY, Line, edit_timetable, street, write_bus_town

from dndp_core import InputError, run_assignment, run_check, run_design, run_lanes
from dndp_core.design.bounds.transit_floor import transit_floor

CARS = 100 * 21 + 200 * 32 + 6000
TODAY = CARS + 400 * 30 + 100 * 16
FIELD = 'field = "seen"\nlane_removes = 0.5\n'
TABLE = 'table = "seen.csv"\nlane_removes = 0.5\n'
HEAD = "project,action,link_id,cost,lane_from\n"
LANES = HEAD + "Near,bus_lane,11,2,\nFar,bus_lane,12,3,\n"
NO_CONNECTORS = {"network": {"block_centroid_flows": False}}
PARKING = 'cost_per_km = 1\nparking = "kerb"\nparking_cost_per_km = 3\n'


def town(folder, more="", observed=FIELD, lanes=LANES, fields=None, table="", **options):
    usual = {"direction": [1] * 3, "lanes": [2] * 3, "buses": [10, 20, 0], "riders": [400, 100, 0]}
    usual |= {"seen": [30, 16, None], "kerb": [1, 0, 0]}
    write_text(folder / "lanes.csv", lanes)
    write_text(folder / "seen.csv", table)
    keys = '[transit]\nbackground = "buses"\npassengers = "riders"\n'
    keys += f"[bus_times]\n{observed}" * bool(observed)
    keys += "[lanes]\nbudget = 9\n" + 'candidates = "lanes.csv"\n' * bool(lanes)
    links = town_links(**usual | (fields or {})) + options.pop("detour", [])
    return write_town(folder, keys + more, links=links, **options)


def bus_times(folder, name="bus_time"):
    return column(read_table(folder, "link_flows"), name)


@pytest.mark.parametrize(
    ("observed", "table"),
    [
        (FIELD, ""),
        (TABLE, "link_id,direction,bus_time\n11,1,30\n12,1,16\n"),
        (TABLE + 'unit = "s"\n', "from_node;to_node;Bus time\n70;20;1800,0\n70;30;960\n"),
        (TABLE + 'unit = "km/h"\ncolumn = "v"\n', "link_id,v_ab\n11,2\n12,7.5\n"),
    ],
)
def test_todays_buses_take_the_observed_times(tmp_path, observed, table):
    result = run_assignment(town(tmp_path, observed=observed, table=table), out=tmp_path)
    assert result["total_travel_time"] == pytest.approx(TODAY)
    assert bus_times(tmp_path)[:2] == pytest.approx([30, 16])


@pytest.mark.parametrize("method", ["auto", "enumerate", "greedy", "bb-alpha"])
def test_a_lane_removes_its_share_of_the_delay(tmp_path, method):
    result = run_lanes(town(tmp_path), method=method, out=tmp_path)
    assert result["selected"] == ["Near"]
    assert result["baseline_travel_time"] == pytest.approx(TODAY)
    assert result["benefit"] == pytest.approx(400 * 10 - 100 * 9)
    [lane] = read_table(tmp_path, "priority_lanes")
    assert (lane["bus_time_after"], lane["lane_from"]) == (pytest.approx(20), "traffic")


@pytest.mark.parametrize(("seen", "in_lane"), [(16, 13), (8, 8), (None, 14)])
def test_a_quick_bus_gains_little_and_an_unobserved_one_as_modelled(tmp_path, seen, in_lane):
    run_lanes(town(tmp_path, 'must_build = ["Far"]', fields={"seen": [30, seen, 0]}), out=tmp_path)
    assert bus_times(tmp_path, "bus_time_after")[1] == pytest.approx(in_lane)


def test_buses_without_a_lane_follow_the_traffic(tmp_path):
    """Twice the capacity saves the cars 5.5 and 11 minutes. The quick bus takes half theirs."""
    run_design(town(tmp_path), settings={"design": {"must_build": ["A", "B"]}}, out=tmp_path)
    assert bus_times(tmp_path, "bus_time_after")[:2] == pytest.approx([30 - 5.5, 21 / 2])


def test_a_class_that_shares_the_lane_slows_its_buses(tmp_path):
    study = town(tmp_path, 'shared_with = ["truck"]' + TRUCKS, trucks={(70, 20): 5.0})
    run_lanes(study, out=tmp_path)
    assert bus_times(tmp_path, "bus_time_after")[0] == pytest.approx(20 + 10 * 10 / 50)


def test_a_scenario_pivots_on_its_own_times_or_on_todays(tmp_path):
    scenarios = '[[scenario]]\nname = "later"\ndemand_scale = 2\n[[scenario]]\nname = "now"\n'
    scenarios += '[[scenario]]\nname = "evening"\ndemand_scale = 0.5\nbus_times = "late"\n'
    study = town(tmp_path, scenarios, FIELD + 'scenario = "now"\n', fields={"late": [12, None, 0]})
    totals = column(run_assignment(study)["scenarios"], "total_travel_time")
    later = 200 * 31 + 400 * 52 + 600 * 35 + 400 * (31 + 9) + 100 * 52 / 2
    evening = 50 * 16 + 100 * 22 + 150 * 12.5 + 400 * 12 + 100 * 22
    assert totals == pytest.approx([later, TODAY, evening])
    saved = 400 * (15 + 10 + 1) - (200 * 19 + 100 * 9 + 50 * 4)
    assert run_lanes(study)["benefit"] == pytest.approx(saved)


def test_a_new_junction_changes_neither_the_observed_time_nor_the_lanes(tmp_path):
    spur = "project,action,a_link,a_share,b_node,time,capacity,cost\nSpur,new,11,0.3,50,99,50,50\n"
    study = town(tmp_path, "with_projects = true", candidates=spur)
    result = run_lanes(study, out=tmp_path, settings=NO_CONNECTORS)
    assert (result["baseline_travel_time"], result["benefit"]) == pytest.approx((TODAY, 3100))
    [lane] = read_table(tmp_path, "priority_lanes")
    assert (lane["bus_time_before"], lane["bus_time_after"]) == pytest.approx((30, 20))


def test_an_observed_time_includes_todays_queue(tmp_path):
    """Of 100 cars 90 fit beside the buses, and queue until a 26-minute detour is as good."""
    fields = {"capacity": [100, 999, 999], "seen": [56, None, None]}
    more = 'must_build = ["Near"]\nmust_not_build = ["Far"]\n'
    more += "[solver]\ncapacitated = true\n"
    detour = [link(14, 70, 20, direction=1, time=26.0, capacity=1e9)]
    run_lanes(town(tmp_path, more, fields=fields, detour=detour), out=tmp_path)
    [lane] = read_table(tmp_path, "priority_lanes")
    times = lane["car_time_before"], lane["bus_time_before"], lane["bus_time_after"]
    assert times == pytest.approx((26, 56, 33))


@pytest.mark.parametrize(("lanes", "bus"), [(1, 11), (2, 12)])
def test_a_lane_from_parking_leaves_the_cars_their_road(tmp_path, lanes, bus):
    rows = HEAD + "Near,bus_lane,11,,Parking\n"
    prices = "cost_per_km = 1\nparking_cost_per_km = 3\n"
    study = town(tmp_path, prices, "", rows, {"lanes": [lanes] * 3})
    result = run_lanes(study, out=tmp_path)
    assert (result["benefit"], result["cost"]) == pytest.approx((400 * (21 - bus) + 100, 3))
    assert column(read_table(tmp_path, "priority_lanes"), "lane_from") == ["parking"]


@pytest.mark.parametrize(
    ("budget", "option", "saved"), [(2, "traffic", 3100), (3, "parking", 4100)]
)
def test_screening_offers_both_kinds_of_lane(tmp_path, budget, option, saved):
    result = run_lanes(town(tmp_path, PARKING, lanes=""), budget=budget, out=tmp_path)
    assert (list(result["selected_options"].values()), result["benefit"]) == (
        [option],
        pytest.approx(saved),
    )
    screened = read_table(tmp_path, "lane_screening")
    assert column(screened, "lane_from") == ["traffic, parking", "traffic"]
    assert column(screened, "parking_cost") == [3, None]
    assert column(screened, "passenger_minutes_lost") == pytest.approx([400 * 20, 100 * 6])


@pytest.mark.parametrize(
    ("keys", "left_out"),
    [
        ("max_candidates = 1", [None, "passengers lose more elsewhere"]),
        ('max_candidates = 1\nrank_by = "merit"', ["others have more merit", None]),
        ("min_volume_capacity = 9", [None, None]),
        (
            "min_volume_capacity = 9\nmin_bus_delay = 0.7",
            [None, "volume/capacity under 9, and bus delay under 70%"],
        ),
        (PARKING + "min_lanes = 3", [None, "under 3 lanes, no parking"]),
    ],
)
def test_screening_keeps_the_links_where_buses_are_slow(tmp_path, keys, left_out):
    run_lanes(town(tmp_path, keys, lanes=""), out=tmp_path)
    assert column(read_table(tmp_path, "lane_screening"), "left_out") == left_out


def bus_street(folder, table, source="stop_table", stops=None, lanes="", **fields):
    """Nodes 1, 3 and 7, with 10 and 20 free-flow minutes between them, and 200 passengers."""
    links = street(1, 3, 7, direction=1, lanes=2, capacity=115.0)
    links[1] |= {"time": 20.0} | fields
    write_text(folder / "seen.csv", table)
    keys = 'inclusion = "end"\n[network.delay]\nalpha = 1\nbeta = 1\n'
    keys += f'[bus_times]\n{source} = "seen.csv"\nlane_removes = 0.8\n[lanes]\nbudget = 9\n{lanes}'
    line = Line(stops or (1, 7), (1, 2))
    return write_bus_town(folder, links, [line], {(1, 7): 200.0}, study=STUDY + keys)


@pytest.mark.parametrize(
    ("rows", "stops", "expected"),
    [
        ("S1,S7,90\n", (1, 7), [30, 60]),
        # The stop at km 5 halves the second link.
        ("S1,S5,70\nS5,S7,25\n", (1, 5, 7), [45, 50]),
    ],
)
def test_times_between_stops_are_shared_out_over_links(tmp_path, rows, stops, expected):
    study = bus_street(tmp_path, "from_stop,to_stop,bus_time\n" + rows, stops=stops)
    edit_timetable(tmp_path, "ALTER TABLE stops ADD COLUMN stop")
    edit_timetable(tmp_path, "UPDATE stops SET stop = 'S' || stop_id")
    result = run_assignment(study, out=tmp_path)
    assert bus_times(tmp_path) == pytest.approx(expected)
    assert result["transit_travel_time"] == pytest.approx(200 * (5 + sum(expected)))


def test_times_between_stops_that_cannot_all_hold_are_named(tmp_path):
    table = "from_stop,to_stop,bus_time\n1,3,30\n3,5,20\n5,7,45\n"
    result = run_assignment(bus_street(tmp_path, table, stops=(1, 3, 5, 7)), out=tmp_path)
    assert bus_times(tmp_path) == pytest.approx([30, 60])
    assert any("line 3" in each and "miss by up to 50%" in each for each in result["warnings"])


def test_a_corridor_takes_a_traffic_lane_only_where_there_is_no_parking(tmp_path):
    keys = "corridors = true\ncorridor_km = 9\n" + PARKING
    table = "link_id,bus_time\n1,260\n2,70\n"
    study = bus_street(tmp_path, table, "table", None, keys, kerb=1)
    result = run_lanes(study, settings=NO_CONNECTORS)
    assert list(result["selected_options"].values()) == ["mixed"]
    assert result["transit_travel_time"] == pytest.approx(200 * (5 + 60 + 30))
    cars = 10 * (1 + 200 / 57.5) + 20 * (1 + 200 / 115)
    assert (result["road_travel_time"], result["cost"]) == pytest.approx((200 * cars, 4))


def test_the_passengers_floor_knows_of_buses_that_beat_the_model(tmp_path, monkeypatch):
    """With no cars they would keep their ratio to the link's time, which is below a lane's."""
    floors = []

    def noted(model):
        floors.append(transit_floor(model))
        return floors[-1]

    monkeypatch.setattr("dndp_core.design.bounds.cuts.transit_floor", noted)
    study = bus_street(tmp_path, "link_id,bus_time\n1,6\n2,12\n", "table")
    run_lanes(study, settings=NO_CONNECTORS)
    assert floors[0] == pytest.approx(200 * (5 + 18 * (1 + 15 / 115) / (1 + 215 / 115)))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"observed": 'field = "seen"\n'}, "Add 'lane_removes'"),
        ({"fields": {"seen": [-1, 9, 9]}}, "link 11, field 'seen'"),
        ({"fields": {"seen": [None, None, 9]}}, "no link with buses has a bus time"),
        ({"observed": TABLE, "table": "link_id,bus_time\n11,9\n99,9\n"}, "line 3"),
        ({"observed": TABLE, "table": "link_id,bus_time\n11,9\n11,8\n"}, "a time already"),
        ({"observed": TABLE, "table": "link_id,bus_time\n11,slow\n"}, "'slow'"),
        (
            {
                "observed": TABLE,
                "table": "link_id,bus_time\n11,9\n",
                "fields": {"direction": [0] * 3},
            },
            "the row has no direction",
        ),
        ({"more": '[[scenario]]\nname = "a"\n[[scenario]]\nname = "b"\n'}, "several scenarios"),
        ({"lanes": HEAD + "Near,bus_lane,11,2,verge\n"}, "cannot come from 'verge'"),
        ({"lanes": HEAD + "Near,bus_lane,11,,shoulder\n"}, "shoulder_cost_per_km"),
        ({"lanes": HEAD + "Near,close,11,2,parking\n"}, "cannot set lane_from"),
        ({"lanes": LANES + "Kerb,bus_lane,11,2,parking\n"}, "conflicting ways"),
        ({"lanes": "", "more": 'parking = "kerb"'}, "Add 'parking_cost_per_km'"),
        ({"lanes": "", "more": PARKING.replace("kerb", "curb")}, "no field 'curb'"),
    ],
)
def test_bad_input_is_refused_by_a_check_and_a_run(tmp_path, given, words):
    study = town(tmp_path, **given)
    findings = run_check(study)
    assert findings.has_errors and words in " ".join(str(findings).split())
    with pytest.raises(InputError, match=words):
        run_lanes(study)


@pytest.mark.parametrize(
    ("seen", "words"),
    [
        ([30, 0, None], "no observation"),
        ([30, 16, 9], "no bus runs"),
        ([1800, 16, None], "its unit"),
    ],
)
def test_a_doubtful_time_is_warned_of(tmp_path, seen, words):
    assert words in " ".join(str(run_check(town(tmp_path, fields={"seen": seen}))).split())


def test_the_appraisal_and_the_zones_count_the_observed_saving(tmp_path):
    """At 60 an hour, for one period of one undiscounted year, a minute is worth 1."""
    money = '[appraisal]\ncurrency = "EUR"\nvalue_of_time = 60\nperiods_per_year = 1\nyears = 1\n'
    money += 'discount_rate = "0%"\nbase_year = 2030\nopening_year = 2030\ncost_unit = 1\n'
    result = run_lanes(town(tmp_path, money), out=tmp_path)
    assert result["npv"] == pytest.approx(3100 - 2)
    saved = {row["zone_id"]: row["minutes_saved"] for row in read_table(tmp_path, "zone_benefits")}
    assert (saved[70], saved[None]) == pytest.approx((-900, 4000))
