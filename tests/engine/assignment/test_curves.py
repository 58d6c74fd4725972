"""Equilibria with curves, and with several delay functions at once."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cities import (
    bpr_links,
    checked_gap,
    demand_of,
    network_of,
    plain_times,
    random_city,
    random_links,
)

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.design.bounds.conjugate import profit
from dndp_core.design.evaluation.ties import judged_traffic
from dndp_core.model.curves import set_points
from dndp_core.model.delay import CURVE, steepest_slope

generators = st.integers(0, 2**32).map(np.random.default_rng)


def solved(network, demand):
    return Equilibrium(Assignment.of(network, demand), network.links).solve(1e-11)


@given(generators)
@settings(max_examples=300)
def test_no_trip_has_a_cheaper_route_before_or_after_ties_are_split(random):
    network, demand = random_city(random, is_mixed=True)
    equilibrium = solved(network, demand)
    assert equilibrium.gap <= 1e-11
    traffic = Ties(equilibrium, lambda: None).resolve(tries_others=True)
    splits = [(flows, 1e-6) for flows in (traffic.flows, *traffic.others) if traffic.is_split]
    for flows, gap in [(equilibrium.flows, 2e-11), *splits]:
        times = plain_times(network.links, flows.sum(axis=0))
        assert abs(checked_gap(network, demand, network.links, flows, times, 1e-7)) < gap


@given(generators)
@settings(max_examples=200)
def test_an_unfinished_floor_is_never_above_the_finished_time(random):
    network, demand = random_city(random, is_mixed=True)
    equilibrium, floors = Equilibrium(Assignment.of(network, demand), network.links), []
    while equilibrium.can_approach(1e-13):
        equilibrium.step(1e-13, passes=1)
        if equilibrium.is_loaded:
            floors.append(equilibrium.time_floor())
    assert max(floors) <= equilibrium.total_time() * (1 + 1e-9)


@given(generators, st.sampled_from([0.0, 0.3, 1.0]))
def test_profit_and_steepest_slope_are_those_of_a_fine_grid(random, weight):
    link = random_links(random, 1, CURVE)
    link["background"], link["passengers"] = random.choice([0, 9]), random.choice([0, 30])
    price, most = random.uniform(0, 40), random.uniform(1, 90)
    flows = np.linspace(0, most, 2001)
    times = plain_times(link.repeat(len(flows)), flows)
    best = (price * flows - (weight * flows + link["passengers"]) * times).max()
    found = profit(link.view(np.recarray)[0], weight, price, most, 0.0)[0]
    assert best - 1e-9 <= found <= best + price * flows[1] + 1e-9
    steepest = steepest_slope(link.view(np.recarray)[0], most + link["background"][0])
    assert steepest >= np.diff(times).max() / flows[1] - 1e-6


def two_roads(first, second, times=(10, 10), bias=(0.0, 0.0)):
    links = bpr_links(times, 100)
    links["function"] = CURVE
    set_points(links[:1], first)
    set_points(links[1:], second)
    return network_of([0, 0], [1, 1], links, np.array([bias]))


def test_a_split_goes_as_far_as_a_flat_stretch_does():
    """The first road keeps its time from 10 to 40 trips, and the second from 20 to 200."""
    first, second = [(0, 1), (0.1, 2), (0.4, 2), (1, 5)], [(0, 1), (0.2, 2), (2, 2), (3, 5)]
    equilibrium = solved(two_roads(first, second), demand_of([(0, 0, 1, 100)]))
    traffic = Ties(equilibrium, lambda: None).resolve(tries_others=True)
    np.testing.assert_allclose(traffic.flows, [[40, 60]], atol=1e-6)
    assert sorted(flows[0, 0] for flows in traffic.others) == pytest.approx([10, 40])


def test_a_total_that_flat_stretches_leave_open_is_called_ambiguous():
    """A toll makes up for the quicker road, which takes from 40 to 60 of the trips."""
    points = [(0, 1), (0.2, 2), (0.6, 2), (1, 5)]
    network = two_roads(points, points, times=(10, 5), bias=(0.0, 10.0))
    equilibrium = solved(network, demand_of([(0, 0, 1, 100)]))
    traffic, spreads = judged_traffic(equilibrium, (), lambda: None, True, True, 1e-9)
    assert (traffic.total_time, *spreads) == pytest.approx((50 * 20 + 50 * 10, 10 * 10))
