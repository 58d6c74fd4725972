"""A candidate's row does what it says, or a message tells what it does instead."""

import pytest
from pytest import approx
from study_files import STUDY, TODAY, TRIPS, TRUCKS, link, town_links, write_layer, write_town

from dndp_core import InputError, run_assignment, run_design

BOTH_WAYS = TRIPS | {(20, 70): 100.0}


def designed(folder, columns, row, more="", **town):
    table = f"project,action,cost,{columns}\nP,{row.replace(',', ',1,', 1)}\n"
    return run_design(write_town(folder, more, candidates=table, **town))


def saving(result):
    return result["candidates"][0]["benefit_alone"]


def by_direction(**fields):
    """The town, with those fields in two columns each, as AequilibraE has them."""
    usual = {"time": (10, 10, 5), "capacity": (100, 100, 100)} | fields
    links = town_links(**{k + end: v for k, v in usual.items() for end in ("_ab", "_ba")})
    return [{k: v for k, v in each.items() if k not in usual} for each in links]


def test_both_ways_on_a_one_way_link(tmp_path):
    links = [link(11, 70, 20, direction=1), link(14, 20, 70, direction=1), *town_links()[1:]]
    town = {"links": links, "cars": BOTH_WAYS}
    result = designed(tmp_path, "link_id,direction,capacity", "change,11,0,200", **town)
    [warning] = result["warnings"]
    assert "link 11 is one-way" in warning and "The way back is link 14" in warning
    for columns, row in (
        ("a_node,b_node,direction,capacity", "change,70,20,0,200"),
        ("link_id,direction,capacity", "change,11,0,200\nP,change,0,14,0,200"),
    ):
        result = designed(tmp_path, columns, row, **town)
        assert (saving(result), result["warnings"]) == (approx(1000), [])


@pytest.mark.parametrize("modes", ["truck", "Truck", "T", " T "])
def test_modes_may_name_a_class(tmp_path, modes):
    row = f"new,70,20,1e9,1,{modes}"
    result = designed(
        tmp_path, "a_node,b_node,capacity,time,modes", row, TRUCKS, trucks={(70, 20): 10}
    )
    assert saving(result) == approx(120 * 22 - 100 * 20 - 20 * 1, rel=1e-6)


@pytest.mark.parametrize("modes", ["trucks", "cx", "car, lorry"])
def test_a_letter_that_is_no_mode_is_refused(tmp_path, modes):
    with pytest.raises(InputError, match=r"is no mode\. Give some of: T, c, car"):
        designed(tmp_path, "link_id,modes", f'change,11,"{modes}"', TRUCKS, trucks=TRIPS)


def test_a_class_that_shares_its_mode_cannot_be_named_alone(tmp_path):
    with pytest.raises(InputError, match="no mode of its own"):
        more = TRUCKS.replace('"T"', '"c"')
        designed(tmp_path, "link_id,modes", "change,11,truck", more, trucks=TRIPS)


@pytest.mark.parametrize(
    ("columns", "row", "minutes"),
    [
        ("link_id,capacity_ab,capacity_ba", "change,11,200,200", 1000),
        ("link_id,capacity_ab,capacity_ba", "change,11,200,", 500),
        ("link_id,capacity_ab,capacity_ba", "change,11,100,400", 750),
        ("a_node,b_node,capacity_ab,time_ba", "change,20,70,400,5", 750 + 1000),
        (
            "link_id,time_ab,time_ba,speed_ab,capacity_ab,distance",
            "change,11,10,10,6,200,1000",
            500,
        ),
        ("a_node,b_node,time_ab,time_ba,capacity", "new,70,20,10,1000,100", 500),
    ],
)
def test_columns_copied_from_the_links_table(tmp_path, columns, row, minutes):
    result = designed(tmp_path, columns, row, links=by_direction(speed=(6, 12, 36)), cars=BOTH_WAYS)
    assert saving(result) == approx(minutes)
    assert not any("not used" in each for each in result["warnings"])


def test_a_copied_speed_that_the_study_does_not_use_is_refused(tmp_path):
    with pytest.raises(InputError, match="'speed_ab', but the study does not use that field"):
        links = by_direction(speed=(6, 12, 36))
        designed(tmp_path, "link_id,time_ab,speed_ab", "change,11,10,9", links=links)


@pytest.mark.parametrize(
    ("columns", "row", "words"),
    [
        ("link_id,capacity", "change,11,100", "changes nothing, as the link is like that today"),
        ("link_id,modes", "change,11,c", "changes nothing"),
        ("link_id,lanes,time", "change,11,3,8", "changes the lanes, but the capacity stays"),
        ("link_id,direction,capacity", "close,11,-1,50", "does not use its capacity"),
        ("link_id,time,speed", "change,11,5,60", "'speed' is not used, as 'time' says otherwise"),
        ("link_id,capacity,capacity_ab", "change,11,200,300", "'capacity_ab' is not used"),
        ("link_id,capacity,tau", "change,11,200,3", "tau is not used"),
        ("link_id,capacity", "change,11,2", "capacity far below any in the network"),
        (
            "a_node,b_node,direction,time,capacity,lanes_ba",
            "new,20,30,1,5,99,2",
            "'lanes_ba' is not",
        ),
    ],
)
def test_a_row_that_does_less_than_it_says(tmp_path, columns, row, words):
    [warning] = designed(tmp_path, columns, row, links=town_links(lanes=(1, 1, 1)))["warnings"]
    assert words in warning


def test_a_time_and_a_speed_that_agree(tmp_path):
    assert designed(tmp_path, "link_id,time,speed", "change,11,5,12")["warnings"] == []


def test_a_line_that_is_far_from_the_nodes_that_its_row_names(tmp_path):
    path = write_town(tmp_path, study=STUDY.replace("candidates.csv", "roads.gpkg"))
    row = {"project": "N", "action": "new", "a_node": 20, "b_node": 50, "cost": 1}
    line = [(9.01, 48), (9, 48.02)]
    write_layer(tmp_path / "roads.gpkg", [row | {"capacity": 100, "time": 9}], [line])
    assert "drawn far from the nodes" in run_design(path)["warnings"][0]


def test_an_absurd_effect_in_a_city(tmp_path):
    side_streets = [link(k, 70, 5) for k in range(100, 200)]
    town = {"links": [*town_links(), *side_streets], "cars": TRIPS}
    result = designed(tmp_path, "link_id,capacity", "change,13,700", **town)
    assert "'P' changes the whole city's travel time by over 25%" in result["warnings"][-1]
    assert designed(tmp_path, "link_id,capacity", "change,11,200", **town)["warnings"] == []


def test_a_plain_field_that_the_columns_by_direction_hide(tmp_path):
    links = [each | {"capacity": 150 * (each["link_id"] == 12) or 100} for each in by_direction()]
    result = run_assignment(write_town(tmp_path, links=links))
    assert result["total_travel_time"] == approx(TODAY)
    assert "link 12: the field 'capacity' is not used" in result["warnings"][0]


def test_a_one_way_links_value_in_the_other_column(tmp_path):
    links = by_direction()
    links[0] |= {"a_node": 20, "b_node": 70, "direction": -1, "capacity_ba": None}
    keys = {"network": {"defaults": {"*": {"capacity": 900}}}}
    warnings = run_assignment(write_town(tmp_path, links=links), settings=keys)["warnings"]
    assert any("'capacity_ba' is empty, and 'capacity_ab' is not used" in each for each in warnings)


def test_delay_parameters_and_factors_that_the_study_leaves_out(tmp_path):
    study = STUDY.replace("alpha = 1\n", "").replace(
        'core = "cars"', 'core = "cars"\nbias_factor = 2'
    )
    path = write_town(tmp_path, study=study, links=town_links(b=(0.15, 0.8, 0.15)))
    alpha, factor = run_assignment(path)["warnings"]
    assert 'Set alpha = "b"' in alpha and "bias_factor is not used" in factor
