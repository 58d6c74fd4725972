"""A linear program in HiGHS, with or without integers, that stops when the run does."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf
from threading import Event
from typing import Any, NamedTuple

import highspy
import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.linear_model import run_to_be_sure
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.projects import Plan

Terms = Iterable[tuple[int, float]]  # columns and their coefficients
SECONDS_BETWEEN_CHECKS = 0.05
SECONDS_TO_STOP = 0.5
DUAL, PRIMAL = 1, 4
MIP_OPTIONS = {
    "mip_rel_gap": 1e-6,
    # With few integers among many flows, these cost more than the search that they shorten.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Outcome(NamedTuple):
    bound: float  # inf if there is no solution; -inf if HiGHS could not tell
    values: Floats | None  # by column


class Proposal(NamedTuple):
    bound: float  # on all plans left: inf if there are none, 0 if HiGHS failed
    plan: Plan | None


class Program:
    """Minimises. Columns and rows are gathered, and go to HiGHS at the next solve."""

    def __init__(self, context: SolverContext) -> None:
        self._context, self._is_sound = context, True
        self._highs: Any = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._bounds: list[tuple[float, float]] = []
        self._rows: list[tuple[dict[int, float], float, float]] = []

    def add_column(self, least: float = 0.0, most: float = inf) -> int:
        self._bounds.append((least, most))
        return len(self._bounds) - 1

    def add_row(self, terms: Terms, least: float = -inf, most: float = inf) -> None:
        row: dict[int, float] = {}
        for column, value in terms:
            row[column] = row.get(column, 0.0) + value
        self._rows.append((row, least, most))

    def set_most(self, columns: Ints, most: Floats) -> None:
        self._flush()
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), most)

    def set_objective(self, terms: Terms) -> None:
        self._flush()
        costs = np.zeros(len(self._bounds))
        for column, value in terms:
            costs[column] += value
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self) -> Outcome:
        """For small programs without integers: the clock is checked only at the start."""
        self._context.stopping.check_clock()
        # The last basis stays feasible under a new objective, and dual feasible under new rows.
        self._highs.setOptionValue("simplex_strategy", DUAL if self._rows else PRIMAL)
        self._highs.setOptionValue("presolve", "off")
        self._flush()
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # "No solution" drops a region, so it is believed only from a fresh start.
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_strategy", DUAL)
            self._highs.run()
        return self._outcome(self._highs.getObjectiveValue())

    def solve_whole(self, integers: Ints, on_solution: Callable[[Floats], object]) -> Outcome:
        """HiGHS works on another thread, as some of its stages cannot be interrupted."""
        self._context.stopping.check_clock()
        self._flush()
        highs, stop, found = self._highs, Event(), deque[Floats]()
        for name, value in MIP_OPTIONS.items():
            highs.setOptionValue(name, value)
        if len(integers):
            highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
        highs.clearCallbacks()
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
        if not len(integers):
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
        highs.cbMipImprovingSolution.subscribe(
            lambda event: found.append(np.array(event.data_out.mip_solution))
        )
        worker = ThreadPoolExecutor(1)
        job = worker.submit(run_to_be_sure, highs)
        try:
            while wait([job], SECONDS_BETWEEN_CHECKS).not_done or found:
                while found:
                    on_solution(found.popleft())
                self._context.stopping.check_clock()
                self._context.report()
        finally:
            stop.set()
            worker.shutdown(wait=not wait([job], SECONDS_TO_STOP).not_done)
        job.result()
        info = highs.getInfo()
        return self._outcome(info.mip_dual_bound if len(integers) else highs.getObjectiveValue())

    def solve_large(self) -> Outcome:
        """Without integers."""
        return self.solve_whole(np.zeros(0, np.int64), lambda _: None)

    def _outcome(self, bound: float) -> Outcome:
        status = self._highs.getModelStatus() if self._is_sound else None
        if status == highspy.HighsModelStatus.kOptimal:
            return Outcome(bound, np.array(self._highs.getSolution().col_value))
        return Outcome(inf if status == highspy.HighsModelStatus.kInfeasible else -inf, None)

    def _flush(self) -> None:
        statuses = []
        if bounds := self._bounds[self._highs.getNumCol() :]:
            statuses.append(self._highs.addVars(len(bounds), *np.array(bounds).T.copy()))
        if self._rows:
            rows, least, most = zip(*self._rows, strict=True)
            starts = np.cumsum([0, *map(len, rows[:-1])], dtype=np.int32)
            columns = np.array([column for row in rows for column in row], np.int32)
            values = np.array([value for row in rows for value in row.values()], np.float64)
            matrix = len(values), starts, columns, values
            statuses.append(self._highs.addRows(len(rows), least, most, *matrix))
            self._rows = []
        # Rows that HiGHS refuses as too badly scaled leave a program that proves nothing.
        self._is_sound &= highspy.HighsStatus.kError not in statuses
