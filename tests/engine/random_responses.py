"""Seeded problems whose demand responds, and their answers by a plain loop round assignments."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from random_designs import edited_links, random_problem, with_real_buses
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.model.response import ModeShift, Response
from dndp_core.model.transit import Route, Step, Transit

WAIT = 3.0


def responding_problem(random, kinds, is_mixed=False):
    """`kinds` has any of "elasticity", "shift" and "ridership"."""
    problem = random_problem(random, limit_chance=0.0, is_mixed=is_mixed)
    if "shift" in kinds:
        # A study has passengers on links or in a matrix, and never both.
        problem.network.links["passengers"] = 0.0
    if random.random() < 0.4:
        problem = with_real_buses(random, problem)
    classes, shift = problem.scenarios[0].demand.classes, None
    elasticities = random.choice([0.0, -0.3, -1.0, -1.6], len(classes)) * ("elasticity" in kinds)
    elasticities[-1] = elasticities[-1] or -0.5 * ("elasticity" in kinds)
    if "shift" in kinds:
        shift = ModeShift(0, random.choice([0.02, 0.1, 0.4]), classes[0].weight)
        scenarios = (
            replace(s, transit=direct_buses(random, problem, s)) for s in problem.scenarios
        )
        problem = replace(problem, scenarios=tuple(scenarios))
    ridership = random.choice([-0.4, -1.0]) * ("ridership" in kinds)
    return replace(problem, response=Response(tuple(elasticities.tolist()), shift, ridership))


def direct_buses(random, problem, scenario):
    """Some pairs of zones get a line of their own, whose time is that of a few links."""
    zones = int(max(scenario.demand.origin.max(), scenario.demand.destination.max())) + 1
    pairs = [(o, d) for d in range(zones) for o in range(zones) if o != d]
    origin, end = np.array(
        [pair for k, pair in enumerate(pairs) if not k or random.random() < 0.7]
    ).T
    count, links = len(origin), scenario.links[: problem.network.road_count]
    hops, one = np.arange(count), np.ones(count)
    ridden = np.flatnonzero(links["background"] if links["background"].any() else links["access"])
    stop, aboard = 2 * zones + hops, 2 * zones + count + hops
    return Transit(
        routes=(Route("1", "", 1),),
        schedule=None,
        hop_route=0 * hops,
        hop_buses=one,
        hop_dwell=0 * one,
        hop_fixed=0 * one,
        leg_hop=hops.repeat(2),
        leg_link=random.choice(ridden, 2 * count),
        leg_start=np.zeros(2 * count),
        leg_share=np.ones(2 * count),
        step=np.repeat([Step.ACCESS, Step.BOARD, Step.EGRESS], count),
        tail=np.concatenate([origin, stop, aboard]),
        head=np.concatenate([stop, aboard, zones + end]),
        edge_hop=np.concatenate([-one, hops, -one]).astype(int),
        edge_fixed=np.zeros(3 * count),
        edge_wait=np.concatenate([0 * one, WAIT * one, 0 * one]),
        zone_ids=problem.network.node_ids[:zones],
        origin=origin,
        destination=end,
        trips=random.uniform(1, 30, count),
        zone_walked_trips=np.zeros(zones),
        zone_walked_minutes=np.zeros(zones),
    )


class State(NamedTuple):
    trips: np.ndarray  # by pair of the demand, as are the costs
    costs: np.ndarray
    bus_costs: np.ndarray  # by the passengers' pairs
    traffic: object


def assigned(problem, scenario, links, trips, start=None):
    """With those trips fixed. None if one has no path."""
    demand, network, transit = (
        replace(scenario.demand, trips=trips),
        problem.network,
        scenario.transit,
    )
    assignment = replace(start, demand=demand) if start else Assignment.of(network, demand)
    assignment = replace(assignment, trips=assignment.trips._replace(volume=demand.volume))
    equilibrium = Equilibrium(assignment, links).solve(1e-12)
    if not equilibrium.is_routable:
        return None
    traffic, bus_costs = equilibrium.traffic(), np.zeros(0)
    if transit:
        bus_costs = WAIT + np.bincount(transit.leg_hop, traffic.bus_times[transit.leg_link])
    return State(trips, _least_costs(network, demand, traffic), bus_costs, traffic)


def _least_costs(network, demand, traffic):
    count, costs = network.node_count, np.empty(len(demand.trips))
    leaving = np.arange(count) + count * ~network.passable
    for index in range(len(demand.classes)):
        cost = np.where(
            traffic.links["access"] >> index & 1, traffic.times + network.bias[index], np.inf
        )
        arcs = np.full((2 * count, 2 * count), np.inf)
        np.minimum.at(arcs, (leaving[network.tail], network.head), cost)
        table, own = dijkstra(csgraph_from_dense(arcs, np.inf)), demand.vehicle_class == index
        costs[own] = table[leaving[demand.origin[own]], demand.destination[own]]
    return costs


def growth_and_gain(cost, today, elasticity):
    """Trips over today's, and the surplus gained for each of today's. Growth stops at 100."""
    if today == 0.0 or elasticity == 0.0:
        return 1.0, today - cost
    ratio = max(cost / today, 100.0 ** (1.0 / elasticity))
    gain = (
        -np.log(ratio) if elasticity == -1.0 else (1 - ratio ** (1 + elasticity)) / (1 + elasticity)
    )
    return ratio**elasticity, today * gain + 100.0 * (today * ratio - cost)


def demand_and_benefit(problem, scenario, today, state):
    """Pair by pair: the trips at the state's costs, the passengers, and everyone's gain."""
    demand, transit, response = scenario.demand, scenario.transit, problem.response
    shift, trips, benefit = response.mode_shift, [], 0.0
    ends = zip(transit.origin, transit.destination, strict=True) if transit else ()
    lines, passengers = (
        {pair: k for k, pair in enumerate(ends)},
        transit.trips.copy() if transit else [],
    )
    for k, index in enumerate(demand.vehicle_class):
        before, cost, people, car_factor = today.costs[k], state.costs[k], demand.trips[k], 1.0
        line = lines.pop((demand.origin[k], demand.destination[k]), None) if index == 0 else None
        if line is not None:
            people += transit.trips[line] / shift.occupancy
            shares = np.array([demand.trips[k], people - demand.trips[k]]) / people
            costs = np.array([before, today.bus_costs[line]])
            odds = shares * np.exp(-shift.sensitivity * ([cost, state.bus_costs[line]] - costs))
            before, car_factor = shares @ costs, odds[0] / odds.sum()
            cost = before - np.log(odds.sum()) / shift.sensitivity
        grown, gain = growth_and_gain(cost, before, response.elasticities[index])
        trips.append(people * grown * car_factor)
        if line is not None:
            passengers[line] = shift.occupancy * people * grown * (1.0 - car_factor)
        if index in response.responding_classes:
            benefit += demand.classes[index].weight * people * gain
    benefit += sum(
        transit.trips[k] * (today.bus_costs[k] - state.bus_costs[k]) for k in lines.values()
    )
    for riders, old, new in zip(
        today.traffic.passengers, today.traffic.bus_times, state.traffic.bus_times, strict=True
    ):
        benefit += riders * growth_and_gain(new, old, response.ridership_elasticity)[1]
    return np.array(trips), np.array(passengers), benefit


def settled_state(problem, scenario, today, plan):
    """Averages demand into trips, in steps that shorten whenever they overshoot."""
    links, trips, step, last = edited_links(problem, scenario, plan), today.trips, 0.6, np.inf
    assignment = Assignment.of(problem.network, scenario.demand)
    for _ in range(2000):
        if (state := assigned(problem, scenario, links, trips, assignment)) is None:
            return None
        misfit = np.log(demand_and_benefit(problem, scenario, today, state)[0].clip(1e-300) / trips)
        if (size := np.abs(misfit) @ trips / trips.sum()) < 1e-8:
            return state
        step, last = step / 2.0 if size > last else min(1.1 * step, 0.8), size
        trips = trips * np.exp((step * misfit).clip(-1.0, 1.0))
    raise AssertionError("the plain loop did not settle")


def today_of(problem, scenario):
    links = edited_links(problem, scenario, problem.candidates.nothing)
    return assigned(problem, scenario, links, scenario.demand.trips)


def all_plans(problem):
    return list(map(bytes, product(*map(range, problem.candidates.choice_counts))))
