"""Branch and bound with Benders bounds (Bagloee's thesis, chapter 5).

Projects are decided depth first, in merit order. A node is bounded by the system-optimal design
problem over its plans, and that problem's best plan is evaluated. Only α = 1 proves anything.
"""

from collections.abc import Callable, Iterator
from functools import cache
from math import inf
from typing import NamedTuple

from dndp_core.design.context import SolverContext
from dndp_core.design.problem import DesignProblem
from dndp_core.design.published.decomposition.benders import Benders, Primal
from dndp_core.design.published.decomposition.merit_order import merit_order, merit_plan
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.model.arrays import Flags
from dndp_core.model.projects import Choice, Plan, with_choice

DEFAULT_ALPHA = 1.0
DEFAULT_EPSILON = 0.02


class _Node(NamedTuple):
    plan: Plan  # undecided projects are unbuilt
    depth: int  # how many projects have been decided
    bound: float  # on all its plans
    floor: float  # on those that Benders has not visited. Inheriting it spares most solves


def objection(problem: DesignProblem, settings: DesignSettings) -> str | None:
    return "it cannot choose free capacities" if problem.candidates.has_free_sizes else None


def bb_benders(context: SolverContext) -> Callable[[Ranking], None]:
    settings = context.settings
    alpha = DEFAULT_ALPHA if settings.alpha is None else settings.alpha
    epsilon = DEFAULT_EPSILON if settings.epsilon is None else settings.epsilon
    primal, order = Primal(context, alpha), cache(lambda: merit_order(context))

    def solve(ranking: Ranking) -> None:
        context.enter("prove" if alpha == 1.0 else "search")
        benders = Benders(context, ranking, primal, epsilon)
        if settings.refined:
            context.evaluator.evaluate([merit_plan(ranking, order())])
        _Tree(context, ranking, benders, order(), is_exact=alpha == 1.0).search()

    return solve


class _Tree:
    def __init__(
        self,
        context: SolverContext,
        ranking: Ranking,
        benders: Benders,
        order: list[Choice],
        is_exact: bool,
    ) -> None:
        self._context, self._ranking, self._benders = context, ranking, benders
        self._order, self._is_exact = order, is_exact
        self._projects = list(dict.fromkeys(project for project, _ in order))

    def search(self) -> None:
        ranking, least_dropped = self._ranking, inf
        stack = [_Node(self._context.candidates.nothing, 0, 0.0, 0.0)]
        while stack and self._benders.iterations_left > 0:
            self._context.stopping.check_clock()
            node = stack.pop()
            if node.bound < ranking.cutoff:
                node = self._bounded(node)
            if node.bound >= ranking.cutoff:
                least_dropped = min(least_dropped, node.bound)
            elif node.depth < len(self._projects):
                stack += reversed(list(self._children(node)))
            if self._is_exact:
                ranking.raise_bound(min([least_dropped, *(each.bound for each in stack)]))
            self._context.report()
        if self._is_exact and not stack:
            ranking.conclude(least_dropped)

    def _bounded(self, node: _Node) -> _Node:
        plan, value, floor = self._benders.solve(self._allowed(node), self._start(node), node.floor)
        if plan is not None and value < self._ranking.cutoff:
            self._context.evaluator.evaluate([plan])
        # The thesis takes the best value for the bound, though it may be too high by a share ε.
        is_estimate = not self._is_exact and value < inf
        bound = value if is_estimate else max(node.bound, min(value, floor))
        return node._replace(bound=bound, floor=floor)

    def _children(self, node: _Node) -> Iterator[_Node]:
        """Building comes first, in merit order."""
        project = self._projects[node.depth]
        for choice in [*(choice for owner, choice in self._order if owner == project), 0]:
            plan = with_choice(node.plan, project, choice)
            if not self._ranking.constraints.is_beyond_repair(plan):
                yield node._replace(plan=plan, depth=node.depth + 1)

    def _allowed(self, node: _Node) -> Flags:
        allowed = self._context.candidates.exists.copy()
        for project in self._projects[: node.depth]:
            allowed[project] = False
            allowed[project, node.plan[project]] = True
        return allowed

    def _start(self, node: _Node) -> Plan:
        undecided = set(self._projects[node.depth :] if self._context.settings.refined else ())
        options = [option for option in self._order if option[0] in undecided]
        return self._ranking.constraints.fill(node.plan, options)
