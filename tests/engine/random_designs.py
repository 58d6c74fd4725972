"""Small seeded design problems, and their answers by trying every plan."""

from dataclasses import replace
from itertools import product
from math import inf

import numpy as np
from random_cities import bpr_links, demand_of, network_of, random_city, random_demand

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.city.hard_capacities import with_hard_capacities
from dndp_core.design.problem import DesignProblem
from dndp_core.model.bus_lanes import BUS_LANE, LANE_FROM
from dndp_core.model.delay import link_times
from dndp_core.model.projects import Candidates, Edit, Option, Project
from dndp_core.model.rules import Limit, Rule
from dndp_core.model.scenario import Scenario

UNBUILT = 3


def random_problem(random, is_capacitated=False, limit_chance=0.2, is_mixed=False, lane_chance=0.4):
    network, demand = random_city(random, UNBUILT, is_mixed)
    if is_capacitated:
        network.links["background"] /= 8
    candidates = random_candidates(random, network, len(demand.classes))
    if random.random() < lane_chance:
        network, candidates = with_lanes(random, network, candidates)
    scenarios = [Scenario("peak", demand, network.links, random.choice([1.0, 2.5]))]
    if random.random() < 0.3:
        other = random_demand(random, int(demand.destination.max()) + 1, demand.classes)
        scenarios.append(Scenario("off-peak", other, network.links, 0.7, random.choice([1.0, 1.5])))
    if is_capacitated:
        is_connector = random.random(network.road_count) < 0.3
        network, scenarios = with_hard_capacities(network, scenarios, is_connector, None)
    problem = DesignProblem(network, tuple(scenarios), candidates, random_rules(random, candidates))
    return replace(problem, limits=random_limits(random, problem, limit_chance))


def random_candidates(random, network, class_count):
    """New roads, widenings in several sizes, closures, bans, and two projects on one link."""
    count, everyone = network.link_count, 2**class_count - 1
    old = random.permutation(count - UNBUILT).tolist()
    capacity, time = network.links["capacity"], network.links["free_time"]
    kinds = [
        [[Edit(count - 1, {"access": everyone})]],
        [[Edit(count - 2, {"access": everyone})], [Edit(count - 3, {"access": 1})]],
        [[Edit(old[0], {"capacity": capacity[old[0]] * more})] for more in (1.5, 3.0)],
        [[Edit(old[0], {"free_time": time[old[0]] / 2})]],
        [[Edit(old[1], {"access": 0})]],
        [[Edit(old[2], {"access": 1})]],
        [[Edit(old[3], {"access": 0}), Edit(old[4], {"capacity": capacity[old[4]] * 2})]],
        [[Edit(old[5], {"capacity": capacity[old[5]] / 2, "free_time": time[old[5]] / 3})]],
    ]
    projects = []
    for kind in random.choice(len(kinds), random.integers(3, 7), replace=False):
        costs = random.integers(0, 9, len(kinds[kind])).astype(float)
        options = zip(costs, map(tuple, kinds[kind]), strict=True)
        projects.append(Project(f"kind {kind}", tuple(Option("", *each) for each in options)))
    return Candidates(tuple(projects))


def with_lanes(random, network, candidates):
    """Bus lanes in place of the later projects, some of them on links that the others edit."""
    edited = [edit.link for _, _, option in candidates.options() for edit in option.edits]
    wanted = [*random.permutation(edited)[:1], *random.permutation(network.link_count)[:3]]
    roads = np.unique([link for link in wanted if link < network.link_count - UNBUILT] + [0])
    network.links["background"][roads] = random.uniform(0.1, 0.9, len(roads))
    network.links["passengers"][roads] = random.uniform(0, 150, len(roads))
    projects = list(candidates.projects[: max(random.integers(3), 3 - len(roads))])
    for road in roads.tolist():
        edit = Edit(road, {BUS_LANE: random.choice([0, 0, 1, 2])})
        projects.append(Project(f"lane {road}", (Option("", random.integers(1, 6), (edit,)),)))
    every = np.append(np.arange(network.link_count), roads)
    links = network.links[every]
    for name in ("access", "background", "passengers"):
        links[name][network.link_count :] = 0
    bias = np.ascontiguousarray(network.bias[:, every])
    network = network_of(network.tail[every], network.head[every], links, bias, network.passable)
    lanes = {road: float(random.integers(2, 5)) for road in roads.tolist()}
    return replace(network, lane_roads=roads), Candidates(tuple(projects), lanes)


def with_real_buses(random, problem):
    """Its lanes may also come from parking, and its buses are slower or quicker than the cars."""

    def with_parking(project):
        [edit, *_] = project.options[0].edits
        if BUS_LANE not in edit.values:
            return project
        parked = Edit(edit.link, {**edit.values, LANE_FROM: 1})
        option = Option("parking", random.integers(1, 9), (parked,))
        return replace(project, options=(*project.options, option)[random.integers(2) :])

    def observed(scenario):
        links = scenario.links.copy()
        kind = random.integers(3, size=len(links))
        links["bus_added"] = (kind == 1) * random.uniform(0, 8, len(links))
        links["bus_spared"] = (kind == 2) * random.uniform(0, 1, len(links))
        return replace(scenario, links=links)

    projects = tuple(map(with_parking, problem.candidates.projects))
    candidates = replace(problem.candidates, projects=projects)
    scenarios, rules = tuple(map(observed, problem.scenarios)), random_rules(random, candidates)
    return replace(problem, scenarios=scenarios, candidates=candidates, rules=rules)


def random_rules(random, candidates):
    def marks(*projects):
        table = candidates.empty_table()
        table[list(projects), 1:] = 1.0
        return table * candidates.exists

    a, b, c = random.choice(len(candidates), 3, replace=False)
    land = marks(*range(len(candidates))) * random.uniform(0, 1, candidates.costs.shape)
    rules = [
        Rule("must build", -marks(a), -1.0),
        Rule("must not build", marks(c), 0.0),
        Rule("requires", marks(b) - marks(c), 0.0, is_precedence=True),
        Rule("excludes", marks(a, b), 1.0),
        Rule("group", marks(a, b, c), 2.0),
        Rule("land", land, 1.5),
    ]
    return tuple(rule for rule in rules if random.random() < 0.15)


def random_limits(random, problem, chance):
    demand, weights = problem.scenarios[0].demand, np.ones(len(problem.scenarios))
    lengths, first_class = problem.network.links["length"].copy(), np.eye(len(demand.pce))[0]
    limits = [
        Limit("km", np.ones(len(demand.pce)), lengths, weights, 0.0, random.uniform(0.9, 1.05)),
        Limit("time", first_class, None, weights, 0.0, random.uniform(0.9, 1.05)),
    ]
    return tuple(limit for limit in limits if random.random() < chance)


def edited_links(problem, scenario, plan):
    links, painted, parked = scenario.links.copy(), {}, {}
    for project, choice in zip(problem.candidates.projects, plan, strict=True):
        for edit in project.options[choice - 1].edits if choice else ():
            for name, value in edit.values.items():
                layout = {BUS_LANE: painted, LANE_FROM: parked}
                (layout[name] if name in layout else links[name])[edit.link] = value
    for road, sharers in painted.items():
        lane = problem.network.road_count + problem.network.lane_roads.tolist().index(road)
        links[lane] = links[road]
        links["capacity"][lane] /= problem.candidates.lanes_today[road]
        links["capacity"][road] -= links["capacity"][lane] * (road not in parked)
        for name in ("bus_added", "bus_spared"):
            links[name][lane] = scenario.links[name][lane]
        links["access"][lane] &= sharers
        links["background"][road] = links["passengers"][road] = 0
    links["capacity"] *= scenario.capacity_scale
    return links


def every_plan(problem):
    """By plan: its time and its limits' outcomes, each from a cold start."""
    assignments = [Assignment.of(problem.network, each.demand) for each in problem.scenarios]
    plans = map(bytes, product(*map(range, problem.candidates.choice_counts)))
    return {plan: _outcome(problem, assignments, plan) for plan in plans}


def _outcome(problem, assignments, plan):
    time, outcomes = 0.0, np.zeros(len(problem.limits))
    for index, scenario in enumerate(problem.scenarios):
        links, classes = edited_links(problem, scenario, plan), scenario.demand.classes
        equilibrium = Equilibrium(assignments[index], links).solve(1e-12)
        if not equilibrium.is_routable:
            return inf, outcomes
        traffic = Ties(equilibrium, lambda: None).resolve(tries_others=False)
        minutes = link_times(links, traffic.flows.sum(axis=0)) + traffic.queues
        vehicles = traffic.flows / [[each.pce] for each in classes]
        users = [each.weight for each in classes] @ vehicles
        by_bus = minutes - links["bus_spared"] * minutes + links["bus_added"]
        time += scenario.weight * (users @ minutes + links["passengers"] @ by_bus)
        for place, limit in enumerate(problem.limits):
            by_link = minutes if limit.link_weights is None else limit.link_weights
            total = limit.class_factors @ vehicles @ by_link
            outcomes[place] += limit.scenario_weights[index] * total
    return time, outcomes


def ranked_plans(problem, truth, budget):
    """The time, cost and choices of the plans that meet all demands, quickest first."""
    projects = np.arange(len(problem.candidates))
    caps = truth[problem.candidates.nothing][1] * [
        limit.plus_share_of_today for limit in problem.limits
    ]
    return sorted(
        (time, cost, plan)
        for plan, (time, outcomes) in truth.items()
        if (cost := problem.candidates.costs[projects, list(plan)].sum()) <= budget
        and time < inf
        and (outcomes <= caps).all()
        and all(rule.usage[projects, list(plan)].sum() <= rule.at_most for rule in problem.rules)
    )


def grid_with_widenings(project_count, seed=5, side=8):
    """A congested grid of two-way streets between twelve zones."""
    random, nodes = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    one = np.append(nodes[:, :-1], nodes[:-1])
    other = np.append(nodes[:, 1:], nodes[1:])
    links = bpr_links(random.uniform(1, 3, 2 * len(one)), random.uniform(20, 40, 2 * len(one)))
    zones = random.choice(nodes.size, 12, replace=False)
    demand = demand_of([(0, o, d, random.uniform(2, 12)) for o in zones for d in zones if o != d])
    projects = tuple(
        Project(str(link), (Option("", random.uniform(1, 5), (Edit(link, {"capacity": 70.0}),)),))
        for link in random.choice(len(links), project_count, replace=False).tolist()
    )
    network = network_of(np.append(one, other), np.append(other, one), links)
    return DesignProblem(network, (Scenario("", demand, links),), Candidates(projects))
