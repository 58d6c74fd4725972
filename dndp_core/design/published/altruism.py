"""A plan's total time when drivers count a share of the delay that they cause: the papers' α."""

from math import inf

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.warm_starts import WarmStarts
from dndp_core.model.projects import Plan


class Altruists:
    def __init__(self, context: SolverContext, alpha: float) -> None:
        self._context, self._alpha = context, alpha
        self._warm_starts = WarmStarts(len(context.candidates))

    def total_time(self, plan: Plan) -> float:
        """Roughly. Infinite if the plan leaves trips without a path."""
        context = self._context
        context.visited.add(plan)
        starts, total, ends = self._warm_starts.nearest(plan), 0.0, []
        for index, model in enumerate(context.problem.models):
            start = starts[index] if starts else None
            flows = Equilibrium(model.assignment, model.links(plan), start, self._alpha)
            while flows.can_approach(context.precision.loosest_gap):
                context.stopping.check_clock()
                flows.step(context.precision.loosest_gap)
            if not flows.is_routable:
                return inf
            total += model.weight * flows.traffic().total_time
            ends.append(flows.warm_start())
        self._warm_starts.add(plan, tuple(ends))
        return total
