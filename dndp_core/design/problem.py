"""The design problem."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dndp_core.assignment.equilibrium import Assignment, Equilibrium, WarmStart
from dndp_core.assignment.response.curves import DemandCurves
from dndp_core.assignment.response.equilibrium import RespondingEquilibrium
from dndp_core.assignment.response.growth import area_under_growth
from dndp_core.assignment.threads import ThreadPool
from dndp_core.design.bus_operator import BusOperator
from dndp_core.model.appraisal import Appraisal
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.demand import Demand
from dndp_core.model.network import Network
from dndp_core.model.projects import (
    Candidates,
    Choices,
    Plan,
    Sizes,
    choices_of,
    total_of,
    with_choice,
)
from dndp_core.model.response import Response
from dndp_core.model.rules import Limit, Rule, with_rounding
from dndp_core.model.scenario import Scenario
from dndp_core.model.variants import Variants, links_under, list_variants

# A network is large from this much `work` on.
LARGE_WORK = 2_000_000


@dataclass(frozen=True, eq=False)
class ScenarioModel:
    """A scenario, ready to be assigned under any plan."""

    weight: float
    assignment: Assignment
    today: Records
    variants: Variants
    link_charges: Floats | None = None  # [class, link]: minutes that one PCE adds to the objective
    curves: DemandCurves | None = None
    operator: BusOperator | None = None  # where bus-hours are a part of the objective

    @property
    def has_charges(self) -> bool:
        """Whether its traffic costs more than travel time."""
        return self.link_charges is not None or self.operator is not None

    def with_buses_as_passengers(self) -> "ScenarioModel":
        """For bounds, which know no operator."""
        if (own := self.operator) is None:
            return self
        today, variants = own.as_passengers(self.today), own.in_variants(self.variants)
        return replace(self, today=today, variants=variants, operator=None)

    def equilibrium(
        self,
        links: Records,
        start: WarmStart | None,
        pool: ThreadPool | None,
        altruism: float = 0.0,
        is_today: bool = False,
    ) -> Equilibrium:
        if self.curves is None:
            return Equilibrium(self.assignment, links, start, altruism, pool)
        return RespondingEquilibrium(
            self.assignment, links, self.curves, start, altruism, pool, is_today
        )

    @cached_property
    def surplus_offset(self) -> float:
        """Today's burdens less today's costs. With it, no plan's time can be negative."""
        if (curves := self.curves) is None:
            return 0.0
        demand = curves.demand
        weights = (demand.weight_per_pce * demand.pce)[demand.vehicle_class]
        offset = float(weights @ (curves.today_burdens - demand.trips * curves.costs))
        if shared := curves.shared:
            offset -= float(shared.passengers @ shared.bus_costs)
        area = area_under_growth(np.ones(1), curves.response.ridership_elasticity)[0]
        passengers = self.assignment.network.by_road(self.today["passengers"])
        return offset + float((area - 1.0) * passengers @ curves.bus_times)

    @cached_property
    def uncounted_bias(self) -> Floats:
        """[class, link]: what drivers weigh and the objective does not, less the reverse."""
        bias, weights = self.assignment.bias, self.assignment.demand.weight_per_pce[:, None]
        if self.link_charges is None:
            return bias
        return bias - np.divide(self.link_charges, weights, np.zeros(bias.shape), where=weights > 0)

    def link_charge(self, flows: Floats) -> float:
        return 0.0 if self.link_charges is None else float(np.vdot(self.link_charges, flows))

    def links(self, plan: Plan) -> Records:
        """With free capacities at their most, so that no size has a quicker system optimum."""
        return links_under(self.today, self.variants, choices_of(plan))


@dataclass(frozen=True, eq=False)
class DesignProblem:
    """Choose the plan with the least total travel time, weighted over the scenarios.

    The plan with the highest net present value is the one with the least present cost of travel and
    projects together. Where that is sought, each *time* in a design is this cost, in minutes at the
    appraisal's `money_per_minute`. What is not travel time in it is a *charge*.

    Where demand responds, a time also holds the worth of the trips that are not made, so that what
    it falls by is the gain in consumer surplus.
    """

    network: Network
    scenarios: tuple[Scenario, ...]
    candidates: Candidates
    rules: tuple[Rule, ...] = ()
    limits: tuple[Limit, ...] = ()
    appraisal: Appraisal | None = None
    seeks_npv: bool = False
    response: Response | None = None
    curves: tuple[DemandCurves, ...] = ()  # by scenario, once today's equilibrium is known

    @cached_property
    def models(self) -> tuple[ScenarioModel, ...]:
        return tuple(map(self._model, range(len(self.scenarios))))

    @property
    def aim(self) -> Appraisal | None:
        """The appraisal, if plans are chosen by it."""
        return self.appraisal if self.seeks_npv else None

    @cached_property
    def charges(self) -> Floats:
        """[project, choice], with free capacities at their least."""
        if self.aim is None:
            return self.candidates.empty_table()
        return self.aim.present_costs(self.candidates.costs) / self.aim.money_per_minute

    @cached_property
    def charges_per_capacity(self) -> Floats:
        if self.aim is None:
            return self.candidates.empty_table()
        rates = self.aim.present_cost_rates / self.aim.money_per_minute
        return rates * self.candidates.costs_per_capacity

    @property
    def is_of_time(self) -> bool:
        """Whether its times are travel times and nothing else."""
        return not (self.seeks_npv or self.response)

    def npv(self, today_time: float, time: float | None) -> float | None:
        """What a time stands for, if plans are chosen by their net present value."""
        if self.aim is None or time is None:
            return None
        return (today_time - time) * self.aim.money_per_minute

    def user_benefit(self, today_time: float, time: float | None) -> float | None:
        """What a time stands for, if plans are chosen by the users' benefit."""
        return None if self.seeks_npv or not self.response or time is None else today_time - time

    def charge(self, plan: Plan, sizes: Sizes) -> float:
        """For its projects alone."""
        if not self.seeks_npv:
            return 0.0
        return total_of(self.charges, plan) + sum(
            float(self.charges_per_capacity[project, plan[project]]) * (sizes[project] - own.least)
            for project, own in self.candidates.free_sizings(plan).items()
        )

    @cached_property
    def has_floor(self) -> bool:
        return not self.response and all(model.assignment.has_floor for model in self.models)

    @cached_property
    def counts_links(self) -> bool:
        """Whether a limit or the appraisal adds up a fixed value, such as length, over routes."""
        is_limited = any(limit.link_weights is not None for limit in self.limits)
        return is_limited or bool(self.appraisal and self.appraisal.values.go_by_link)

    @cached_property
    def may_go_by_ties(self) -> bool:
        """Whether two equilibria of one plan could differ in their time, or a limit's outcome."""
        return bool(self.counts_links or self.network.capacities or self.network.bias.any())

    @cached_property
    def splits_sources(self) -> bool:
        """Whether what one origin gains could depend on which of its tied routes it takes."""
        is_priced_by_link = self.appraisal and self.appraisal.values.go_by_link
        return bool(is_priced_by_link or self.network.bias.any())

    @cached_property
    def work(self) -> int:
        """Origins times links, over all classes and scenarios: a measure of one pass's time."""
        return sum(model.assignment.work for model in self.models)

    @property
    def is_large(self) -> bool:
        """Whether a pass takes long. It goes by size and not by the clock, so that runs repeat."""
        return self.work >= LARGE_WORK

    @cached_property
    def sized_links(self) -> dict[tuple[int, int], Ints]:
        """By project and choice: the links, bus lanes too, whose capacity is a free size."""
        road_of = self.network.road_of
        return {
            (p, c): np.flatnonzero(np.isin(road_of, [e.link for e in option.edits if e.is_sized]))
            for p, c, option in self.candidates.options()
            if option.free_sizing
        }

    def links(self, model: ScenarioModel, plan: Plan, sizes: Sizes) -> Records:
        links = model.links(plan)
        for project, sizing in self.candidates.free_sizings(plan).items():
            links["capacity"][self.sized_links[project, plan[project]]] *= (
                sizes[project] / sizing.most
            )
        return links

    def _model(self, index: int) -> ScenarioModel:
        scenario = self.scenarios[index]
        weight, demand, link_charges = scenario.weight, scenario.demand, None
        if self.aim:
            weight = float(self.aim.present_periods[index] / self.aim.present_periods.sum())
            demand, link_charges = _valued(demand, self.aim)
        elif self.response and self.network.bias[own := self.response.responding_classes].any():
            link_charges = np.zeros(self.network.bias.shape)
            link_charges[own] = demand.weight_per_pce[own, None] * self.network.bias[own]
        variants = list_variants(self.network, scenario.links, self.candidates)
        sites = variants.site_link
        site_ends = np.append(self.network.tail[sites], self.network.head[sites]).astype(np.int64)
        return ScenarioModel(
            weight,
            Assignment.of(self.network, demand, scenario.transit, site_ends, self.splits_sources),
            scenario.scaled(scenario.links),
            variants._replace(records=scenario.scaled(variants.records)),
            link_charges,
            self.curves[index] if self.curves else None,
            self._operator(index),
        )

    def _operator(self, index: int) -> BusOperator | None:
        if self.aim is None or self.aim.operating_costs is None:
            return None
        weights = self.aim.operating_costs[index] / self.aim.values.passenger_minute
        return BusOperator(weights, self.network, self.scenarios[index].links)

    def constraints(self, budget: float) -> "Constraints":
        costs, per_capacity = self.candidates.costs, self.candidates.costs_per_capacity
        money = Rule("the budget", costs, budget, False, per_capacity, is_money=True)
        return Constraints((money, *self.rules))


def _valued(demand: Demand, appraisal: Appraisal) -> tuple[Demand, Floats | None]:
    """The classes weighted by their values of time, and any charges by link."""
    values, unit = appraisal.values, appraisal.values.passenger_minute
    weighted = zip(demand.classes, (values.vehicle_minute / unit).tolist(), strict=True)
    classes = tuple(replace(each, weight=weight) for each, weight in weighted)
    charges = values.by_link / (unit * demand.pce[:, None])
    return replace(demand, classes=classes), charges if charges.any() else None


@dataclass(frozen=True, eq=False)
class Constraints:
    """A budget and the rules, as arrays. The budget comes first."""

    rules: tuple[Rule, ...]

    @cached_property
    def usage(self) -> Floats:
        """[rule, project, choice]."""
        return np.array([rule.usage for rule in self.rules])

    @cached_property
    def at_most(self) -> Floats:
        return np.array([with_rounding(rule.at_most) for rule in self.rules], np.float64)

    @property
    def budget(self) -> float:
        return self.rules[0].at_most

    def fill(self, plan: Plan, options: Iterable[tuple[int, int]]) -> Plan:
        """Add each option in turn, if its project is unbuilt and the constraints allow it."""
        for project, choice in options:
            larger = with_choice(plan, project, choice)
            if not plan[project] and not self.broken_by(larger):
                plan = larger
        return plan

    def allowed_among(self, plans: Choices) -> Choices:
        """`plans` is [plan, project]."""
        projects = np.arange(plans.shape[1])
        for usage, at_most in zip(self.usage, self.at_most, strict=True):
            plans = plans[usage[projects, plans].sum(axis=1) <= at_most]
        return plans

    def is_beyond_repair(self, plan: Plan) -> bool:
        """Whether the plan breaks a rule that building more cannot meet again."""
        return any(rule.usage.min() >= 0.0 for rule in self.broken_by(plan))

    def broken_by(self, plan: Plan) -> list[Rule]:
        return [rule for rule in self.rules if not rule.allows(plan)]
