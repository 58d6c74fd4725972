"""Seeded appraisals, and every plan's net present value by a plain loop over the years."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from random_designs import edited_links, random_problem

from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.model.appraisal import DISTANCE_KINDS, Appraisal, Timeline, UnitValues
from dndp_core.model.delay import link_times


@dataclass(frozen=True)
class Terms:
    """What a study would say."""

    values: UnitValues
    rate: float
    base: int
    opening: int
    duration: int
    years: list  # by scenario, as is the next
    periods: list
    cost_unit: float
    costs: np.ndarray  # [project, choice], as are the rest
    lives: np.ndarray
    upkeep: np.ndarray
    upkeep_share: np.ndarray
    time_factor: float = 1.0
    bus_minute: float = 0.0  # the operator's cost, for one PCE of buses


def appraised_problem(random, is_capacitated=False, is_mixed=False):
    return appraised(random, random_problem(random, is_capacitated, is_mixed=is_mixed))


def appraised(random, problem):
    """Costs are scaled so that some projects pay and others do not."""
    demand, candidates = problem.scenarios[0].demand, problem.candidates
    shape = len(demand.classes), problem.network.link_count
    lengths = problem.network.links["length"] * (
        np.arange(shape[1]) != problem.network.unserved_link
    )

    def by_link():
        factors = random.uniform(0, 0.1, (shape[0], 1)) * random.uniform(0, 2, shape[1])
        return factors * lengths * (random.random() < 0.6)

    def by_option(values):
        return values * candidates.exists * (np.arange(candidates.exists.shape[1]) > 0)

    kinds, minute = {kind: by_link() for kind in DISTANCE_KINDS}, random.uniform(0.1, 0.5, shape[0])
    values = UnitValues(minute, random.uniform(0.05, 0.3), kinds, by_link(), demand.pce)
    if problem.response and (shift := problem.response.mode_shift):
        minute[shift.vehicle_class] = shift.occupancy * values.passenger_minute
    base, table = 2020, candidates.costs.shape
    terms = Terms(
        values,
        rate=random.choice([0.0, 0.035, 0.12]),
        base=base,
        opening=base + int(random.integers(4)),
        duration=int(random.integers(1, 31)),
        years=random.choice([2015, 2030, 2040], len(problem.scenarios)).tolist(),
        periods=[250.0 * each.weight for each in problem.scenarios],
        cost_unit=float(demand.trips.sum() * 10 ** random.uniform(0, 2.5)),
        costs=candidates.costs,
        lives=by_option(random.choice([0, 1, 7, 10, 40], table)),
        upkeep=by_option(random.choice([0.0, 0.05], table)),
        upkeep_share=by_option(random.choice([0.0, 0.02], table)),
    )
    timeline = Timeline(base, terms.opening, terms.duration, terms.rate)
    periods = np.array(terms.periods)[:, None] * timeline.shares_of(terms.years)
    assets = terms.lives, terms.upkeep, terms.upkeep_share
    appraisal = Appraisal("EUR", terms.cost_unit, values, timeline, periods, *assets)
    if random.random() < 0.6:
        # A PCE of buses is small here, and is made dear enough to decide between plans.
        terms = replace(terms, bus_minute=10 ** random.uniform(-0.5, 2))
        buses = [problem.network.by_road(each.links["background"]) for each in problem.scenarios]
        appraisal = replace(appraisal, operating_costs=terms.bus_minute * np.array(buses))
    return replace(problem, appraisal=appraisal, seeks_npv=True), terms


def period_costs(problem, terms):
    """By plan that gives all trips a path: [scenario, (travellers' time, the rest)] in money.

    Also says whether any plan has other equilibria, in which flows differ.
    """
    assignments = [Assignment.of(problem.network, each.demand) for each in problem.scenarios]
    found, is_ambiguous = {}, False
    for plan in map(bytes, product(*map(range, problem.candidates.choice_counts))):
        equilibria = [
            Equilibrium(assignment, edited_links(problem, scenario, plan)).solve(1e-12)
            for assignment, scenario in zip(assignments, problem.scenarios, strict=True)
        ]
        if all(each.is_routable for each in equilibria):
            traffics = [Ties(e.settle_flows(), lambda: None).resolve(True) for e in equilibria]
            found[plan] = np.array([_period_costs(each, terms) for each in traffics])
            is_ambiguous |= any(each.others for each in traffics)
    return found, is_ambiguous


def _period_costs(traffic, terms):
    values = terms.values
    minutes = link_times(traffic.links, traffic.flows.sum(axis=0)) + traffic.queues
    vehicles, passengers = traffic.flows / values.pce[:, None], traffic.links["passengers"]
    by_minute = values.vehicle_minute @ vehicles + values.passenger_minute * passengers
    by_distance = sum((vehicles * each).sum() for each in values.kinds.values())
    operation = terms.bus_minute * traffic.links["background"] @ minutes
    return by_minute @ minutes, by_distance + operation


def plain_npv(terms, plan, saved):
    """`saved` is [scenario, (travellers' time, the rest)]."""
    by_year = {}
    for year, periods, (time, rest) in zip(terms.years, terms.periods, saved, strict=True):
        by_year[year] = by_year.get(year, 0.0) + periods * (terms.time_factor * time + rest)
    modelled, last = sorted(by_year), terms.opening + terms.duration - 1
    flows = {
        year: np.interp(year, modelled, [by_year[each] for each in modelled])
        for year in range(terms.opening, last + 1)
    }
    for at in ((project, choice) for project, choice in enumerate(plan) if choice):
        cost, life = terms.cost_unit * terms.costs[at], terms.lives[at]
        flows[terms.base] = flows.get(terms.base, 0.0) - cost
        left = life
        for year in range(terms.opening, last + 1):
            flows[year] -= terms.cost_unit * terms.upkeep[at] + cost * terms.upkeep_share[at]
            left -= 1
            if life and left == 0 and year < last:
                flows[year], left = flows[year] - cost, life
        flows[last] += cost * left / life if life else 0.0
    return sum(flow / (1.0 + terms.rate) ** (year - terms.base) for year, flow in flows.items())


def ranked_by_npv(terms, costs_of_travel, allowed, budget):
    """Of the plans that rules and limits allow: the NPV and the plan, the best first."""
    today = next(iter(costs_of_travel.values()))
    values = (
        (plain_npv(terms, plan, today - costs_of_travel[plan]), plan)
        for plan in allowed
        if terms.costs[np.arange(len(plan)), list(plan)].sum() <= budget * (1 + 1e-12)
    )
    return sorted(values, reverse=True)
