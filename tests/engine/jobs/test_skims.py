from math import inf

import numpy as np
import openmatrix
import pytest
from command_line import dndp
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from study_files import (
    STUDY,
    TRIPS,
    TRUCKS,
    ZONES,
    link,
    snapshot,
    town_links,
    write_braess,
    write_omx,
    write_town,
)

from dndp_core import InputError, run_assignment, run_check, run_design, run_lanes
from dndp_core.model.network import Network
from dndp_core.results.skims import routes


def skims_in(folder):
    """By matrix, then by pair of zones."""
    with openmatrix.open_file(folder / "skims.omx") as file:
        zones = file.lookup["zone_id"][:].tolist()
        pairs = [(origin, destination) for origin in zones for destination in zones]
        names = file.list_matrices()
        return {name: dict(zip(pairs, file[name][:].ravel(), strict=True)) for name in names}


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(0, 30), st.sampled_from([1, 10**6]))
def test_totals_are_those_of_floyd_and_warshall(monkeypatch, seed, count, at_once):
    """With loops, parallel, free and closed links, and nodes that cannot be passed."""
    monkeypatch.setattr(routes, "NODES_AT_ONCE", at_once)
    rng, size = np.random.default_rng(seed), 9
    tail, head = rng.integers(size, size=(2, count), dtype=np.uint32)
    passable, zones = rng.random(size) < 0.8, np.sort(rng.permutation(size)[:5])
    cost = rng.random(count) * rng.choice([0.0, 1.0, 1.0, 1.0, inf], count)
    other = np.where(cost > 0.0, rng.random(count), 0.0)
    best = {(a, b): (inf, inf) if a != b else (0, 0) for a in range(size) for b in range(size)}
    for a, b, *own in zip(tail, head, cost, other, strict=True):
        best[a, b] = min(best[a, b], tuple(own) if own[0] < inf else (inf, inf))
    for via in np.flatnonzero(passable):
        for a, b in best:
            best[a, b] = min(best[a, b], tuple(np.add(best[a, via], best[via, b])))
    network = Network(np.arange(size), passable, tail, head, *[None] * 4)
    totals = routes.route_totals(network, zones, cost, np.stack([cost, other]))
    expected = [[best[a, b] for b in zones] for a in zones]
    np.testing.assert_allclose(totals.transpose(1, 2, 0), expected, atol=1e-9)


def test_each_class_has_its_time_cost_and_distance(tmp_path):
    text = STUDY.replace("[design]", f'{TRUCKS}bias = "toll"\nbias_factor = 2\n[design]')
    links = town_links(toll=[3, 0, 0], modes=["cT", "c", "cT"])
    study = write_town(tmp_path, study=text, links=links, trucks={(70, 20): 25.0})
    assert dndp("assign", study, "--skims", "--out", tmp_path).exit_code == 0
    skims = skims_in(tmp_path)
    assert {name: own[70, 20] for name, own in skims.items()} == approx(
        {"car_time": 25, "car_cost": 25, "car_distance": 1}
        | {"truck_time": 25, "truck_cost": 31, "truck_distance": 1}
    )
    cars, trucks = skims["car_time"], skims["truck_distance"]
    assert (cars[70, 30], cars[30, 70], cars[30, 30]) == approx((30, 10, 0))
    assert (cars[20, 30], trucks[70, 30], trucks[70, 50]) == approx((inf, inf, 3))


def test_a_design_has_them_before_and_after_in_each_scenario(tmp_path):
    scenarios = [{"name": "a/m", "weight": 9}, {"name": "A M", "demand_scale": 0.5}]
    result = run_design(write_town(tmp_path), skims=True, settings={"scenario": scenarios})
    result.write(tmp_path / "out")
    skims = skims_in(tmp_path / "out")
    times = {
        (each["scenario"], each["state"]): skims[each["name"]][70, 50]
        for each in result["skims"]["matrices"]
        if each["measure"] == "time"
    }
    assert len(skims) == 12 and "a_m_car_time_before" in skims
    assert times == approx(
        {
            ("a/m", "before"): 20,
            ("a/m", "after"): 10,
            ("A M", "before"): 12.5,
            ("A M", "after"): 7.5,
        }
    )


def test_a_new_road_counts_only_after(tmp_path):
    new = "project,action,a_node,b_node,direction,time,capacity,distance,cost\n"
    study = write_town(tmp_path, candidates=new + "N,new,20,30,1,4,100,2500,1\n")
    run_design(study, skims=True, must_build=["N"], out=tmp_path)
    skims = skims_in(tmp_path)
    assert [skims[f"car_distance_{state}"][20, 30] for state in ("before", "after")] == [inf, 2.5]


@pytest.mark.parametrize("lengths", [(1000.0, 4000.0), (4000.0, 1000.0)])
def test_of_equally_quick_routes_the_shortest_counts(tmp_path, lengths):
    links = [
        *town_links(distance=[lengths[0], 1, 1]),
        link(14, 70, 20, distance=lengths[1], time=12),
    ]
    run_assignment(write_town(tmp_path, links=links), skims=True, out=tmp_path)
    assert skims_in(tmp_path)["car_distance"][70, 20] == 1


def test_queues_count_and_unserved_trips_do_not(tmp_path):
    """Link 11 is full at 20 minutes, so its queue makes up the rest of the detour's 30."""
    links = [*town_links(), link(14, 70, 20, time=20.0, distance=5000.0)]
    study = write_town(tmp_path, links=links, cars=TRIPS | {(70, 20): 150.0})
    result = run_assignment(study, skims=True, capacitated=True, out=tmp_path)
    times = [skims_in(tmp_path)["car_time"][70, zone] for zone in (20, 30, 50)]
    assert times == approx([30, 20, 10], rel=1e-4)
    assert any("trips that find room" in warning for warning in result["warnings"])


def test_trips_times_their_skims_give_the_total_time_beside_bus_lanes(sample, tmp_path):
    options = {"method": "greedy", "max_equilibria": 12, "shared_with": ["truck"]}
    result = run_lanes(sample / "study.toml", skims=True, out=tmp_path, **options)
    (cars, trucks), skims = result["classes"], skims_in(tmp_path)
    with openmatrix.open_file(sample / "matrices/demand.omx") as demand:
        trips = {core: demand[core][:].ravel() for core in ("cars", "trucks")}
    assert result["selected"]
    for core, name, total in (
        ("cars", "car_time_before", cars["baseline_vehicle_minutes"]),
        ("cars", "car_time_after", cars["vehicle_minutes"]),
        ("trucks", "truck_cost_after", trucks["vehicle_minutes"] + trucks["bias_minutes"]),
    ):
        assert trips[core] @ list(skims[name].values()) == approx(total, rel=1e-5)


def test_lengths_of_no_known_unit_are_refused_before_solving(tmp_path):
    network, trips = write_braess(tmp_path)
    keys = {"solver": {"skims": True}}
    assert "length_unit" in str(run_check(network, trips=trips, settings=keys))
    keys["network"] = {"length_unit": "mi"}
    run_assignment(network, trips=trips, settings=keys, out=tmp_path)
    assert skims_in(tmp_path)["car_distance"][1, 2] == approx(5 * 1.609344)


def test_another_program_s_skims_are_not_overwritten(tmp_path):
    study = write_town(tmp_path)
    write_omx(tmp_path / "skims.omx", ZONES, time=TRIPS)
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match="would overwrite"):
        run_assignment(study, skims=True, out=tmp_path)
    with pytest.raises(InputError, match="would overwrite"):
        run_assignment(study, skims=True).write(tmp_path)
    assert snapshot(tmp_path) == before
    assert run_assignment(study, out=tmp_path)["warnings"] == []


def test_earlier_skims_are_replaced_or_named_as_earlier(tmp_path):
    study = write_town(tmp_path)
    for scale in (1, 2):
        run_assignment(study, skims=True, demand_scale=scale, out=tmp_path)
    (warning,) = run_assignment(study, out=tmp_path)["warnings"]
    assert "from an earlier run" in warning
    assert skims_in(tmp_path)["car_time"][70, 20] == approx(30)
