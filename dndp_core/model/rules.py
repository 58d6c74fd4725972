"""What a plan must obey: rules on its projects, and limits on its outcomes."""

from dataclasses import dataclass

import numpy as np

from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.projects import Plan, total_of

# Sums of costs may pass a budget by this share, so that 0.1 + 0.2 fits 0.3.
BUDGET_ROUNDING = 1e-12
# An outcome may pass its limit by this share, which an equilibrium cannot resolve.
LIMIT_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Rule:
    """The sum of `usage` [project, choice] over a plan is at most `at_most`."""

    description: str
    usage: Floats
    at_most: float
    is_precedence: bool = False  # also binds at each step of the build order
    per_capacity: Floats | None = None  # further usage by each unit of capacity over the least
    is_money: bool = False  # its usage is a part of the options' costs

    def usage_per_capacity(self, projects: list[int], choices: list[int]) -> Floats:
        if self.per_capacity is None:
            return np.zeros(len(projects))
        return self.per_capacity[projects, choices]

    def allows(self, plan: Plan) -> bool:
        return total_of(self.usage, plan) <= with_rounding(self.at_most)


@dataclass(frozen=True, eq=False)
class Limit:
    """A cap on the sum over classes and links of vehicles times a factor and a link weight."""

    name: str
    class_factors: Floats
    link_weights: Floats | None  # None: the link's time at equilibrium
    scenario_weights: Floats
    at_most: float
    plus_share_of_today: float = 0.0
    counts_passengers: bool = False  # their minutes are added
    zone_ids: Ints | None = None  # only the time of the trips that start there counts

    def cap(self, today: float) -> float:
        return self.at_most + self.plus_share_of_today * today


def with_rounding(at_most: float) -> float:
    return at_most + BUDGET_ROUNDING * abs(at_most)
