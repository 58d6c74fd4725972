"""Sums by class and origin, and limits on the time of a group of origins."""

from dataclasses import replace
from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from random_cities import bpr_links, demand_of, least_costs, network_of, random_city
from random_designs import edited_links, random_problem

from dndp_core.assignment import source_flows
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.city.hard_capacities import with_hard_capacities
from dndp_core.design.problem import DesignProblem
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.model.projects import Candidates, Edit, Option, Project
from dndp_core.model.rules import Limit
from dndp_core.model.scenario import Scenario

seeds = st.integers(0, 2**32)


def resolved(network, demand, links):
    equilibrium = Equilibrium(Assignment.of(network, demand, splits_sources=True), links)
    if not equilibrium.solve(1e-12).is_routable:
        return None
    return Ties(equilibrium, lambda: None).resolve(tries_others=False)


def by_source(demand, by_pair):
    sources = np.column_stack([demand.vehicle_class, demand.origin])
    return np.bincount(np.unique(sources, axis=0, return_inverse=True)[1].ravel(), by_pair)


@given(seeds)
@settings(max_examples=40)
def test_an_origins_time_and_bias_are_the_least_costs_of_its_trips(seed):
    network, demand = random_city(np.random.default_rng(seed))
    traffic = resolved(network, demand, network.links)
    least = least_costs(network, demand, network.links, traffic.times)
    (bias,) = traffic.sums_by_source(network.bias[None])
    costs = traffic.origins.minutes[: len(bias)] + bias
    assert costs == approx(by_source(demand, demand.trips * least), rel=1e-6, abs=1e-6)


@given(seeds, st.booleans())
@settings(max_examples=60)
def test_no_origins_sum_depends_on_the_order_of_the_links(seed, is_capacitated):
    random = np.random.default_rng(seed)
    network, demand = random_city(random)
    network.links["background"] /= 8
    values, sums = random.uniform(0, 5, network.bias.shape), []
    for order in (np.arange(network.link_count), random.permutation(network.link_count)):
        bias = np.ascontiguousarray(network.bias[:, order])
        ends = network.tail[order], network.head[order]
        own = network_of(*ends, network.links[order], bias, network.passable)
        if is_capacitated:
            today = (Scenario("", demand, own.links),)
            own, _ = with_hard_capacities(own, today, np.zeros(own.link_count, bool), None)
        traffic = resolved(own, demand, own.links)
        if not traffic.is_split:
            return
        given = np.pad(values[:, order], ((0, 0), (0, int(is_capacitated))))
        (by_origin,) = traffic.sums_by_source(given[None])
        assert by_origin.sum() == approx(np.vdot(given, traffic.vehicles), rel=1e-6)
        sums.append(np.append(by_origin, traffic.origins.minutes))
    assert sums[0] == approx(sums[1], rel=1e-4, abs=1e-4)


def test_origins_of_one_class_share_a_tolled_road_in_proportion(monkeypatch):
    """Of 40 trips, 10 pay 20 to take 20 minutes and 30 take 40. The widening makes that 20 each."""
    monkeypatch.setattr(source_flows, "CELLS_AT_ONCE", 1)
    links = bpr_links([0, 0, 10, 10], [1e9, 1e9, 10, 10], alpha=1.0, beta=1.0)
    network = network_of([0, 1, 2, 2], [2, 2, 3, 3], links, np.array([[0.0, 0.0, 20.0, 0.0]]))
    scenario = Scenario("", demand_of([(0, 0, 3, 10), (0, 1, 3, 30)]), links)
    wider = Project("wider", (Option("", 1.0, (Edit(2, {"capacity": 1e9}),)),))
    problem = DesignProblem(network, (scenario,), Candidates((wider,)))
    answer = solve_design(problem, DesignSettings(1.0))
    assert answer.today_traffic[0].origins.minutes == approx([10 * 35, 30 * 35])
    assert answer.best_traffic[0].origins.minutes == approx([10 * 20, 30 * 20], rel=1e-6)
    first = Limit("first", np.ones(1), None, np.ones(1), 1e9, zone_ids=np.array([1]))
    answer = solve_design(replace(problem, limits=(first,)), DesignSettings(1.0))
    outcomes = [each.evaluation.outcomes[0] for each in answer.rankings[0].plans]
    assert outcomes == approx([10 * 20, 10 * 35], rel=1e-6)


def times_by_group(problem, plan, groups):
    """The total time, and that of the vehicles of each group. None if trips have no path."""
    times = np.zeros(1 + len(groups))
    for scenario in problem.scenarios:
        demand, links = scenario.demand, edited_links(problem, scenario, plan)
        if (traffic := resolved(problem.network, demand, links)) is None:
            return None
        origins, zones = traffic.origins, problem.network.node_ids[demand.origin]
        if problem.splits_sources or problem.network.capacities:
            zones, minutes = origins.zone_id, origins.minutes
        else:
            minutes = demand.trips * least_costs(problem.network, demand, links, traffic.times)
        own = [minutes[np.isin(zones, group)].sum() for group in groups]
        times += scenario.weight * np.array([traffic.total_time, *own])
    return times


def test_auto_finds_what_trying_every_plan_finds_under_a_group_limit_that_binds():
    groups, binding = [np.array([1, 3]), np.array([2, 4])], 0
    for seed in range(60):
        problem = random_problem(np.random.default_rng(seed), seed % 4 == 0, limit_chance=0.0)
        problem = replace(problem, rules=())
        plans = list(map(bytes, product(*map(range, problem.candidates.choice_counts))))
        if len(plans) > 64:
            continue
        truth = {plan: times_by_group(problem, plan, groups) for plan in plans}
        today = truth[problem.candidates.nothing]
        ranked = sorted((own for own in truth.values() if own is not None), key=lambda own: own[0])
        loss = (ranked[0] - today)[1:].max()
        if loss < 1e-5 * today[0]:
            continue
        binding, allowed = binding + 1, 0.5 * loss
        factors = np.ones(len(problem.scenarios[0].demand.classes))
        weights = np.array([each.weight for each in problem.scenarios])
        limits = tuple(Limit("", factors, None, weights, allowed, 1.0, zone_ids=g) for g in groups)
        asked = DesignSettings(np.inf, tolerance=1e-7)
        ranking = solve_design(replace(problem, limits=limits), asked).rankings[0]
        best = next(own for own in ranked if ((own - today)[1:] <= allowed).all())
        assert ranking.best.time == approx(best[0], rel=1e-6)
        assert (truth[ranking.best.evaluation.plan] - today)[1:].max() <= allowed
        assert ranking.is_complete
    assert binding >= 5
