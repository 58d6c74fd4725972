"""Ordinary files that a study can use without any change to the model."""

import numpy as np
import pytest
from pytest import approx
from study_files import (
    BRAESS_NETWORK,
    BRAESS_TRIPS,
    STUDY,
    TODAY,
    TRIPS,
    ZONES,
    link,
    town_links,
    write_braess,
    write_omx,
    write_text,
    write_town,
)

from dndp_core import InputError, run_assignment, run_check, run_design

ROWS = "70,20,100\n70,30,200.0\n70,50,300\n"


def from_csv(folder, table, keys=""):
    study = STUDY.replace('"demand.omx"\ncore = "cars"', f'"od.csv"\n{keys}')
    write_text(folder / "od.csv", table)
    return run_assignment(write_town(folder, study=study))


def with_network(path, **keys):
    return run_assignment(path, settings={"network": keys})


def test_cells_that_were_never_filled(tmp_path):
    cells = {(a, b): TRIPS.get((a, b), np.nan) for a in ZONES for b in ZONES}
    result = run_assignment(write_town(tmp_path, cars=cells))
    assert result["total_travel_time"] == approx(TODAY)
    assert "13 such cells in all). They are taken as no trips" in result["warnings"][0]


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (f"row,column,matrix\n{ROWS}", None),
        (f"I,J,trips\n{ROWS}", None),
        (f"row,column,matrix\n{ROWS}20,70,\n30,70,NaN\n", "2 such cells"),
        (ROWS, "there is no header"),
        (ROWS.replace("\n", ",\n"), "there is no header"),
        ("o,d,trips,note\n" + ROWS.replace("\n", ",\n"), "columns not used: note"),
        (ROWS.replace(",", ";").replace(".", ","), "there is no header"),
        ("o,d,trips,note\n" + ROWS.replace("\n", ",to work\n"), "columns not used: note"),
    ],
)
def test_lists_of_trips(tmp_path, table, warning):
    result = from_csv(tmp_path, table)
    assert result["total_travel_time"] == approx(TODAY)
    assert [warning in each for each in result["warnings"]] == ([True] if warning else [])


def test_repeated_pairs_can_be_added_up(tmp_path):
    table = "o_zone_id,d_zone_id,volume\n70,20,60\n" + ROWS.replace("100", "40")
    with pytest.raises(InputError, match='To add them up, set repeated_pairs = "add"'):
        from_csv(tmp_path, table)
    assert from_csv(tmp_path, table, 'repeated_pairs = "add"')["total_travel_time"] == approx(TODAY)


def test_an_empty_tntp_total(tmp_path):
    network, trips = write_braess(
        tmp_path, BRAESS_NETWORK, BRAESS_TRIPS.replace("FLOW> 20", "FLOW>")
    )
    assert run_assignment(network, trips=trips)["total_travel_time"] == approx(20 * 55)


def test_zones_outside_the_network(tmp_path):
    path = write_town(tmp_path)
    write_omx(tmp_path / "demand.omx", (*ZONES, 9), cars=TRIPS | {(9, 20): 2, (70, 9): 1})
    with pytest.raises(InputError, match=r"zone 9: 3 trips.*trips_without_path"):
        run_assignment(path)
    result = with_network(path, trips_without_path="leave_out")
    assert (result["total_travel_time"], result["left_out_trips"]) == approx((TODAY, 3))
    assert result["left_out"] == [{"scenario": "base", "class": "car", "zone": 9, "trips": 3}]
    assert "They are left out" in result["warnings"][0]


@pytest.mark.parametrize("fields", [{"capacity": 0}, {"link_type": "centroid_connector"}])
def test_a_connector_without_a_capacity(tmp_path, fields):
    connector = link(1, 70, 5, time=2.0, capacity=None) | fields
    path = write_town(
        tmp_path, links=[connector, link(2, 5, 20, link_type="x")], cars={(70, 20): 100}
    )
    result = with_network(path, defaults={"*": {"alpha": 1}})
    assert result["total_travel_time"] == approx(100 * (2 + 10 * 2))
    assert "taken as unlimited: link 1" in result["warnings"][0]


def test_a_default_per_lane_where_some_lanes_are_empty(tmp_path):
    links = town_links(capacity=[None] * 3, lanes=(2, None, 2), link_type=["primary"] * 3)
    path, per_lane = write_town(tmp_path, links=links), {"capacity_per_lane": 50}
    with pytest.raises(InputError, match="link 12, field 'lanes': the value is empty"):
        with_network(path, defaults={"primary": per_lane})
    for defaults in (
        {"primary": per_lane | {"lanes": 2}},
        {"primary": per_lane | {"capacity": 100}},
        {"*": {"lanes": 2}, "primary": per_lane},
    ):
        assert with_network(path, defaults=defaults)["total_travel_time"] == approx(TODAY)


def test_a_types_own_default_comes_before_that_for_all(tmp_path):
    links = town_links(time=[None] * 3, capacity=(0, 100, 100), link_type=("a", None, "quick"))
    defaults = {"*": {"time": 10, "capacity": 100}, "quick": {"time": 5}}
    result = with_network(write_town(tmp_path, links=links), defaults=defaults)
    assert (result["total_travel_time"], result["defaults_used"]) == (approx(TODAY), 8)


def test_one_cause_gives_one_error(tmp_path):
    links = [*town_links(), *(link(k, 70, 20, capacity=None) for k in range(100, 169))]
    rows = "".join(f"P{k},change,{k},200,1\n" for k in range(500, 569))
    table = f"project,action,link_id,capacity,cost\n{rows}"
    path = write_town(tmp_path, links=links, candidates=table)
    with pytest.raises(InputError, match="and 68 more like it") as caught:
        run_design(path)
    assert len(caught.value.errors) == 2
    findings = run_check(path)
    assert str(findings).endswith("2 errors. Mend the errors before a run.")
    assert len(findings["problems"]) == 2 * 69  # so that the map can show each
