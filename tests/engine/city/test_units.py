"""A network in other units gives the same answer, and one that seems to be in others is doubted."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from study_files import STUDY, TODAY, link, town_links, write_layer, write_town

from dndp_core import InputError, run_assignment, run_check, run_design

BY_SPEED = STUDY.replace('time = "time"', 'speed = "speed"')
KM = {"m": 1e-3, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}


def warnings_of(study, **network):
    problems = run_check(study, settings={"network": network})["problems"]
    return " ".join(f"{each['problem']}. {each['cure']}" for each in problems)


def test_a_mile_at_thirty_with_two_lanes_of_a_thousand(tmp_path):
    links = [link(11, 70, 20, distance=1609.344, speed=30, capacity=1000, lanes=2)]
    study = BY_SPEED.replace("alpha = 1\nbeta = 1", "").partition("[design]")[0]
    path = write_town(tmp_path, study=study, links=links, cars={(70, 20): 1500, (20, 70): 300})
    assert "capacities look like those of one lane" in warnings_of(path)
    keys = {"speed_unit": "mph", "capacity_per_lane": True}
    result = run_assignment(path, settings={"network": keys})
    by_hand = 2 * (1500 * (1 + 0.15 * 0.75**4) + 300 * (1 + 0.15 * 0.15**4))
    assert (result["total_travel_time"], result["warnings"]) == (approx(by_hand), [])


@given(
    st.sampled_from([("time", "s", 60), ("time", "h", 1 / 60), ("time", "min", 1)])
    | st.sampled_from([("speed", "mph", 1 / 1.609344), ("speed", "m/s", 1 / 3.6)]),
    st.sampled_from(list(KM)),
    st.integers(1, 4),
    st.sampled_from(["network", "standard", "copied"]),
)
@settings(max_examples=25)
def test_units_change_no_answer(tmp_path_factory, timing, length_unit, lanes, columns):
    """The project halves the time of link 13, and triples its capacity."""
    field, unit, factor = timing
    today, new = {"time": ((10, 10, 5), 2.5), "speed": ((6, 12, 36), 72)}[field]
    fields = {field: [factor * each for each in today], "lanes": [lanes] * 3}
    fields |= {
        "distance": [km / KM[length_unit] for km in (1, 2, 3)],
        "capacity": [100 / lanes] * 3,
    }
    cells = {field: new * factor, "capacity": 300 / lanes}
    if columns == "standard":
        cells = {field: new, "capacity": 300}
    elif columns == "copied":
        cells = {name + end: value for name, value in cells.items() for end in ("_ab", "_ba")}
    table = f"project,action,link_id,cost,{','.join(cells)}\nC,change,13,1,"
    table += ",".join(map(repr, cells.values()))
    study, links = BY_SPEED if field == "speed" else STUDY, town_links(**fields)
    path = write_town(tmp_path_factory.mktemp("t"), study=study, links=links, candidates=table)
    keys = {f"{field}_unit": unit, "length_unit": length_unit, "capacity_per_lane": True}
    design = {} if columns == "copied" else {"units": columns}
    result = run_design(path, settings={"network": keys, "design": design})
    assert (result["baseline_travel_time"], result["benefit"]) == approx((TODAY, 6000 - 1500))


def test_the_candidates_units_must_be_stated_where_they_could_be_either(tmp_path):
    path = write_town(tmp_path, links=town_links(lanes=(2, 2, 2), capacity=(50, 50, 50)))
    with pytest.raises(InputError, match=r"'capacity' could be per lane.*units =") as caught:
        run_design(path, settings={"network": {"capacity_per_lane": True}})
    assert len(caught.value.errors) == 1


def test_more_lanes_add_capacity_where_it_is_per_lane(tmp_path):
    links, table = town_links(lanes=(1, 1, 1)), "project,action,link_id,lanes,cost\nC,change,13,3,1"
    path = write_town(tmp_path, links=links, candidates=table)
    keys = {"network": {"capacity_per_lane": True}}
    assert run_design(path, settings=keys)["benefit"] == approx(3000)


def test_defaults_are_in_the_networks_units(tmp_path):
    path = write_town(tmp_path, links=town_links(time=(None, None, 300)))
    keys = {"time_unit": "s", "defaults": {"*": {"time": 600}}}
    assert run_assignment(path, settings={"network": keys})["total_travel_time"] == approx(TODAY)


def test_speeds_that_look_like_mph(tmp_path):
    path = write_town(tmp_path, study=BY_SPEED, links=town_links(speed=(25, 35, 40)))
    assert "look like mph" in warnings_of(path)
    assert "mph" not in warnings_of(path, speed_unit="km/h")
    path = write_town(tmp_path, study=BY_SPEED, links=town_links(speed=(30, 50, 70)))
    assert "mph" not in warnings_of(path)


@pytest.mark.parametrize("unit", ["km", "ft", "mi"])
def test_lengths_in_another_unit_than_their_lines(tmp_path, unit):
    lengths = [km / KM[unit] for km in (0.746, 2.224, 2.985)]
    path = write_town(tmp_path, study=BY_SPEED, links=town_links(distance=lengths, speed=[50] * 3))
    assert f'They look like length_unit = "{unit}"' in warnings_of(path)
    assert "those of the lines" not in warnings_of(path, length_unit=unit)


def test_one_length_that_is_shorter_than_its_line(tmp_path):
    links = town_links(distance=(746, 2.2, 2985), speed=[50] * 3)
    assert "line's, on link 12" in warnings_of(write_town(tmp_path, study=BY_SPEED, links=links))


@pytest.mark.parametrize(("distance", "is_doubted"), [(2.3, True), (2400, False), (9000, True)])
def test_a_candidates_length_is_held_against_its_line(tmp_path, distance, is_doubted):
    path = write_town(tmp_path, study=STUDY.replace("candidates.csv", "roads.gpkg"))
    row = {"project": "N", "action": "new", "cost": 1, "capacity": 100, "time": 9}
    write_layer(tmp_path / "roads.gpkg", [row | {"distance": distance}], [[(9.01, 48), (9, 48.02)]])
    assert ("length that does not fit its line" in warnings_of(path)) == is_doubted
