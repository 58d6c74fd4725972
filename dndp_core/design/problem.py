"""The design problem."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dndp_core.assignment.equilibrium import Assignment
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.network import Network
from dndp_core.model.projects import Candidates, Choices, Plan, Sizes, choices_of, with_choice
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

    def links(self, plan: Plan) -> Records:
        """With free capacities at their most, so that no size has a quicker system optimum."""
        return links_under(self.today, self.variants, choices_of(plan))


@dataclass(frozen=True, eq=False)
class DesignProblem:
    """Choose the plan with the least total travel time, weighted over the scenarios."""

    network: Network
    scenarios: tuple[Scenario, ...]
    candidates: Candidates
    rules: tuple[Rule, ...] = ()
    limits: tuple[Limit, ...] = ()

    @cached_property
    def models(self) -> tuple[ScenarioModel, ...]:
        return tuple(self._model(scenario) for scenario in self.scenarios)

    @cached_property
    def has_floor(self) -> bool:
        return all(model.assignment.has_floor for model in self.models)

    @cached_property
    def may_go_by_ties(self) -> bool:
        """Whether two equilibria of one plan could differ in their time, or a limit's outcome."""
        counts_links = any(limit.link_weights is not None for limit in self.limits)
        return bool(counts_links or self.network.capacities or self.network.bias.any())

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

    def _model(self, scenario: Scenario) -> ScenarioModel:
        variants = list_variants(self.network, scenario.links, self.candidates)
        sites = variants.site_link
        site_ends = np.append(self.network.tail[sites], self.network.head[sites]).astype(np.int64)
        return ScenarioModel(
            scenario.weight,
            Assignment.of(self.network, scenario.demand, scenario.transit, site_ends),
            scenario.scaled(scenario.links),
            variants._replace(records=scenario.scaled(variants.records)),
        )

    def constraints(self, budget: float) -> "Constraints":
        costs, per_capacity = self.candidates.costs, self.candidates.costs_per_capacity
        return Constraints((Rule("the budget", costs, budget, False, per_capacity), *self.rules))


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
