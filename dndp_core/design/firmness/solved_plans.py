"""All plans that a run has solved, as arrays that any case can value at once."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dndp_core.design.evaluation.equilibria import TIE, Evaluation
from dndp_core.design.evaluation.precision import Precision
from dndp_core.design.firmness.cases import Case
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.projects import Choice, stacked
from dndp_core.model.rules import LIMIT_TOLERANCE


class Valued(NamedTuple):
    """By plan, under one case."""

    total: Floats  # the present cost of travel and projects; endless if the plan is not allowed
    error: Floats  # an estimate, which is zero if the equilibria are exact
    usage: Floats  # [rule, plan]; the first rule is the budget


class CostRise(NamedTuple):
    """How much more an option could cost, and still be chosen."""

    amount: float  # in the unit of costs; endless if nothing would make it drop out
    is_for_want_of_money: bool  # it would then still pay, but no longer fit


class SolvedPlans:
    """Those that give all trips a path, and may meet the limits."""

    def __init__(
        self, evaluations: Iterable[Evaluation], caps: tuple[float, ...], precision: Precision
    ) -> None:
        self.evaluations = own = [each for each in evaluations if each.accounts]
        self.plans = stacked((each.plan for each in own), len(own[0].plan))
        self.accounts = np.array([each.accounts for each in own]).reshape(len(own), -1)
        self._share_off = np.array([precision.share_off(each) for each in own])
        outcomes = np.array([each.outcomes for each in own]).reshape(len(own), -1)
        least = outcomes - self._share_off[:, None] * np.abs(outcomes)
        self._may_pass = (least <= np.add(caps, LIMIT_TOLERANCE * np.abs(caps))).all(axis=1)

    def valued(self, case: Case) -> Valued:
        travel = self.accounts @ case.appraisal.account_weights.ravel()
        usage = np.array([self._summed(each) for each in case.constraints.usage])
        is_allowed = self._may_pass & (case.constraints.at_most >= usage.T).all(axis=1)
        total = np.where(is_allowed, travel + self._summed(case.present_costs), np.inf)
        return Valued(total, self._share_off * travel, usage)

    def best(self, valued: Valued) -> Evaluation | None:
        """Of plans that tie, the cheapest."""
        if (least := valued.total.min()) == np.inf:
            return None
        tied = np.flatnonzero(valued.total <= least * (1.0 + TIE))
        counts = np.count_nonzero(self.plans[tied], axis=1)
        return self.evaluations[tied[np.lexsort((counts, valued.usage[0, tied]))[0]]]

    def cost_rise(self, stated: Case, option: Choice) -> CostRise:
        """The option stays for as long as any plan with it fits, and beats all those without."""
        valued, has_it = self.valued(stated), self._having(option)
        rival = valued.total.min(initial=np.inf, where=~has_it)
        holders = np.flatnonzero(has_it & (valued.total < np.inf))
        if len(holders) == 0:
            return CostRise(0.0, False)
        paying = (rival - valued.total[holders]) / stated.appraisal.present_cost_rates[option]
        rates = stated.with_cost_rise(option, 1.0).constraints.usage - stated.constraints.usage
        rates = rates[:, option[0], option[1]]
        room = (stated.constraints.at_most[:, None] - valued.usage[:, holders])[rates > 0.0]
        fitting = (room / rates[rates > 0.0, None]).min(axis=0)
        last = np.minimum(paying, fitting).argmax()
        amount = max(float(min(paying[last], fitting[last])), 0.0)
        return CostRise(amount, bool(fitting[last] < paying[last]))

    def _having(self, option: Choice) -> Flags:
        return np.asarray(self.plans[:, option[0]] == option[1])

    def _summed(self, table: Floats) -> Floats:
        return table[np.arange(len(table)), self.plans].sum(axis=1)
