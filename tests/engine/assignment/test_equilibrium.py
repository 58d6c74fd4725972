from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cities import (
    assert_carries,
    bpr_links,
    checked_gap,
    demand_of,
    least_costs,
    network_of,
    random_city,
)

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.model.delay import BPR, link_times

generators = st.integers(0, 2**32).map(np.random.default_rng)


def solved(network, demand, links=None, **options):
    links = network.links if links is None else links
    return Equilibrium(Assignment.of(network, demand), links, **options).solve(1e-11)


@given(generators)
@settings(max_examples=150)
def test_no_trip_has_a_cheaper_route(random):
    network, demand = random_city(random)
    equilibrium = solved(network, demand)
    assert equilibrium.gap <= 1e-11
    assert abs(checked_gap(network, demand, network.links, equilibrium.flows)) < 2e-11


@given(generators)
def test_the_reported_gap_is_true_at_every_pass(random):
    network, demand = random_city(random)
    equilibrium = Equilibrium(Assignment.of(network, demand), network.links)
    for _ in range(5):
        equilibrium.step(1e-12, passes=1)
        if equilibrium.is_loaded:
            true_gap = checked_gap(network, demand, network.links, equilibrium.flows)
            assert equilibrium.gap == pytest.approx(true_gap, abs=1e-12)


@given(generators)
@settings(max_examples=200)
def test_an_unfinished_floor_is_never_above_the_finished_time(random):
    network, demand = random_city(random)
    equilibrium, floors = Equilibrium(Assignment.of(network, demand), network.links), []
    while equilibrium.can_approach(1e-13):
        equilibrium.step(1e-13, passes=1)
        if equilibrium.is_loaded:
            floors.append(equilibrium.time_floor())
    assert max(floors) <= equilibrium.total_time() * (1 + 1e-9)
    if not network.bias.any():
        assert floors[-1] == pytest.approx(equilibrium.total_time(), rel=1e-4)


@given(generators)
def test_a_warm_restart_ends_where_a_cold_start_does(random):
    network, demand = random_city(random, unbuilt=2)
    before = solved(network, demand)
    kept = before.flows.copy()
    links = network.links.copy()
    links["access"][-2:] = 2 ** len(demand.classes) - 1
    links["access"][random.integers(len(links), size=2)] = 0
    links["capacity"][0] *= 2
    after = Equilibrium(before.assignment, links, before.warm_start()).solve(1e-11)
    unroutable = np.isinf(least_costs(network, demand, links, links["free_time"]))
    assert after.is_routable == (not unroutable.any())
    if after.is_routable:
        assert abs(checked_gap(network, demand, links, after.flows)) < 2e-11
    again = Equilibrium(before.assignment, network.links, before.warm_start()).solve(1e-10)
    np.testing.assert_allclose(again.flows, kept)


@given(generators, st.floats(0.01, 1.0))
def test_altruists_route_on_a_share_of_the_delay_that_they_cause(random, altruism):
    network, demand = random_city(random)
    links = network.links.copy()
    links["function"], links["alpha"], links["beta"] = BPR, 0.15, 4.0
    flows = solved(network, demand, links, altruism=altruism).flows
    flow, volume = flows.sum(axis=0), flows.sum(axis=0) + links["background"]
    slope = 0.6 * links["free_time"] * volume**3 / links["capacity"] ** 4
    cost = link_times(links, flow) + altruism * (flow + links["passengers"]) * slope
    assert abs(checked_gap(network, demand, links, flows, cost)) < 2e-11


@pytest.mark.parametrize(("altruism", "minutes"), [(0.0, 6 * 92), (1.0, 6 * 83)])
def test_braess_network(altruism, minutes):
    slopes, times = np.array([10, 1, 1, 1, 10]), np.array([1e-9, 50, 50, 10, 1e-9])
    network = network_of([0, 0, 2, 2, 3], [2, 3, 1, 3, 1], bpr_links(times, 1, slopes / times, 1))
    flow = solved(network, demand_of([(0, 0, 1, 6)]), altruism=altruism).flows[0]
    assert flow @ link_times(network.links, flow) == pytest.approx(minutes)


def test_a_blocked_centroid_is_no_short_cut():
    network = network_of([0, 1, 0], [1, 2, 2], bpr_links([0, 0, 9], 100))
    demand = demand_of([(0, 0, 2, 1)])
    assert solved(network, demand).flows.tolist() == [[1, 1, 0]]
    blocked = replace(network, passable=np.zeros(3, bool))
    assert solved(blocked, demand).flows.tolist() == [[0, 0, 1]]


@given(generators, st.sampled_from([0.1, 1e9]))
def test_a_restart_that_drops_traces_of_flow_loses_no_trip(random, trace):
    network, demand = random_city(random)
    before = solved(network, demand)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (("WORK_PER_STEP", 0), ("MANY_SIDE_ROUTES", -1)):
            patch.setattr(f"dndp_core.assignment.equilibrium.{name}", value)
        patch.setattr("dndp_core.assignment.equilibrium.TRACE_OF_FLOW", trace)
        after = Equilibrium(before.assignment, network.links, before.warm_start())
    assert_carries(network, demand, network.links, after.flows)
    if trace > 1:
        assert sum(len(bundle.routes) for bundle in after.routes) == len(demand.volume)
    assert abs(checked_gap(network, demand, network.links, after.solve(1e-11).flows)) < 2e-11
