"""The same study, written down in another way, has the same answer."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_cities import demand_of
from random_designs import random_problem

from dndp_core.city.hard_capacities import with_hard_capacities
from dndp_core.design.settings import DesignSettings
from dndp_core.design.solve import solve_design
from dndp_core.model.bus_lanes import BUS_LANE


def with_classes_reversed(problem, _):
    count = len(problem.network.bias)

    def turned(access):
        return sum((access >> k & 1) << (count - 1 - k) for k in range(count))

    def links(old):
        new = old.copy()
        new["access"] = turned(old["access"])
        return new

    def demand(old):
        rows = zip(
            count - 1 - old.vehicle_class, old.origin, old.destination, old.trips, strict=True
        )
        return demand_of(list(rows), old.classes[::-1])

    def edit(old):
        names = {"access", BUS_LANE} & old.values.keys()
        return replace(old, values=old.values | {name: turned(old.values[name]) for name in names})

    projects = tuple(
        replace(p, options=tuple(replace(o, edits=tuple(map(edit, o.edits))) for o in p.options))
        for p in problem.candidates.projects
    )
    network = problem.network
    return replace(
        problem,
        network=replace(network, links=links(network.links), bias=network.bias[::-1].copy()),
        scenarios=tuple(
            replace(s, demand=demand(s.demand), links=links(s.links)) for s in problem.scenarios
        ),
        candidates=replace(problem.candidates, projects=projects),
        limits=tuple(replace(x, class_factors=x.class_factors[::-1]) for x in problem.limits),
    )


def with_a_link_cut(problem, random):
    edited = {e.link for _, _, option in problem.candidates.options() for e in option.edits}
    link = random.choice(sorted(set(range(problem.network.road_count)) - edited))
    share, node = random.uniform(0.1, 0.9), problem.network.node_count
    longer = with_a_copy(problem, link, node, problem.network.head[link], 1 - share, share)
    longer.network.head[link] = node
    return longer


def with_an_unused_link(problem, random):
    """A long dead end, or a far too slow way beside a road."""
    network = problem.network
    link = random.choice(np.flatnonzero(network.links["free_time"][: network.road_count] > 0))
    head = random.choice([network.node_count, network.head[link]])
    return with_a_copy(problem, link, network.tail[link], head, 1e9, 1.0, has_buses=False)


def with_a_copy(problem, link, tail, head, scale, old_scale, has_buses=True):
    """One more node, and one more road, which is `link` at another length."""
    network, place = problem.network, problem.network.road_count
    every = np.insert(np.arange(network.link_count), place, link)
    scales = np.ones(len(every))
    scales[[link, place]] = old_scale, scale

    def links(old):
        new = old[every]
        for name in ("free_time", "length"):
            new[name] *= scales
        for name in ("background", "passengers"):
            new[name][place] *= has_buses
        return new

    network = replace(
        network,
        **{name: getattr(network, name)[every] for name in ("tail", "head", "directions")},
        node_ids=np.append(network.node_ids, 999),
        passable=np.append(network.passable, True),
        link_ids=network.link_ids[every],
        links=links(network.links),
        bias=np.ascontiguousarray(network.bias[:, every] * scales),
    )
    network.tail[place], network.head[place] = tail, head
    limits = tuple(
        x if x.link_weights is None else replace(x, link_weights=x.link_weights[every] * scales)
        for x in problem.limits
    )
    scenarios = tuple(replace(each, links=links(each.links)) for each in problem.scenarios)
    return replace(problem, network=network, scenarios=scenarios, limits=limits)


def held_to_capacity(problem):
    for links in (problem.network.links, *(each.links for each in problem.scenarios)):
        links["background"] = np.minimum(links["background"], 0.9)
    is_connector = np.zeros(problem.network.road_count, bool)
    network, scenarios = with_hard_capacities(
        problem.network, problem.scenarios, is_connector, None
    )
    limits = tuple(
        x if x.link_weights is None else replace(x, link_weights=np.append(x.link_weights, 0.0))
        for x in problem.limits
    )
    return replace(problem, network=network, scenarios=scenarios, limits=limits)


@pytest.mark.parametrize("is_capacitated", [False, True])
@pytest.mark.parametrize("rewritten", [with_classes_reversed, with_a_link_cut, with_an_unused_link])
@given(st.integers(0, 2**32))
@settings(max_examples=15)
def test_no_plan_or_objective_changes(rewritten, is_capacitated, seed):
    random = np.random.default_rng(seed)
    problem = random_problem(random, limit_chance=0.4)
    problems = problem, rewritten(problem, random)
    asked = DesignSettings(float(random.integers(22)), tolerance=1e-7)
    one, other = (
        solve_design(held_to_capacity(each) if is_capacitated else each, asked) for each in problems
    )
    if any(np.isinf(each.today.spreads).any() for each in (one, other)):
        assert not any(each.rankings[0].is_proven() for each in (one, other))
        return
    assert other.today.time == pytest.approx(one.today.time, rel=1e-6)
    assert other.today.outcomes == pytest.approx(one.today.outcomes, rel=1e-6)
    best, other_best = (each.rankings[0].best for each in (one, other))
    assert (best is None) == (other_best is None)
    if best:
        assert other_best.evaluation.plan == best.evaluation.plan
        assert other_best.time == pytest.approx(best.time, rel=1e-6)
        flows = best.traffic[0].flows[:, : problem.network.road_count]
        other_flows = other_best.traffic[0].flows[:, : problem.network.road_count]
        order = -1 if rewritten is with_classes_reversed else 1
        if best.traffic[0].is_split and other_best.traffic[0].is_split:
            np.testing.assert_allclose(other_flows[::order], flows, atol=1e-3)
