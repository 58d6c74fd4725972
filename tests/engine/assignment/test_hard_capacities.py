import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from published_networks import HEARN_OPTIMUM, write_hearn, write_tntp
from random_cities import assert_carries, least_costs, random_city
from study_files import STUDY, column, link, read_table, write_town

from dndp_core import run_assignment, run_lanes
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.city.hard_capacities import with_hard_capacities
from dndp_core.model.scenario import Scenario


def assert_is_an_equilibrium(seed, is_mixed=False):
    """The conditions of optimality, checked with scipy's shortest paths."""
    random = np.random.default_rng(seed)
    roads, demand = random_city(random, is_mixed=is_mixed)
    is_connector = random.random(roads.link_count) < 0.2
    today = (Scenario("", demand, roads.links),)
    network, _ = with_hard_capacities(roads, today, is_connector, None)
    equilibrium = Equilibrium(Assignment.of(network, demand), network.links).solve(1e-10)
    assert equilibrium.gap <= 1e-10
    traffic = equilibrium.traffic()
    flows, times, queues = traffic.flows[:, :-1], traffic.times[:-1], traffic.queues[:-1]
    load = (flows.sum(axis=0) + roads.links["background"]) / roads.links["capacity"]
    assert load[~is_connector].max(initial=0) <= 1 + 2e-9
    assert not queues[is_connector | (load < 1 - 2e-9)].any()
    served = demand.trips.copy()
    served[traffic.unserved[0]] -= traffic.unserved[1]
    assert_carries(
        roads, demand, roads.links, flows, served * demand.pce[demand.vehicle_class], 1e-7
    )
    least = np.minimum(least_costs(roads, demand, roads.links, times), traffic.times[-1])
    spent = (traffic.flows * (traffic.times + network.bias)).sum()
    assert spent == pytest.approx(demand.volume @ least, rel=1e-9)


@given(st.integers(0, 2**32))
@settings(max_examples=150)
def test_random_cities(seed):
    assert_is_an_equilibrium(seed)


@given(st.integers(0, 2**32))
@settings(max_examples=150)
def test_random_cities_with_mixed_functions(seed):
    assert_is_an_equilibrium(seed, is_mixed=True)


def test_hearn(tmp_path):
    network, trips = write_hearn(tmp_path)
    result = run_assignment(network, trips=trips, capacitated=True, out=tmp_path)
    assert result["beckmann"] == pytest.approx(1572.27, abs=0.01)
    assert result["max_volume_capacity"] <= 1.0001
    assert (result["unserved_trips"], read_table(tmp_path, "unserved_trips")) == (0, [])
    links = read_table(tmp_path, "link_flows")
    found = np.column_stack([column(links, "flow"), column(links, "queue_delay")])
    np.testing.assert_allclose(found, HEARN_OPTIMUM, atol=0.02)
    assert column(read_table(tmp_path, "saturated_links"), "link_id") == [1, 3, 7, 11, 12, 18]


def test_one_road_turns_away_what_it_cannot_hold(tmp_path):
    network, trips = write_tntp(tmp_path, 2, [(1, 2, 10, 4, 0.15, 4, 0)], {(1, 2): 15})
    result = run_assignment(network, trips=trips, capacitated=True, out=tmp_path)
    assert result["unserved_trips"] == pytest.approx(5)
    assert (result["unserved_minutes"], result["queue_time"]) == (60, 0)
    assert result["total_travel_time"] == pytest.approx(10 * 4.6 + 5 * 60)
    [row] = read_table(tmp_path, "unserved_trips")
    assert (row["origin"], row["destination"], row["unserved_trips"]) == (1, 2, pytest.approx(5))
    assert "Trips that find no room: 5." in str(result)


@pytest.mark.parametrize(("minutes", "unserved"), [(None, 5), (700, 0)])
def test_a_detour_is_taken_if_it_is_shorter_than_the_penalty(tmp_path, minutes, unserved):
    links = [(1, 2, 10, 1, 0.15, 4, 0), (1, 3, 10, 300, 0.15, 4, 0), (3, 2, 10, 300, 0.15, 4, 0)]
    network, trips = write_tntp(tmp_path, 2, links, {(1, 2): 15})
    keys = {"solver": {"unserved_minutes": minutes}}
    result = run_assignment(network, trips=trips, capacitated=True, settings=keys)
    assert result["unserved_trips"] == pytest.approx(unserved)


def test_a_bus_lane_jumps_a_real_queue(tmp_path):
    """Cars queue until the 30-minute road is as good. Passengers then ride 10 minutes, not 30."""
    flat = {"direction": 1, "lanes": 2, "buses": 0, "riders": 0}
    links = [
        link(1, 70, 20, **flat | {"capacity": 80, "buses": 10, "riders": 500}),
        link(2, 70, 20, **flat | {"time": 30, "capacity": 1000}),
    ]
    more = '[transit]\nbackground = "buses"\npassengers = "riders"\n[lanes]\nbudget = 5\n'
    study = STUDY.replace("alpha = 1", "alpha = 0")
    path = write_town(tmp_path, more, study=study, links=links, cars={(70, 20): 100})
    result = run_lanes(path, capacitated=True)
    assert result["baseline_travel_time"] == pytest.approx(600 * 30)
    assert result["total_travel_time"] == pytest.approx(100 * 30 + 500 * 10)


PUBLISHED = {"capacitated": True, "settings": {"solver": {"queue_update": "published"}}}


def test_the_published_rule_settles_on_hearns_network(tmp_path):
    network, trips = write_hearn(tmp_path)
    result = run_assignment(network, trips=trips, gap=1e-4, **PUBLISHED)
    assert result["beckmann"] == pytest.approx(1572.27, rel=0.002)
    assert 1.0001 < result["max_volume_capacity"] < 1.01
    [warning] = result["warnings"]
    assert "over capacity" in warning and f"{result['max_volume_capacity'] - 1:.2%}" in warning


def test_the_published_rule_settles_on_sioux_falls(data):
    network, trips = (data / f"benchmarks/tntp/SiouxFalls_{k}.tntp" for k in ("net", "trips"))
    result = run_assignment(network, trips=trips, gap=1e-4, **PUBLISHED)
    exact = run_assignment(network, trips=trips, capacitated=True)
    assert result["max_volume_capacity"] < 1.02
    assert result["total_travel_time"] == pytest.approx(exact["total_travel_time"], rel=0.01)


@pytest.mark.parametrize("scale", [1, 2])
@pytest.mark.parametrize("name", ["sample", "SiouxFalls", "Anaheim"])
def test_cities_converge(request, sample, name, scale):
    files = {"study": sample / "study.toml"}
    if name != "sample":
        folder = request.getfixturevalue("data") / "benchmarks/tntp"
        files = {"study": folder / f"{name}_net.tntp", "trips": folder / f"{name}_trips.tntp"}
    result = run_assignment(**files, capacitated=True, demand_scale=scale)
    assert result["relative_gap"] <= 1e-8
    assert result["max_volume_capacity"] == pytest.approx(1, abs=1e-6)
