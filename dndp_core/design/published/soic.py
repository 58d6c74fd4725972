"""System-optimum relaxation with interdiction cuts (Wang, Meng and Yang 2013, as in Rey 2019).

Plans come in the order of their system optima. Each is evaluated and then forbidden, until the
next one's system optimum is slower than the best equilibrium.
"""

from collections.abc import Callable

from dndp_core.design.context import SolverContext
from dndp_core.design.problem import DesignProblem
from dndp_core.design.published.milp.piecewise import objection_to_pieces, system_optimum_model
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings


def objection(problem: DesignProblem, settings: DesignSettings) -> str | None:
    return objection_to_pieces(problem)


def soic(context: SolverContext) -> Callable[[Ranking], None]:
    def solve(ranking: Ranking) -> None:
        context.enter("prove")
        model = system_optimum_model(context, ranking)
        while True:
            context.next_iteration()
            bound, plan = model.propose()
            if bound >= ranking.cutoff:
                ranking.conclude(bound)
                return
            if plan is None:
                return
            ranking.raise_bound(bound)
            model.forbid(plan)

    return solve
