"""Studies whose demand responds, with answers that are known or can be worked out on paper."""

from math import ceil, exp, log

import pytest
from pytest import approx
from study_files import (
    STUDY,
    column,
    link,
    read_table,
    town_links,
    write_omx,
    write_text,
    write_town,
)
from timetable_files import STUDY as BUS_STUDY
from timetable_files import Line, write_bus_town

from dndp_core import InputError, run_assignment, run_design, run_lanes

ELASTIC = STUDY.replace('core = "cars"', 'core = "cars"\nelasticity = -1')
APPRAISAL = """
[appraisal]
currency = "EUR"
cost_unit = 1000
value_of_time = 60
periods_per_year = 100
discount_rate = 0
base_year = 0
opening_year = 1
years = 1
"""
SHIFT = """
[mode_shift]
class = "car"
sensitivity = 0.04

[design]
candidates = "candidates.csv"
budget = 1
"""


def two_roads(folder, more="", car_alpha=0.0):
    """640 cars of 1.25 people take one road, and 200 passengers another, which can be quickened."""
    links = [
        link(1, 1, 9, modes="c", alpha=car_alpha),
        link(2, 1, 9, modes="t", time=20.0, alpha=0),
    ]
    study = BUS_STUDY.replace('core = "transit"', 'core = "cars"\nmode = "c"\noccupancy = 1.25', 1)
    study += '[network.delay]\nalpha = "alpha"\nbeta = 1\n' + SHIFT + more
    path = write_bus_town(folder, links, [Line((1, 9), (2,))], {(1, 9): 200.0}, study=study)
    write_omx(folder / "demand.omx", [1, 9], transit={(1, 9): 200.0}, cars={(1, 9): 640.0})
    write_text(
        folder / "candidates.csv", "project,action,link_id,time,cost\nBusway,change,2,15,1\n"
    )
    return path


def test_the_known_answer_of_sioux_falls_and_a_response_of_zero(data):
    study = data / "cases/sioux_falls/elastic.toml"
    result = run_design(study, best_plans=2)
    assert result["selected"] == ["Link C", "Link E", "Widen 10-16", "Widen 16-17"]
    assert (result["status"], result["objective"]) == ("optimal", "user_benefit")
    assert column(result["plans"][:2], "user_benefit") == approx(
        [1_838_128.48, 1_772_438.42], abs=0.02
    )
    assert result["response"]["trips"] == approx(410_251.38, abs=0.01)
    assert result["total_travel_time"] == approx(6_561_161.10, abs=0.02)
    fixed = run_design(study.with_name("design.toml"))
    assert result["response"]["fixed_demand_benefit"] == approx(fixed["benefit"])
    for elasticity in (0, -1e-9):
        car = result["settings"]["class"][0] | {"elasticity": elasticity}
        same = run_design(study, settings={"class": [car]})
        assert (same["selected"], same["benefit"]) == (fixed["selected"], approx(fixed["benefit"]))


def test_a_wider_road_fills_up(tmp_path):
    result = run_design(
        write_town(tmp_path, APPRAISAL, study=ELASTIC), budget=1, out=tmp_path / "out"
    )
    # Trips times cost stay 2,000, and the cost is 10 + trips / 20.
    trips = 100 * (5**0.5 - 1)
    benefit = 2000 * log(trips / 100)
    assert (result["selected"], result["user_benefit"]) == (["A"], approx(benefit))
    assert result["total_travel_time"] == approx(result["baseline_travel_time"])
    response = result["response"]
    assert (response["trips_gained"], response["fixed_demand_benefit"]) == approx(
        (trips - 100, 500)
    )
    assert response["vehicle_km"] - response["baseline_vehicle_km"] == approx(trips - 100)
    assert result["npv"] == approx(100 * benefit - 1000)
    (zone,) = read_table(tmp_path / "out", "zone_benefits")
    assert (zone["benefit"], zone["present_benefit"]) == approx((benefit, 100 * benefit))
    assert (zone["trips"], zone["trips_after"]) == approx((600, 500 + trips))
    assert "with fixed demand they would gain 500." in result["in_words"][0]
    assert "Demand is fixed" not in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_toll_counts_in_the_users_benefit_and_is_a_transfer_in_the_appraisal(tmp_path):
    study = ELASTIC.replace("elasticity", 'bias = "toll"\nelasticity') + APPRAISAL
    path = write_town(tmp_path, study=study, links=town_links(toll=[5.0, 0, 0]))
    result = run_design(path, budget=1)
    # Trips times cost stay 2,500, and the cost is 15 + trips / 20.
    trips = 10 * (725**0.5 - 15)
    assert result["user_benefit"] == approx(2500 * log(trips / 100))
    assert result["present_benefits"] == approx(100 * (result["user_benefit"] + 5 * (trips - 100)))
    assert run_design(path, budget=1, objective="time")["user_benefit"] == approx(
        result["user_benefit"]
    )


def test_no_plan_is_called_good_for_pricing_trips_off(tmp_path):
    narrowing = "project,action,link_id,capacity,cost\nNarrow,change,12,50,1\n"
    result = run_design(
        write_town(tmp_path, study=ELASTIC.replace("-1", "-2"), candidates=narrowing),
        evaluate={"a": ["Narrow"]},
    )
    (narrowed,) = result["named_plans"]
    assert narrowed["total_travel_time"] < result["total_travel_time"]
    assert (result["selected"], narrowed["user_benefit"] < 0) == ([], True)


def test_a_bus_five_minutes_quicker_wins_its_share(tmp_path):
    result = run_design(two_roads(tmp_path), out=tmp_path / "out")
    response = result["response"]
    assert response["baseline_bus_share"] == approx(0.2, abs=1e-15)
    assert response["bus_share"] == approx(0.233922, abs=5e-7)
    assert result["user_benefit"] == approx(1083.20, abs=0.005)
    assert 1.25 * response["trips"] + response["passengers"] == approx(1000, abs=1e-9)
    assert (response["fixed_demand_benefit"], result["status"]) == (approx(1000), "optimal")
    zones = {
        each["class"]: each["benefit"] for each in read_table(tmp_path / "out", "zone_benefits")
    }
    assert sum(zones.values()) == approx(result["user_benefit"])
    assert abs(zones["car"]) < 2
    assert "from 20.00% to 23.39%" in result["in_words"][0]


def test_an_unproven_plan_is_judged_by_the_gain_and_not_by_time(data):
    result = run_design(data / "cases/sioux_falls/elastic.toml", max_equilibria=25)
    bound = result["response"]["user_benefit_bound"]
    assert (result["status"], result["lower_bound"]) == ("feasible", None)
    assert bound >= 1_838_128.48
    assert f"no plan gains travellers over {ceil(bound):,} minutes" in result["in_words"][1]


def test_a_near_miss_is_solved_with_the_response_too(tmp_path):
    keys = "[transit]\nbackground = 'buses'\npassengers = 'riders'\nridership_elasticity = -0.5\n"
    keys += "[lanes]\ncandidates = 'lanes.csv'\nbudget = 1\n"
    links = town_links(riders=[10, 0, 0], buses=[5, 0, 0])
    study = write_town(tmp_path, keys, study=ELASTIC, links=links)
    rows = "project,action,link_id,direction,lanes,cost\nLane,bus_lane,12,1,2,1\n"
    write_text(tmp_path / "lanes.csv", rows)
    (miss,), built = run_lanes(study)["nearest_misses"], run_lanes(study, must_build=["Lane"])
    assert miss["benefit"] == approx(built["user_benefit"])
    assert miss["passenger_minutes_saved"] == approx(built["response"]["passenger_user_benefit"])
    assert -miss["road_minutes_lost"] == approx(built["classes"][0]["user_benefit"])
    assert miss["benefit"] != approx(built["response"]["fixed_demand_benefit"], rel=0.01)


def test_those_who_leave_their_cars_make_room_for_the_rest(tmp_path):
    result = run_design(two_roads(tmp_path, car_alpha=1.0))
    cars = 640.0
    for _ in range(200):
        odds = 0.8 * exp(-0.04 * (cars - 640) / 10), 0.2 * exp(0.2)
        cars = 800 * odds[0] / sum(odds)
    assert result["response"]["trips"] == approx(cars)
    assert result["user_benefit"] == approx(1000 * log(sum(odds)) / 0.04)


def test_passengers_on_a_link_follow_its_bus_time(tmp_path):
    keys = "[transit]\npassengers = 'riders'\nridership_elasticity = -0.5\n"
    study = write_town(tmp_path, keys, links=town_links(riders=[0, 90, 0]))
    result = run_design(study, must_build=["B"], budget=5, out=tmp_path / "out")
    # Its time falls from 30 to 20 minutes, and stays 10 on the way back.
    assert result["transit_travel_time"] == approx(90 * 1.5**0.5 * 20 + 90 * 10)
    assert result["user_benefit"] == approx(2000 + 90 * 30 * 2 * (1 - 1.5**-0.5))
    assert sum(column(read_table(tmp_path / "out", "zone_benefits"), "benefit")) == approx(
        result["benefit"]
    )


def test_today_has_todays_trips(tmp_path):
    assert run_assignment(write_town(tmp_path, study=ELASTIC))["total_travel_time"] == approx(
        14_000
    )


def test_a_resumed_run_has_the_same_benefits(tmp_path, monkeypatch):
    monkeypatch.setattr("dndp_core.io.output.checkpoint.SECONDS_BEFORE_WRITING", 0.0)
    study, out, stages = write_town(tmp_path, study=ELASTIC), tmp_path / "out", []
    hooks = {
        "on_progress": lambda e: stages.append(e.stage),
        "is_cancelled": lambda: "prove" in stages,
    }
    assert run_design(study, out=out, **hooks)["stopped"] == "cancelled"
    resumed, fresh = run_design(study, out=out), run_design(study)
    assert resumed["resumed_plans"] > 0
    for key in ("user_benefit", "total_travel_time"):
        assert column(resumed["plans"], key) == approx(column(fresh["plans"], key))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("elasticity = -1", "elasticity = 0.5", "less than or equal to 0"),
        ("budget = 10", "budget = 10\nmethod = 'gbd'", "it needs fixed demand"),
        ("budget = 10", "budget = 10\n[solver]\ncapacitated = true", "both say which trips"),
        ("elasticity = -1", "occupancy = 1.2\nweight = 1", "remove 'weight'".capitalize()),
        (
            "budget = 10",
            "budget = 10\n[mode_shift]\nclass = 'car'\nsensitivity = 0.1",
            "a timetable and a matrix",
        ),
        (
            "budget = 10",
            "budget = 10\n[transit]\nridership_elasticity = -1",
            "the field 'passengers'",
        ),
    ],
)
def test_a_fault_is_named_before_the_run(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        run_design(write_town(tmp_path, study=ELASTIC.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("occupancy = 1.25", "", "Give the class an occupancy"),
        ('class = "car"', 'class = "cars"', "there is no class 'cars'"),
        ("years = 1", "years = 1\npassenger_value_of_time = 30", "60 in a car and 30 on a bus"),
    ],
)
def test_a_fault_of_mode_shift_is_named_before_the_run(tmp_path, old, new, message):
    study = two_roads(tmp_path, APPRAISAL)
    with pytest.raises(InputError, match=message):
        run_design(write_text(study, study.read_text().replace(old, new)))
