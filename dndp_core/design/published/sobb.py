"""Branch and bound on the system optimum (Farvaresh and Sepehri 2013, as in Rey 2019).

A node's bound is the least system optimum of all its affordable plans, which takes a mixed-integer
program. The plan that has it is evaluated, and passed on to the child that holds it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.problem import DesignProblem
from dndp_core.design.published.milp.piecewise import objection_to_pieces, system_optimum_model
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.model.arrays import Flags
from dndp_core.model.projects import Plan


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    allowed: Flags = field(compare=False)  # [project, choice]
    plan: Plan | None = field(compare=False)  # None until its program is solved


def objection(problem: DesignProblem, settings: DesignSettings) -> str | None:
    return objection_to_pieces(problem)


def sobb(context: SolverContext) -> Callable[[Ranking], None]:
    def solve(ranking: Ranking) -> None:
        context.enter("prove")
        model = system_optimum_model(context, ranking)
        nodes = [_Node(0.0, context.candidates.exists, None)]
        while nodes and nodes[0].bound < ranking.cutoff:
            node = heappop(nodes)
            if node.bound:
                ranking.raise_bound(node.bound)
            if node.plan is not None:
                for child in _children(node, node.plan):
                    heappush(nodes, child)
                continue
            context.next_iteration()
            model.allow(node.allowed)
            bound, plan = model.propose()
            if plan is not None:
                heappush(nodes, _Node(max(bound, node.bound), node.allowed, plan))
            elif bound < inf:
                return  # HiGHS failed, so this node's plans cannot be ruled out
        ranking.conclude(nodes[0].bound if nodes else inf)

    return solve


def _children(node: _Node, plan: Plan) -> Iterator[_Node]:
    """Projects that the plan builds come first: doing without one raises the bound most."""
    undecided = np.flatnonzero(node.allowed.sum(axis=1) > 1).tolist()
    if undecided:
        project = min(undecided, key=lambda each: not plan[each])
        is_taken = np.arange(node.allowed.shape[1]) == plan[project]
        for choices, inherited in ((is_taken, plan), (~is_taken, None)):
            allowed = node.allowed.copy()
            allowed[project] &= choices
            yield _Node(node.bound, allowed, inherited)
