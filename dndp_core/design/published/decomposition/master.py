"""Master problems: mixed-integer programs that propose the next plan."""

from math import inf

import numpy as np

from dndp_core.design.bounds.cuts import Cut
from dndp_core.design.context import SolverContext
from dndp_core.design.problem import Constraints
from dndp_core.design.published.milp.program import Program, Proposal
from dndp_core.model.arrays import Flags
from dndp_core.model.projects import Plan, choices_of

# The next three are shares of today's total time.
# The budget-consumption term: what each project built takes off the objective. The papers' one
# minute would be lost in HiGHS's tolerances on a city.
PROJECT_REWARD = 1e-5
# Taken off every bound, for those tolerances.
SAFETY = 2e-6
# Cuts are weakened to about this size, so that their rows stay well scaled.
HIGHEST_CUT = 100.0


class Master:
    """Minimises `estimate`, in units of today's total time, over plans that obey the rules."""

    def __init__(
        self, context: SolverContext, constraints: Constraints, fills_budget: bool
    ) -> None:
        self._constraints, self._exists = constraints, context.candidates.exists
        self.program, self.unit = Program(context), context.evaluator.today.time or 1.0
        self._binaries = np.array(
            [self.program.add_column(0, 1) for _ in range(self._exists.sum())]
        )
        self.chosen = np.full(self._exists.shape, -1)  # columns, by [project, choice]
        self.chosen[self._exists] = self._binaries
        self.estimate = self.program.add_column()
        for columns in self.chosen:
            self.program.add_row(((column, 1.0) for column in columns[columns >= 0]), 1.0, 1.0)
        for usage, at_most in zip(constraints.usage, constraints.at_most, strict=True):
            scale = np.abs(usage).max() or 1.0
            terms = zip(self._binaries, usage[self._exists] / scale, strict=True)
            self.program.add_row(terms, most=at_most / scale)
        rewarded = self.chosen[:, 1:][self._exists[:, 1:]] if fills_budget else ()
        rewards = ((column, -PROJECT_REWARD) for column in rewarded)
        self.program.set_objective([(self.estimate, 1.0), *rewards])

    def forbid(self, plan: Plan) -> None:
        columns = self.chosen[np.arange(len(plan)), choices_of(plan)]
        self.program.add_row(((column, 1.0) for column in columns), most=len(plan) - 1.0)

    def add_cut(self, cut: Cut, plan: Plan) -> None:
        """Hold the estimate above a cut that was made at `plan`."""
        level = cut.at(plan) / self.unit
        own = cut.terms[np.arange(len(plan)), choices_of(plan)]
        changes = np.where(self._exists, cut.terms - own[:, None], 0.0) / self.unit
        if level > HIGHEST_CUT:
            level, changes = HIGHEST_CUT, changes * HIGHEST_CUT / level
        changes = np.minimum(changes, HIGHEST_CUT)
        # No time is negative, so a choice that takes the cut to zero need take it no further.
        changes = np.maximum(changes, -max(level + changes.max(axis=1).sum(), 0.0))
        terms = zip(self._binaries, -changes[self._exists], strict=True)
        self.program.add_row([(self.estimate, 1.0), *terms], least=level)

    def propose(self, allowed: Flags | None = None) -> Proposal:
        """The best plan not forbidden, of those that make only `allowed` [project, choice]."""
        allowed = self._exists if allowed is None else allowed
        self.program.set_most(self._binaries, allowed[self._exists].astype(float))
        while True:
            bound, values = self.program.solve_whole(self._binaries, lambda _: None)
            if values is None:
                return Proposal(inf if bound == inf else 0.0, None)
            plan = bytes(np.where(self._exists, values[self.chosen], 0.0).argmax(axis=1).tolist())
            if not self._constraints.broken_by(plan):
                # Rewards only lower the objective, so its bound holds for the estimate too.
                return Proposal(max(bound - SAFETY, 0.0) * self.unit, plan)
            # HiGHS may pass the budget by its tolerance; a plan may not.
            self.forbid(plan)
