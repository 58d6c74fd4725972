"""Links and capacities together, with a valid bound (Wang, Liu and Szeto 2015).

A linear outer approximation with equilibrium cuts gives the bound, and its solutions give plans.
Range reduction tightens it. Where that stalls, the paper adds breakpoints, each with a binary
variable. Here those binaries and the projects' are branched on, and each branch reduces its ranges.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.problem import DesignProblem
from dndp_core.design.published.milp.corners import CornerSearch
from dndp_core.design.published.milp.outer import OuterModel
from dndp_core.design.published.milp.program import Outcome
from dndp_core.design.published.milp.regions import (
    Region,
    share_left,
    split_choices,
    split_range,
    whole_region,
)
from dndp_core.design.published.milp.roads import Roads, objection_to_roads
from dndp_core.design.published.milp.trials import Trials
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.model.arrays import Floats
from dndp_core.model.variants import edits_by_link

MOST_FLOWS = 1_000
# Range reduction has stalled when it leaves more than this share of the flows' ranges.
STALLED = 0.8
# The least gap that the linear programs can close where capacities are free.
LEAST_TOLERANCE = 1e-6


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    region: Region = field(compare=False)


def objection(problem: DesignProblem, settings: DesignSettings) -> str | None:
    if problem.candidates.has_free_sizes:
        if problem.limits:
            return "it cannot choose free capacities under limits"
        if settings.best_plans > 1:
            return "with free capacities it finds the best plan only"
        editors = edits_by_link(problem.candidates)
        if any(len(editors[link]) > 1 for own in problem.sized_links.values() for link in own):
            return "it cannot choose the capacity of a link that another project changes"
    return objection_to_roads(problem, MOST_FLOWS)


def rlt(context: SolverContext) -> Callable[[Ranking], None]:
    return lambda ranking: _Search(context, ranking).run()


class _Search:
    def __init__(self, context: SolverContext, ranking: Ranking) -> None:
        self._context, self._ranking, self._candidates = context, ranking, context.candidates
        self._roads = Roads(context.problem, context.evaluator.today.time)
        self._corners = CornerSearch(context, self._roads)
        self._trials = Trials(context, ranking, self._roads)
        self._unresolved = inf  # the least bound of the regions that had to be given up

    def run(self) -> None:
        self._context.enter("prove")
        nodes = [_Node(0.0, whole_region(self._candidates, self._roads, self._enough))]
        while nodes and nodes[0].bound < self._target:
            self._context.next_iteration()
            for child in self._refine(heappop(nodes)):
                heappush(nodes, child)
            waiting = nodes[0].bound if nodes else inf
            self._ranking.raise_bound(min(waiting, self._target, self._unresolved))
        bound = min(self._target, self._unresolved)
        self._ranking.raise_bound(bound)
        if self._unresolved >= self._target:
            self._ranking.conclude(bound)

    @property
    def _target(self) -> float:
        """Regions that cannot get under this are dropped. It never rises."""
        if not self._candidates.has_free_sizes:
            return self._ranking.cutoff
        return self._ranking.cutoff * (1.0 - 0.8 * max(self._ranking.tolerance, LEAST_TOLERANCE))

    @property
    def _enough(self) -> float:
        return self._roads.objective_proving(self._target)

    def _refine(self, node: _Node) -> list[_Node]:
        region = node.region
        if region.is_one_plan:
            plan = bytes(region.allowed.argmax(axis=1).tolist())
            if self._ranking.constraints.broken_by(plan):
                return []
            if not self._candidates.free_sizings(plan):
                self._trials.evaluate(plan)
                return []
        model = OuterModel(self._context, self._roads, self._ranking.constraints, region)
        objective, values = self._minimise(model, region)
        bound = max(node.bound, self._roads.safe_bound(objective))
        if bound >= self._target:
            return []
        parts = self._parts(model, values, region)
        if not parts:
            self._unresolved = min(self._unresolved, bound)
        return [_Node(bound, part) for part in parts]

    def _minimise(self, model: OuterModel, region: Region) -> Outcome:
        objective, values = outcome = model.minimise(self._corners, self._enough)
        if values is None or objective >= self._enough:
            return outcome
        self._trials.evaluate(model.plan(values))
        if region.is_layout_open:
            return outcome
        if (loads := self._trials.loads(model, values, region.allowed)) is None:
            return outcome
        model.compare_with(loads)
        return model.minimise(self._corners, self._enough)

    def _parts(self, model: OuterModel, values: Floats | None, region: Region) -> list[Region]:
        if values is None:  # HiGHS failed
            return [] if region.is_one_plan else split_choices(region, self._candidates.costs[:, 1])
        if region.is_layout_open:
            return split_choices(model.region(), self._project_flows(model, values))
        reduced = model.reduced(self._enough)
        if share_left(reduced, region) < STALLED:
            return [reduced]
        if region.is_one_plan:
            return split_range(reduced, model.errors(values))
        return split_choices(reduced, self._project_flows(model, values))

    def _project_flows(self, model: OuterModel, values: Floats) -> Floats:
        flows = np.zeros(len(self._candidates))
        for arc, column in zip(self._roads.arcs, model.flow, strict=True):
            flows[[project for project, _ in arc.choices]] += values[column]
        return flows
