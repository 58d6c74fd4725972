"""Rey's linearised design problem, and its relaxation to the system optimum."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.problem import DesignProblem
from dndp_core.design.published.milp.flows import FlowModel
from dndp_core.design.published.milp.program import Program, Proposal
from dndp_core.design.published.milp.roads import TODAYS_TIME, Arc, Roads, objection_to_roads
from dndp_core.design.ranking import Ranking
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan

DEFAULT_SEGMENTS = 100
MOST_FLOWS = 100_000


def objection_to_pieces(problem: DesignProblem) -> str | None:
    if problem.candidates.has_free_sizes:
        return "it cannot choose free capacities"
    return objection_to_roads(problem, MOST_FLOWS)


class PiecewiseModel(FlowModel):
    """All but the objective."""

    def __init__(self, context: SolverContext, ranking: Ranking) -> None:
        self._context, self._ranking = context, ranking
        self.roads = Roads(context.problem, context.evaluator.today.time)
        super().__init__(Program(context), self.roads, context.candidates)
        self.add_rules(ranking.constraints, {})

    def breakpoints(self, arc: Arc) -> list[float]:
        """Evenly spaced, up to the flow at which the arc alone takes today's total time."""
        segments = (self._context.settings.segments or DEFAULT_SEGMENTS) if arc.delay else 1
        return np.linspace(0.0, arc.flow_within(TODAYS_TIME), segments + 1).tolist()

    def add_pieces(self, place: int, starts: Sequence[float]) -> list[int]:
        """Split an arc's flow into columns. The last has no end."""
        widths = [max(end - start, 0.0) for start, end in pairwise([*starts, inf])]
        pieces = [self.program.add_column(0.0, width) for width in widths]
        self.program.add_row([(self.flow[place], -1.0), *((each, 1.0) for each in pieces)], 0, 0)
        return pieces

    def propose(self) -> Proposal:
        """Solve, and evaluate every plan that HiGHS comes upon."""
        bound, values = self.program.solve_whole(self.integers, self.evaluate)
        plan = None if values is None else self.evaluate(values)
        return Proposal(self.roads.safe_bound(bound), plan)

    def evaluate(self, values: Floats) -> Plan:
        plan = self.plan(values)
        if not self._ranking.constraints.broken_by(plan):
            self._context.evaluator.evaluate([plan])
        return plan


def system_optimum_model(context: SolverContext, ranking: Ranking) -> PiecewiseModel:
    """Each arc's total time is the highest of its tangents, so the model underestimates."""
    model, objective = PiecewiseModel(context, ranking), list[tuple[int, float]]()
    for place, arc in enumerate(model.roads.arcs):
        context.stopping.check_clock()
        points = model.breakpoints(arc) if arc.delay else [0.0]
        starts = [0.0, *(_crossing(arc.power, *pair) for pair in pairwise(points))]
        pieces = model.add_pieces(place, starts)
        objective += zip(pieces, map(arc.marginal_time, points), strict=True)
    model.program.set_objective(objective)
    return model


def _crossing(power: float, left: float, right: float) -> float:
    """Where two tangents of flow ^ (power + 1) meet."""
    if right == 0.0:
        return 0.0
    share = left / right
    return right * power / (power + 1.0) * (1.0 - share ** (power + 1.0)) / (1.0 - share**power)
