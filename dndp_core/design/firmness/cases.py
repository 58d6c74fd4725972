"""The other assumptions under which a plan is chosen again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from dndp_core.design.problem import Constraints, DesignProblem
from dndp_core.design.settings import FirmnessSettings
from dndp_core.model.appraisal import Appraisal
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Choice

Kind = Literal["stated", "costs", "value_of_time", "discount_rate", "scenario", "cost_rise"]


@dataclass(frozen=True, eq=False)
class Case:
    kind: Kind
    value: float | str | None  # a multiple of the stated value, a rate, or a scenario's name
    appraisal: Appraisal
    constraints: Constraints  # the budget and the rules, with this case's costs

    @property
    def costs(self) -> Floats:
        """[project, choice]."""
        return self.constraints.rules[0].usage

    @cached_property
    def present_costs(self) -> Floats:
        return self.appraisal.present_costs(self.costs)

    def with_cost_rise(self, option: Choice, rise: float) -> "Case":
        costs = self.costs.copy()
        costs[option] += rise
        return replace(self, kind="cost_rise", value=rise, constraints=self.at_costs(costs))

    def at_costs(self, costs: Floats) -> Constraints:
        """A rule on a part of the costs keeps its share of each option's."""
        factors = np.divide(costs, self.costs, np.ones(costs.shape), where=self.costs > 0.0)
        budget, *rules = self.constraints.rules
        scaled = (replace(r, usage=r.usage * factors) if r.is_money else r for r in rules)
        return Constraints((replace(budget, usage=costs), *scaled))


def other_cases(stated: Case, problem: DesignProblem, asked: FirmnessSettings) -> Iterator[Case]:
    """Each changes one thing. The budget stays as it is, so dearer projects may not fit."""
    appraisal = stated.appraisal
    for factor in asked.costs:
        yield Case("costs", factor, appraisal, stated.at_costs(factor * stated.costs))
    for factor in asked.values_of_time:
        own = replace(appraisal, time_factor=factor)
        yield Case("value_of_time", factor, own, stated.constraints)
    for rate in asked.discount_rates:
        own = replace(appraisal, timeline=replace(appraisal.timeline, discount_rate=rate))
        yield Case("discount_rate", rate, own, stated.constraints)
    for index, scenario in enumerate(problem.scenarios):
        if asked.scenarios and len(problem.scenarios) > 1:
            periods = np.zeros(appraisal.periods.shape)
            periods[index] = appraisal.periods.sum(axis=0)
            own = replace(appraisal, periods=periods)
            yield Case("scenario", scenario.name, own, stated.constraints)
