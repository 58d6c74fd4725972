"""Choosing the free capacities of a plan's projects, within what the budget and the rules leave.

It follows the equilibrium's sensitivities downhill. The total time is not convex in capacities, so
the sizes found are a local optimum, and prove nothing about others.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.sensitivity import beckmann_elasticities, time_elasticities
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.design.evaluation.capacity_ranges import CapacityRanges, Slope
from dndp_core.design.evaluation.equilibria import EXACT, TIE, Solved, Target, solve_plan
from dndp_core.design.evaluation.warm_starts import Starts
from dndp_core.design.problem import Constraints, DesignProblem
from dndp_core.design.stopping import StopSignal
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.delay import CURVE
from dndp_core.model.projects import Plan

SOLVES_PER_DESCENT = 30
# The share by which a size is raised to measure a slope.
DIFFERENCE = 1e-4
# Of its range, in search of the least size that keeps a curve's link on its flat stretch.
HALVINGS = 12


class _Trial(NamedTuple):
    levels: Floats
    time: Slope
    beckmann: Slope


class _Enough(Exception):
    pass


class Sizer:
    def __init__(
        self,
        problem: DesignProblem,
        constraints: Constraints,
        plan: Plan,
        gap: float,
        check_clock: Callable[[], None],
    ) -> None:
        self._problem, self._plan, self._gap, self._check_clock = problem, plan, gap, check_clock
        self._ranges = CapacityRanges(problem.candidates, constraints, plan)
        self._tried: dict[bytes, _Trial] = {}
        self._starts: Starts | None = None
        self._most_solves = self._stop_at = inf

    def solve(self, starts: Starts | None, target: Target, most_solves: float) -> Solved:
        """Sizes are compared exactly. Gives up on a plan that seems unable to beat the cutoff."""
        self._starts, self._most_solves = starts, most_solves
        self._try(self._ranges.even(), target=Target(is_required=target.is_required))
        if self._best.time[0] < inf:
            with suppress(*[StopSignal] * target.is_required):
                self._improve(target.cutoff)
        evaluation, equilibria = self._solved
        return replace(evaluation, solves=len(self._tried)), equilibria

    def _improve(self, cutoff: float) -> None:
        if self._problem.network.capacities and cutoff > -inf:
            # A queue often lasts unchanged until it vanishes, so the total time has flat steps.
            # The Beckmann value is convex in capacities, and falls with any that relieves a queue.
            with self._allowing(SOLVES_PER_DESCENT):
                self._ranges.descend(lambda levels: self._try(levels).beckmann, self._best.levels)
        levels, (time, slopes), _ = self._best
        if time + slopes @ (self._ranges.most_promising(slopes) - levels) > cutoff:
            return
        with self._allowing(SOLVES_PER_DESCENT):
            self._ranges.descend(lambda levels: self._try(levels).time, levels)
        levels, (time, slopes), _ = self._best
        is_idle = np.abs(slopes) <= TIE * time
        with self._allowing(1):
            # Capacity that saves nothing is not bought.
            self._try(np.where(is_idle, 0.0, levels), allowed_loss=TIE)
        for index in np.flatnonzero(is_idle & (self._best.levels > 0.0)).tolist():
            if self._sizes_a_curve(index):
                with self._allowing(HALVINGS):
                    self._trim(index, time * (1.0 + TIE))

    def _sizes_a_curve(self, index: int) -> bool:
        project = list(self._ranges.sizes(self._best.levels))[index]
        links = self._problem.sized_links[project, self._plan[project]]
        return bool((self._problem.models[0].today["function"][links] == CURVE).any())

    def _trim(self, index: int, most_time: float) -> None:
        """Lower one level as far as the time allows. On a flat stretch no slope shows how far."""
        low = 0.0
        for _ in range(HALVINGS):
            levels = self._best.levels.copy()
            levels[index] = (low + levels[index]) / 2.0
            trial = self._try(levels, allowed_loss=most_time / self._best.time[0] - 1.0)
            low = low if trial is self._best else levels[index]

    @contextmanager
    def _allowing(self, solves: int) -> Iterator[None]:
        self._stop_at = min(len(self._tried) + solves, self._most_solves)
        with suppress(_Enough):
            yield

    def _try(self, levels: Floats, allowed_loss: float = 0.0, target: Target = EXACT) -> _Trial:
        if known := self._tried.get(levels.tobytes()):
            return known
        if len(self._tried) + 1 > self._stop_at:
            raise _Enough
        sizes, given = self._ranges.sizes(levels), (self._gap, target, self._check_clock)
        solved = solve_plan(self._problem, self._plan, self._starts, *given, sizes)
        evaluation, equilibria = solved
        self._starts = tuple(each.warm_start() for each in equilibria)
        if self._is_beyond_the_adjoint(equilibria):
            time = evaluation.time, np.zeros(len(levels))
            with suppress(*[StopSignal] * target.is_required):
                time = evaluation.time, self._differences(levels, evaluation.time)
        else:
            slopes = self._measure(time_elasticities, levels, equilibria)[1]
            time = evaluation.time, slopes + self._charge_slopes(levels)
        trial = _Trial(levels, time, self._measure(beckmann_elasticities, levels, equilibria))
        if not self._tried or evaluation.time <= self._best.time[0] * (1.0 + allowed_loss):
            self._best: _Trial = trial
            self._solved = solved
        self._tried[levels.tobytes()] = trial
        return trial

    def _charge_slopes(self, levels: Floats) -> Floats:
        rates, sizes = self._problem.charges_per_capacity, self._ranges.sizes(levels)
        elasticities = [
            rates[project, self._plan[project]] * size for project, size in sizes.items()
        ]
        return self._ranges.slopes(levels, np.array(elasticities))

    def _is_beyond_the_adjoint(self, equilibria: list[Equilibrium]) -> bool:
        """It knows no charges, response of demand, least queues or split of classes."""
        model = self._problem.models[0]
        if equilibria and (model.has_charges or model.curves):
            return True
        return self._problem.may_go_by_ties and any(
            each.assignment.has_queues
            or Ties(each, self._check_clock).can_change(
                each.assignment.demand.weight_per_pce, is_time=True, counts_flat_links=False
            )
            for each in equilibria
        )

    def _differences(self, levels: Floats, time: float) -> Floats:
        """The slopes of the time, from one more solve for each size."""
        sizes, elasticities = self._ranges.sizes(levels), []
        given = self._problem, self._plan, self._starts, self._gap, EXACT, self._check_clock
        for project, size in sizes.items():
            wider = solve_plan(*given, {**sizes, project: size * (1.0 + DIFFERENCE)})[0]
            elasticities.append((wider.time - time) / DIFFERENCE)
        return self._ranges.slopes(levels, np.array(elasticities))

    def _measure(
        self,
        measure: Callable[[Equilibrium, Ints], Slope],
        levels: Floats,
        equilibria: list[Equilibrium],
    ) -> Slope:
        """Weighted over the scenarios. A plan that cuts trips off has no equilibria."""
        groups = [self._problem.sized_links[p, self._plan[p]] for p in self._ranges.sizes(levels)]
        owner = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        total, elasticities = 0.0, np.zeros(len(groups))
        for model, equilibrium in zip(self._problem.models, equilibria, strict=False):
            value, by_link = measure(equilibrium, np.concatenate(groups))
            total += model.weight * value
            elasticities += model.weight * np.bincount(owner, by_link)
        return total, self._ranges.slopes(levels, elasticities)
