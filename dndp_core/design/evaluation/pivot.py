"""Today's equilibrium with fixed demand, on which all response of demand pivots."""

from collections.abc import Callable
from dataclasses import replace

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.response.equilibrium import pivot_on
from dndp_core.assignment.threads import ThreadPool
from dndp_core.design.evaluation.warm_starts import Starts
from dndp_core.design.problem import DesignProblem
from dndp_core.model.projects import Plan, Sizes


def pivoted(
    problem: DesignProblem,
    gap: float,
    is_time_up: Callable[[], bool],
    pool: ThreadPool | None = None,
) -> tuple[DesignProblem, Starts | None]:
    """The problem with any demand curves, and then today's routes too."""
    if (response := problem.response) is None:
        return problem, None
    today = with_fixed_demand(problem, problem.candidates.nothing, {}, None, gap, is_time_up, pool)
    curves = tuple(pivot_on(each, response) for each in today)
    return replace(problem, curves=curves), tuple(each.warm_start() for each in today)


def with_fixed_demand(
    problem: DesignProblem,
    plan: Plan,
    sizes: Sizes,
    starts: Starts | None,
    gap: float,
    is_time_up: Callable[[], bool],
    pool: ThreadPool | None,
) -> list[Equilibrium]:
    """By scenario. Any `starts` must have today's trips. All trips are always loaded."""
    equilibria = []
    for index, model in enumerate(problem.models):
        links, start = problem.links(model, plan, sizes), starts[index] if starts else None
        equilibrium = Equilibrium(model.assignment, links, start, pool=pool)
        while equilibrium.can_approach(gap) and not (equilibrium.is_loaded and is_time_up()):
            equilibrium.step(gap)
        equilibria.append(equilibrium)
    return equilibria
