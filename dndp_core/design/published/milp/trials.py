"""True equilibria for the solutions of an outer approximation."""

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.published.milp.outer import OuterModel
from dndp_core.design.published.milp.roads import Roads
from dndp_core.design.ranking import Ranking
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.projects import Plan, total_of
from dndp_core.model.rules import BUDGET_ROUNDING


class Trials:
    def __init__(self, context: SolverContext, ranking: Ranking, roads: Roads) -> None:
        self._evaluator, self._candidates = context.evaluator, context.candidates
        self._ranking, self._roads = ranking, roads
        self._evaluated: set[Plan] = set()

    def evaluate(self, plan: Plan) -> None:
        """Any free capacities go to a local optimum."""
        if plan not in self._evaluated and not self._ranking.constraints.broken_by(plan):
            self._evaluator.evaluate([plan])
            self._evaluated.add(plan)

    def loads(self, model: OuterModel, values: Floats, allowed: Flags) -> Floats | None:
        """The link flows at the solution's equilibrium, if all allowed plans could carry them."""
        plan = model.plan(values)
        if self._ranking.constraints.broken_by(plan):
            return None
        shares = {p: values[column] for (p, c), column in model.size.items() if plan[p] == c}
        sizes = self._affordable_sizes(plan, shares) if shares else {}
        traffics = self._evaluator.traffic_at(plan, sizes)
        if not traffics:
            return None
        access = np.split(self._roads.sure_access(allowed), len(traffics))
        for traffic, own in zip(traffics, access, strict=True):
            if any(flows[own >> kind & 1 == 0].any() for kind, flows in enumerate(traffic.flows)):
                return None
        return np.concatenate([each.flows.sum(axis=0) for each in traffics]) / self._roads.flow_unit

    def _affordable_sizes(self, plan: Plan, shares: dict[int, float]) -> dict[int, float]:
        """HiGHS may pass the budget or a rule by its tolerance; a plan may not."""
        sizings = self._candidates.free_sizings(plan)
        least, most = np.array([(each.least, each.most) for each in sizings.values()]).T
        extras = np.clip(most * [shares[project] for project in sizings], least, most) - least
        for rule in self._ranking.constraints.rules:
            used = rule.usage_per_capacity(list(sizings), [plan[p] for p in sizings]) @ extras
            room = max(rule.at_most - total_of(rule.usage, plan), 0.0)
            if used > room:
                extras *= room / used * (1.0 - BUDGET_ROUNDING)
        return dict(zip(sizings, np.minimum(least + extras, most).tolist(), strict=True))
