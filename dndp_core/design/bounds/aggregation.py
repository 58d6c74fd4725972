"""The best single cut that a weighted mean of cuts and rules can give.

The weights are the duals of the Benders master problem's linear relaxation.
"""

import numpy as np

from dndp_core.design.bounds.cuts import Cut
from dndp_core.design.linear_model import NoPlanError, PlanModel
from dndp_core.design.problem import Constraints
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Candidates


class CutAggregation:
    """Minimises the highest cut over fractional plans.

    HiGHS only proposes the weights. Any weights from zero up give a valid cut, so its tolerances
    cannot reach a bound.
    """

    def __init__(self, candidates: Candidates, constraints: Constraints, unit: float) -> None:
        self._constraints, self._unit = constraints, unit or 1.0
        self._model = PlanModel(candidates, constraints)
        self._model.highs.addCol(1.0, -np.inf, np.inf, 0, np.empty(0, np.int32), np.empty(0))
        self._cuts: list[Cut] = []

    def add(self, cut: Cut) -> None:
        rows = self._model.highs.getNumRow()
        row = np.append(self._model.columns(cut.terms) / self._unit, -1.0)
        self._model.add_row(row, -np.inf, -cut.constant / self._unit)
        # HiGHS refuses rows with enormous coefficients.
        if self._model.highs.getNumRow() > rows:
            self._cuts.append(cut)

    def solve(self) -> tuple[Cut, Floats] | None:
        """A cut for plans that obey the rules, and the fractional plan where it is lowest."""
        try:
            shares = self._model.solve() if self._cuts else None
        except NoPlanError:
            return None
        if shares is None:
            return None
        duals = np.maximum(-np.array(self._model.highs.getSolution().row_dual), 0.0)
        weights = duals[-len(self._cuts) :]
        if not weights.sum() > 0.0:
            return None
        weights = weights / weights.sum()
        # The enumerator prices the budget, which is rule 0, for itself.
        usage, at_most = self._constraints.usage[1:], self._constraints.at_most[1:]
        rates = (duals[: len(at_most) + 1] * self._model.rule_scale)[1:] * self._unit
        constant = weights @ [cut.constant for cut in self._cuts] - rates @ at_most
        terms = np.tensordot(weights, np.array([cut.terms for cut in self._cuts]), 1)
        return Cut(float(constant), terms + np.tensordot(rates, usage, 1)), shares
