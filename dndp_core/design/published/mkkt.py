"""One mixed-integer program for plan and equilibrium (Fontaine and Minner 2014, as in Rey 2019).

With the Beckmann function in linear pieces, the equilibrium is a linear program. Its primal and
dual rows, and one that allows no gap between them, stand for the drivers. That model's equilibrium
can be quicker or slower than the true one, so nothing is proven.
"""

from collections.abc import Callable
from itertools import pairwise
from math import inf

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.problem import DesignProblem
from dndp_core.design.published.milp.piecewise import PiecewiseModel, objection_to_pieces
from dndp_core.design.published.milp.roads import Commodity
from dndp_core.design.ranking import Ranking
from dndp_core.design.settings import DesignSettings
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.projects import Plan

Terms = list[tuple[int, float]]
# In the program's units, a hundred-millionth of today's time: none at all is lost in rounding.
DUALITY_GAP = 1e-4


def objection(problem: DesignProblem, settings: DesignSettings) -> str | None:
    return objection_to_pieces(problem)


def mkkt(context: SolverContext) -> Callable[[Ranking], None]:
    def solve(ranking: Ranking) -> None:
        context.enter("search")
        model, proposed = _PrimalDual(context, ranking), set()
        # More than one round is for runners-up, and for plans that break a limit.
        while sum(each.evaluation.plan in proposed for each in ranking.plans) < ranking.wanted:
            context.next_iteration()
            if (plan := model.best_plan()) is None:
                return
            proposed.add(plan)
            model.forbid(plan)

    return solve


class _PrimalDual(PiecewiseModel):
    def __init__(self, context: SolverContext, ranking: Ranking) -> None:
        super().__init__(context, ranking)
        self._objective: Terms = []
        self._gap: Terms = []  # the primal's objective less the dual's
        self._times = [self._add_arc(place) for place in range(len(self.roads.arcs))]
        # No route is slower than one over the slowest links, each at its last breakpoint.
        slowest = sorted(arc.time(self.breakpoints(arc)[-1]) for arc in self.roads.arcs)
        self._longest_route = sum(slowest[-context.problem.network.node_count :])
        for commodity in self.roads.commodities:
            context.stopping.check_clock()
            self._add_potentials(commodity)
        self.program.add_row(self._gap, most=DUALITY_GAP)
        self.program.set_objective(self._objective)

    def best_plan(self) -> Plan | None:
        """Depth first. HiGHS's own search spends minutes on cuts that do little against big M."""
        best, least, stack = None, inf, [(-inf, self._candidates.exists)]
        while stack:
            inherited, allowed = stack.pop()
            if inherited >= least:
                continue
            self.allow(allowed)
            bound, values = self.program.solve_large()
            if bound >= least:
                continue
            if (allowed.sum(axis=1) > 1).any():
                shares = allowed.astype(float) if values is None else self.shares(values)
                stack += [(bound, part) for part in self._branches(allowed, shares)]
            elif values is not None:
                best, least = self.evaluate(values), bound
        return best

    def _branches(self, allowed: Flags, shares: Floats) -> list[Flags]:
        """Without and with the option that the solution leans to most."""
        is_open = allowed & (allowed.sum(axis=1) > 1)[:, None]
        is_open[:, 0] = False
        project, choice = np.unravel_index(np.where(is_open, shares, -1.0).argmax(), shares.shape)
        without, taken = allowed.copy(), allowed.copy()
        taken[project] = False
        without[project, choice], taken[project, choice] = False, True
        return [part for part in (without, taken) if self._may_be_affordable(part)]

    def _may_be_affordable(self, allowed: Flags) -> bool:
        constraints = self._ranking.constraints
        least = np.where(allowed, constraints.usage, inf).min(axis=2).sum(axis=1)
        return bool((least <= constraints.at_most).all())

    def _add_arc(self, place: int) -> int:
        """Returns the column of the arc's time, which is the dual of its flow."""
        arc, program = self.roads.arcs[place], self.program
        points = self.breakpoints(arc)
        pieces, times = self.add_pieces(place, points[:-1]), _slopes(arc.time_integral, points)
        self._objective += zip(pieces, _slopes(arc.total_time, points), strict=True)
        self._gap += zip(pieces, times, strict=True)
        # In the dual, each rise of the time costs the flow at which it comes about.
        rises = [program.add_column(0.0, max(high - low, 0.0)) for low, high in pairwise(times)]
        self._gap += zip(rises, points[1:-1], strict=True)
        time = program.add_column()
        program.add_row([(time, 1.0), *((each, -1.0) for each in rises)], times[0], times[0])
        return time

    def _add_potentials(self, commodity: Commodity) -> None:
        """Times from the origin: no arc that exists is a short cut."""
        arcs, program, big = self.roads.arcs, self.program, self._longest_route
        nodes = {end for place in commodity.arcs for end in (arcs[place].tail, arcs[place].head)}
        reach = {
            node: program.add_column(0.0, 0.0 if node == commodity.origin else inf)
            for node in sorted({*nodes, *commodity.trips})
        }
        self._gap += [(reach[node], -trips) for node, trips in commodity.trips.items()]
        for place in commodity.arcs:
            arc = arcs[place]
            terms = [(reach[arc.head], 1.0), (reach[arc.tail], -1.0), (self._times[place], -1.0)]
            if arc.choices:
                program.add_row([*terms, (self.exists[place], big)], most=big)
            else:
                program.add_row(terms, most=0.0)


def _slopes(curve: Callable[[float], float], points: list[float]) -> list[float]:
    return [(curve(b) - curve(a)) / (b - a) if b > a else 0.0 for a, b in pairwise(points)]
