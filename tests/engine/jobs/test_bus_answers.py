"""The operator's gain, the nearest misses, whose time is shown, and the layers of a timetable.

The town with link fields is that of test_bus_lanes, where a bus is 2.5 PCE. Near saves each of its
4 buses 9 minutes and costs cars 900; Far saves each of its 8 buses 18 minutes and costs cars 3,600.
"""

import openpyxl
import pytest
from pytest import approx
from study_files import (
    column,
    link,
    read_shapes,
    read_table,
    town_links,
    write_omx,
    write_text,
    write_town,
)
from timetable_files import STUDY, Line, street, write_bus_town

from dndp_core import InputError, run_assignment, run_lanes

LANES = "project,action,link_id,direction,cost\nNear,bus_lane,11,1,2\nFar,bus_lane,12,1,3\n"
PCE = "bus_pce = 2.5"
# A minute of anyone's time is worth 1 in all, and so is a unit of cost.
APPRAISAL = """
[appraisal]
currency = "EUR"
cost_unit = 1
value_of_time = 60
periods_per_year = 1
discount_rate = 0
base_year = 2030
opening_year = 2030
years = 1
"""


def town(folder, more="", riders=(50, 100), transit=PCE, lanes=LANES):
    write_text(folder / "lanes.csv", lanes)
    links = town_links(direction=[1] * 3, lanes=[2] * 3, buses=[10, 20, 0], riders=[*riders, 0])
    keys = f'[transit]\nbackground = "buses"\npassengers = "riders"\n{transit}\n'
    keys += f'[lanes]\nbudget = 9\ncandidates = "lanes.csv"\n{more}'
    return write_town(folder, keys, links=links)


def timetabled_town(folder, more="", riders=200.0):
    """A road of 20 minutes with 6 buses an hour. A lane saves them 7.39 and costs 100 cars 7.39."""
    links = [link(1, 1, 5, direction=1, lanes=2, capacity=115.0)]
    keys = STUDY.replace('core = "transit"', 'core = "cars"', 1).replace(
        "demand.omx", "cars.omx", 1
    )
    keys += f'inclusion = "end"\n[network.delay]\nalpha = 1\nbeta = 1\n[lanes]\nbudget = 9\n{more}'
    write_omx(folder / "cars.omx", (1, 5), cars={(1, 5): 100.0})
    return write_bus_town(folder, links, [Line((1, 5), (1,))], {(1, 5): riders}, study=keys)


def sheet(folder, name):
    headings, *rows = openpyxl.load_workbook(folder / "results.xlsx")[name].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_bus_hours_from_link_fields_need_a_pce(tmp_path):
    result = run_lanes(town(tmp_path, riders=(400, 100)))
    today = (4 * 21 + 8 * 32) / 60
    assert (result["baseline_bus_hours"], result["bus_hours"]) == approx((today, today - 0.6))
    assert "The operator saves 0.6 bus-hours, of 5.67 today." in result["in_words"][0]
    assert run_assignment(town(tmp_path))["bus_hours"] == approx(today)
    assert run_lanes(town(tmp_path, transit=""))["bus_hours"] is None
    with pytest.raises(InputError, match=r"known in PCE only.*bus_pce"):
        run_lanes(town(tmp_path, APPRAISAL + "bus_hour_cost = 9", transit=""))


@pytest.mark.parametrize(("hourly", "selected"), [(750, []), (760, ["Near"])])
def test_the_operators_gain_can_make_a_lane_pay(tmp_path, hourly, selected):
    """Near lacks 450 + 2, and saves 0.6 bus-hours. Far, which would save 2.4, is barred."""
    write_text(tmp_path / "zones.csv", "zone_id,side\n70,North\n")
    zones = '\n[zones]\ntable = "zones.csv"\ngroup_by = "side"'
    more = f'must_not_build = ["Far"]{APPRAISAL}bus_hour_cost = {hourly}{zones}'
    result = run_lanes(town(tmp_path, more), out=tmp_path)
    assert (result["selected"], result["status"]) == (selected, "optimal")
    assert result["candidates"][0]["npv_alone"] == approx(0.6 * hourly - 452)
    gain = 0.6 * hourly * len(selected)
    assert result["appraisal"]["present_values"]["bus_operation"] == approx(gain)
    rows = read_table(tmp_path, "zone_benefits")
    assert (rows[-1]["zone_id"], rows[-1]["present_benefit"]) == (None, approx(gain))
    for parts in (rows, result["group_benefits"]):
        assert sum(column(parts, "present_benefit")) == approx(result["present_benefits"])
        assert sum(column(parts, "benefit")) == approx(result["benefit"])
    # Dearer time does not make a bus-hour dearer.
    [case] = [e for e in result["appraisal"]["firmness"]["cases"] if e["value"] == 1.25][1:]
    assert case["npv_of_chosen_plan"] == approx((gain - 1.25 * 450 - 2) * len(selected))


def test_a_route_has_its_bus_hours_and_buses(tmp_path):
    study = timetabled_town(tmp_path, f"cost_per_km = 1{APPRAISAL}bus_hour_cost = 120")
    result, run = run_lanes(study, out=tmp_path), 10 * (1 + 15 / 57.5)
    [route] = read_table(tmp_path, "routes")
    keys = "bus_hours_before", "bus_hours_after", "buses_needed_before", "buses_needed_after"
    assert [route[key] for key in keys] == approx([2, run / 10, 2, run / 10])
    assert result["appraisal"]["present_values"]["bus_operation"] == approx(12 * (20 - run))
    assert result["appraisal"]["npv_bound"] == approx(result["npv"], abs=0.1)
    assert sheet(tmp_path, "Bus routes")[0]["Bus-hours after"] == approx(run / 10)
    assert "2.00 to 1.26" in (tmp_path / "report.html").read_text("utf-8")


def test_bus_hours_go_by_the_headway_and_the_length_of_the_period(tmp_path):
    """Four trips start from 07:00 to 07:30, but the service is three in half an hour."""
    study = STUDY.replace("08:00", "07:30")
    path = write_bus_town(
        tmp_path, street(1, 5), [Line((1, 5), run=20)], {(1, 5): 1.0}, study=study
    )
    [route] = run_assignment(path)["routes"]
    assert (route["buses"], route["bus_hours"], route["buses_needed"]) == approx((4, 1, 2))


def test_the_nearest_misses_say_who_gains_and_loses(tmp_path):
    result = run_lanes(town(tmp_path, riders=(40, 100)), out=tmp_path)
    keys = (
        "passenger_minutes_saved",
        "road_minutes_lost",
        "bus_hours_saved",
        "break_even_passengers",
    )
    far, near = ([miss[key] for key in keys] for miss in read_table(tmp_path, "nearest_misses"))
    assert (far, near) == (approx([1800, 3600, 2.4, 200]), approx([360, 900, 0.6, 100]))
    assert "The nearest miss is Far" in result["in_words"][1]
    assert "2.00 times today's ridership: about 200 passengers" in result["in_words"][1]
    assert run_lanes(town(tmp_path, riders=(400, 100)))["nearest_misses"] == []


def test_a_miss_that_pays_says_what_bars_it_and_one_without_riders_never_pays(tmp_path):
    near, far = run_lanes(town(tmp_path, riders=(400, 0)), budget=1)["nearest_misses"]
    assert (near["break_even_factor"], near["breaks"]) == (approx(0.25), ["the budget"])
    assert (far["break_even_factor"], far["break_even_passengers"]) == (None, None)


@pytest.mark.parametrize("more", ["", f"cost_per_km = 8{APPRAISAL}bus_hour_cost = 120"])
def test_a_lane_is_chosen_just_over_its_break_even_ridership(tmp_path, more):
    [miss] = run_lanes(timetabled_town(tmp_path, more, 30.0))["nearest_misses"]
    for share, selected in ((0.999, []), (1.001, [miss["project"]])):
        riders = share * miss["break_even_passengers"]
        (folder := tmp_path / str(share)).mkdir()
        assert run_lanes(timetabled_town(folder, more, riders))["selected"] == selected


@pytest.mark.parametrize(
    ("more", "lanes", "words"),
    [
        ("", LANES.replace(",2\n", ",\n").replace(",3\n", ",\n"), "a budget of 9 km of lane."),
        ("", LANES.replace(",2\n", ",\n"), "a budget of 9."),
        ('cost_label = "million CLP"', LANES, "a budget of 9 million CLP."),
    ],
)
def test_a_budget_has_its_unit_only_where_that_is_known(tmp_path, more, lanes, words):
    assert words in run_lanes(town(tmp_path, more, lanes=lanes))["in_words"][0]


def test_with_an_accepted_loss_each_figure_says_whose_time_it_is(tmp_path):
    events, study = [], town(tmp_path, "accept_loss = 1000")
    result = run_lanes(study, sweep=[1], out=tmp_path, on_progress=events.append)
    assert (result["passenger_benefit"], result["benefit"]) == approx((450, -450))
    assert column(result["budget_sweep"], "passenger_benefit") == approx([0, 450])
    lines = result["in_words"][0].split("\n")
    assert lines[2].startswith("Bus passengers' time goes from 4,250 to 3,800 minutes")
    assert lines[3].endswith("450 more (2.40%); up to 1,000 more is accepted.")
    assert {each.is_passenger_time for each in events if each.best} == {True}
    [step] = sheet(tmp_path, "Build order")
    savings = step["Bus passengers' minutes saved"], step["Everyone's minutes saved so far"]
    assert savings == approx((450, -450))
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "Minutes saved in all" not in report and "Passengers save" in report


def test_the_first_bound_on_passengers_is_their_time_in_free_flow(tmp_path):
    result = run_lanes(timetabled_town(tmp_path, 'accept_loss = "1%"'))
    bounds = [each["lower_bound"] for each in result["history"] if each["lower_bound"] is not None]
    assert 200 * (5 + 10) <= min(bounds) <= result["transit_travel_time"] * (1 + 1e-9)


def test_stops_routes_and_loads_are_mapped(tmp_path):
    """A bus runs from 1 by 5 to 9, and a train on to 13."""
    lines = [Line((1, 5, 9), (1, 2)), Line((9, 13), route_type=2)]
    trips = {(1, 5): 30.0, (1, 13): 20.0, (5, 9): 7.0}
    keys = {"network": {"block_centroid_flows": False}}
    run_assignment(
        write_bus_town(tmp_path, street(1, 5, 9, 13), lines, trips), out=tmp_path, settings=keys
    )
    stops = read_table(tmp_path, "stops")
    assert column(stops, "routes") == ["R1", "R1", "R1; R2", "R2"]
    assert column(stops, "boardings") == approx([50, 7, 20, 0])
    assert column(stops, "alightings") == approx([0, 30, 27, 20])
    loads = read_table(tmp_path, "passenger_loads")
    assert column(loads, "link_id") == [1, 2, None]
    assert column(loads, "passengers") == approx([50, 27, 20])
    bus, train = read_shapes(tmp_path, "route_lines")[0]
    points = read_shapes(tmp_path, "stops")[0]
    assert bus.boundary.equals(points[0] | points[2]) and train.boundary.equals(
        points[2] | points[3]
    )
