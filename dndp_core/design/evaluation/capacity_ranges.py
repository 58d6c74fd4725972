"""The sizes that a plan can afford, as levels: 0 is a project's least capacity, and 1 its most."""

from collections.abc import Callable

import numpy as np

from dndp_core.design.problem import Constraints
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Candidates, Plan, Sizes, total_of

# Stop when a step gains less than this share of the value.
PRECISION = 1e-9
# A share of the range that is left unspent, so that rounding cannot pass a budget.
MARGIN = 1e-11

Slope = tuple[float, Floats]  # a value, and its slope by each level


class CapacityRanges:
    def __init__(self, candidates: Candidates, constraints: Constraints, plan: Plan) -> None:
        free = candidates.free_sizings(plan)
        self._projects = list(free)
        self._least = np.array([each.least for each in free.values()])
        self._range = np.array([each.most for each in free.values()]) - self._least
        options = self._projects, [plan[project] for project in free]
        self._usage = np.array([rule.usage_per_capacity(*options) for rule in constraints.rules])
        self._usage *= self._range
        left = [rule.at_most - total_of(rule.usage, plan) for rule in constraints.rules]
        self._room = np.maximum(left, 0.0)

    def sizes(self, levels: Floats) -> Sizes:
        return dict(zip(self._projects, (self._least + levels * self._range).tolist(), strict=True))

    def slopes(self, levels: Floats, elasticities: Floats) -> Floats:
        return elasticities * self._range / (self._least + levels * self._range)

    def even(self) -> Floats:
        return self.affordable(np.ones(len(self._projects)))

    def affordable(self, levels: Floats) -> Floats:
        """The same, but within the bounds and the rules, which a solver meets only roughly."""
        levels = np.where(levels > 1.0 - 1e-9, 1.0, np.where(levels < 1e-9, 0.0, levels))
        for usage, room in zip(self._usage, self._room, strict=True):
            is_between = (usage > 0.0) & (levels > 0.0) & (levels < 1.0)
            over = usage @ levels - room + is_between.any() * MARGIN * usage.sum()
            if over > MARGIN * usage.sum() / 2.0:
                has_spare = usage[is_between] @ levels[is_between] > over
                lowered = is_between if has_spare else usage > 0.0
                levels[lowered] *= max(1.0 - over / (usage[lowered] @ levels[lowered]), 0.0)
        return levels

    def most_promising(self, slopes: Floats) -> Floats:
        """The best levels within the budget, if the slopes held throughout."""
        prices = self._usage[0].clip(min=1e-100)
        order = np.argsort(slopes / prices)
        spent_before = prices[order].cumsum() - prices[order]
        levels = np.empty(len(slopes))
        levels[order] = (self._room[0] - spent_before).clip(0.0, prices[order]) / prices[order]
        return np.where(self._usage[0] > 0.0, levels, 1.0) * (slopes < 0.0)

    def descend(self, measure: Callable[[Floats], Slope], start: Floats) -> None:
        """Call `measure` at affordable levels on the way to a local minimum."""
        from scipy.optimize import LinearConstraint, minimize

        first, slopes = measure(start)
        unit = np.abs(slopes).max()
        if unit <= PRECISION * first or not self.even().any():
            return

        def scaled(levels: Floats) -> Slope:
            value, slopes = measure(self.affordable(levels))
            return (value - first) / unit, slopes / unit

        rows = self._usage.any(axis=1)
        largest = np.abs(self._usage[rows]).max(axis=1, initial=0.0)
        usage, room = self._usage[rows] / largest[:, None], self._room[rows] / largest
        minimize(
            scaled,
            start,
            jac=True,
            method="SLSQP",
            bounds=[(0.0, 1.0)] * len(start),
            constraints=LinearConstraint(usage, -np.inf, room) if rows.any() else (),
            options={"ftol": PRECISION * first / unit},
        )
