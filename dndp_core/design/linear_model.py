"""The budget and the rules as a linear model in HiGHS, with one column per project and choice."""

from typing import Any

import highspy
import numpy as np

from dndp_core.design.problem import Constraints
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Candidates, Plan

# Enough for any rules that a person writes; a count, not a time, so that runs repeat.
MAX_NODES = 20_000
_NO_SOLUTION = highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible


class NoPlanError(Exception):
    """It is proven that no plan meets the constraints."""


def run_to_be_sure(highs: Any) -> Any:
    """Solve, and return the status. Presolve can misjudge a program as infeasible."""
    highs.run()
    if highs.getModelStatus() in _NO_SOLUTION:
        highs.clearSolver()
        highs.setOptionValue("presolve", "off")
        highs.run()
        highs.setOptionValue("presolve", "choose")
    return highs.getModelStatus()


class PlanModel:
    """Rows: one per rule, scaled by `rule_scale`, then one per project, then those added."""

    def __init__(self, candidates: Candidates, constraints: Constraints) -> None:
        self._exists = candidates.exists
        self.column_count = int(self._exists.sum())
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("mip_max_nodes", MAX_NODES)
        self.highs.addVars(self.column_count, *np.outer([0.0, 1.0], np.ones(self.column_count)))
        largest = np.abs(constraints.usage).max(axis=(1, 2))
        self.rule_scale = 1.0 / np.where(largest > 0.0, largest, 1.0)
        rules = zip(constraints.usage, constraints.at_most, self.rule_scale, strict=True)
        for usage, at_most, scale in rules:
            self.add_row(self.columns(usage) * scale, -np.inf, at_most * scale)
        owner = np.nonzero(self._exists)[0]
        for project in range(len(candidates)):
            self.add_row((owner == project).astype(float), 1.0, 1.0)

    def columns(self, table: Floats) -> Floats:
        return table[self._exists]

    def add_row(self, coefficients: Floats, least: float, most: float) -> None:
        used = np.flatnonzero(coefficients).astype(np.int32)
        self.highs.addRow(least, most, len(used), used, coefficients[used])

    def solve(self) -> Floats | None:
        """Each [project, choice]'s share in the solution, or None if HiGHS found none."""
        if run_to_be_sure(self.highs) == highspy.HighsModelStatus.kInfeasible:
            raise NoPlanError
        if self.highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        shares = np.zeros(self._exists.shape)
        shares[self._exists] = self.highs.getSolution().col_value[: self.column_count]
        return shares


def cheapest_plan(candidates: Candidates, constraints: Constraints) -> Plan | None:
    """A plan that meets the constraints, or None if none was found. May raise NoPlanError."""
    if not constraints.broken_by(candidates.nothing):
        return candidates.nothing
    model = PlanModel(candidates, constraints)
    columns = np.arange(model.column_count, dtype=np.int32)
    costs = model.columns(candidates.costs) * model.rule_scale[0]
    model.highs.changeColsCost(len(columns), columns, costs)
    model.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    shares = model.solve()
    if shares is None:
        return None
    plan = bytes(shares.argmax(axis=1).tolist())
    return None if constraints.broken_by(plan) else plan
