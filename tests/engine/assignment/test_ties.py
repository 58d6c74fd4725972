"""The one equilibrium that is reported, against plain calculations on lists of all routes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cities import assert_carries, bpr_links, demand_of, network_of, random_city
from scipy.optimize import linprog

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.ties import choices
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.city.hard_capacities import with_hard_capacities
from dndp_core.model.delay import link_times
from dndp_core.model.demand import VehicleClass
from dndp_core.model.scenario import Scenario

seeds = st.integers(0, 2**32)


def solved(network, demand):
    equilibrium = Equilibrium(Assignment.of(network, demand), network.links).solve(1e-12)
    return equilibrium, Ties(equilibrium, lambda: None).resolve(tries_others=True)


def city(seed, is_capacitated):
    random = np.random.default_rng(seed)
    network, demand = random_city(random)
    if is_capacitated:
        today = (Scenario("", demand, network.links),)
        is_connector = random.random(network.link_count) < 0.2
        network, _ = with_hard_capacities(network, today, is_connector, None)
    return network, demand


def all_routes(network, demand):
    """Each route's pair, and [route, link]. Being unserved is a route too."""

    def onward(node, end, k, seen):
        if node == end:
            yield []
        elif len(seen) == 1 or network.passable[node]:
            for link in np.flatnonzero((network.tail == node) & (network.links["access"] >> k & 1)):
                if (head := network.head[link]) not in seen:
                    yield from ([link, *rest] for rest in onward(head, end, k, {*seen, head}))

    pairs, uses = [], []
    ends = zip(demand.origin, demand.destination, demand.vehicle_class.tolist(), strict=True)
    for pair, (origin, end, k) in enumerate(ends):
        staying = [[network.unserved_link]] if network.capacities else []
        for links in (*onward(origin, end, k, {origin}), *staying):
            pairs.append(pair)
            uses.append(np.bincount(links, minlength=network.link_count))
    return np.array(pairs), np.array(uses, float)


def most_entropy(pairs, uses, volume, loads):
    """Route flows that give the links those loads, by Newton's method on a dense Hessian."""
    penalty, is_of = np.zeros(uses.shape[1]), pairs == np.arange(len(volume))[:, None]
    for _ in range(400):
        score = -uses @ penalty
        weight = np.exp(score - np.array([score[own].max() for own in is_of])[pairs])
        flow = volume[pairs] * weight / (is_of @ weight)[pairs]
        surplus, by_pair = flow @ uses - loads, is_of * flow @ uses
        hessian = uses.T * flow @ uses - by_pair.T / volume @ by_pair
        if (worst := np.abs(surplus).max()) < 1e-8:
            break
        penalty += np.linalg.solve(hessian + 0.5 * worst * np.eye(len(loads)), surplus)
    return flow


@pytest.mark.parametrize("is_capacitated", [False, True])
@given(seeds)
@settings(max_examples=120)
def test_classes_are_split_with_the_most_entropy(is_capacitated, seed):
    network, demand = city(seed, is_capacitated)
    equilibrium, traffic = solved(network, demand)
    assert traffic.is_resolved
    times, loads = equilibrium.traffic().times, traffic.flows.sum(axis=0)
    running = link_times(network.links, loads)
    np.testing.assert_allclose(running + equilibrium.traffic().queues, times, atol=1e-4)
    if not traffic.is_split:
        return
    pairs, uses = all_routes(network, demand)
    classes = demand.vehicle_class[pairs]
    costs = (uses * (times + network.bias[classes])).sum(axis=1)
    least = np.array([costs[pairs == pair].min() for pair in range(len(demand.trips))])
    is_tied = costs <= least[pairs] + 1e-6 * equilibrium.trip_cost
    flow = most_entropy(pairs[is_tied], uses[is_tied], demand.volume, loads)
    expected = [flow * (classes[is_tied] == k) @ uses[is_tied] for k in range(len(demand.classes))]
    np.testing.assert_allclose(traffic.flows, expected, atol=1e-4)


@given(seeds)
@settings(max_examples=150)
def test_queues_are_the_least_that_keep_the_served_trips_in_equilibrium(seed):
    network, demand = city(seed, is_capacitated=True)
    _, traffic = solved(network, demand)
    served = demand.volume.copy()
    served[traffic.unserved[0]] *= 1 - traffic.unserved[1] / demand.trips[traffic.unserved[0]]
    pairs, uses = all_routes(network, demand)
    pairs, uses = (each[uses[:, -1] == 0] for each in (pairs, uses))
    links, flows = network.links, traffic.flows * (np.arange(network.link_count) < len(uses.T) - 1)
    assert_carries(network, demand, links, flows, served, 1e-6)
    loads, running = flows.sum(axis=0), traffic.times - traffic.queues
    is_full = network.is_hard & (loads + links["background"] > links["capacity"] * (1 - 1e-7))
    assert not traffic.queues[~is_full].any() and traffic.queues.min() >= 0
    costs = (uses * (running + network.bias[demand.vehicle_class[pairs]])).sum(axis=1)
    spent, queued = (flows * (running + network.bias)).sum(), costs + uses @ traffic.queues
    least = [queued[pairs == pair].min() for pair in range(len(served))]
    assert spent + loads @ traffic.queues == pytest.approx(served @ least, rel=1e-6, abs=1e-5)
    # Over queues and each pair's cost: none is above a route's, and all that is spent is needed.
    rows = np.vstack([np.hstack([-uses, np.eye(len(served))[pairs]]), np.append(loads, -served)])
    waiting = (links["capacity"] + links["passengers"]) * is_full
    best = linprog(
        np.append(waiting, 0 * served),
        rows,
        np.append(costs, 1e-5 - spent),
        bounds=[(0, 1e4 * each) for each in is_full] + [(0, 1e6)] * len(served),
    )
    assert waiting @ traffic.queues == pytest.approx(best.fun, rel=1e-3, abs=0.05)


@given(seeds, st.booleans())
@settings(max_examples=20)
def test_sources_can_be_taken_a_few_at_a_time(seed, is_capacitated):
    network, demand = city(seed, is_capacitated)
    whole = solved(network, demand)[1]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choices, "WORK_PER_RUN", 1)
        in_runs = solved(network, demand)[1]
    np.testing.assert_allclose(in_runs.flows, whole.flows, atol=1e-7)
    np.testing.assert_allclose(in_runs.queues, whole.queues, atol=1e-6)


def test_classes_from_different_origins_share_a_choice_alike():
    links = bpr_links([1, 1, 10, 10], [100, 100, 100, 300], 1, 1)
    links["access"] = 3
    network = network_of([0, 1, 2, 2], [2, 2, 3, 3], links, np.zeros((2, 4)))
    classes = VehicleClass("car"), VehicleClass("truck", 2.0)
    traffic = solved(network, demand_of([(0, 0, 3, 80), (1, 1, 3, 20)], classes))[1]
    np.testing.assert_allclose(traffic.vehicles[:, 2:], [[20, 60], [5, 15]])
    assert not traffic.others


def test_flat_roads_are_split_evenly_and_their_other_loads_are_found():
    network = network_of([0, 0], [1, 1], bpr_links([10, 10], 100, 0))
    traffic = solved(network, demand_of([(0, 0, 1, 60)]))[1]
    np.testing.assert_allclose(traffic.flows, [[30, 30]])
    assert all(abs(flows[0, 0] - 30) > 10 for flows in traffic.others) and traffic.others


def test_a_loop_of_no_time_that_hides_routes_is_reported():
    links = bpr_links([5, 5, 0, 0, 5, 5], 100)
    links["access"] = 3
    network = network_of([0, 0, 1, 2, 1, 2], [1, 2, 2, 1, 3, 3], links, np.zeros((2, 6)))
    classes = VehicleClass("car"), VehicleClass("van")
    assert not solved(network, demand_of([(0, 0, 3, 80), (1, 0, 3, 20)], classes))[1].is_split
