"""The best plans found for one budget, and the bound on all others."""

from dataclasses import dataclass
from math import inf

from dndp_core.design.evaluation import TIE, Evaluation
from dndp_core.design.evaluator import Traffics
from dndp_core.design.problem import Constraints
from dndp_core.model.projects import Candidates
from dndp_core.model.rules import LIMIT_TOLERANCE

SHOWN_PLANS = 5
# Room for plans that tie with a shown one, and may overtake it when the leader changes.
SPARE_PLACES = 20


@dataclass(frozen=True, eq=False)
class RankedPlan:
    evaluation: Evaluation
    cost: float
    traffic: Traffics

    @property
    def time(self) -> float:
        return self.evaluation.time


class Ranking:
    """Hears of every evaluation, and keeps the best plans within the budget, rules and limits."""

    def __init__(
        self,
        candidates: Candidates,
        constraints: Constraints,
        caps: tuple[float, ...],
        wanted: int,
        tolerance: float,
    ) -> None:
        self.candidates, self.constraints, self.caps = candidates, constraints, caps
        self.wanted, self.tolerance = wanted, tolerance
        self.plans: list[RankedPlan] = []
        self.least_plan = candidates.nothing  # the cheapest that meets the constraints, if known
        # Proven: no plan is faster than this, except those that `plans` holds or has dropped.
        self.rest_bound = 0.0
        self.has_bound = False
        self.is_complete = False  # every plan has been evaluated or excluded
        self._places = max(wanted, SHOWN_PLANS) + SPARE_PLACES
        self._unconverged_floor = self._least_time = inf

    def offer(self, evaluation: Evaluation, traffic: Traffics) -> None:
        if not evaluation.is_final or evaluation.time == inf:
            return
        if self.constraints.broken_by(evaluation.plan):
            return
        if evaluation.floor < evaluation.time:
            self._unconverged_floor = min(self._unconverged_floor, evaluation.floor)
        if self.broken_limits(evaluation):
            return
        if len(self.plans) == self._places and evaluation.time > self.plans[-1].time * (1 + TIE):
            return
        others = [each for each in self.plans if each.evaluation.plan != evaluation.plan]
        if evaluation.sizes and any(
            each.evaluation.plan == evaluation.plan and each.time < evaluation.time
            for each in self.plans
        ):
            return
        cost = self.candidates.cost(evaluation.plan, evaluation.sizes)
        newcomer = RankedPlan(evaluation, cost, traffic)
        self.plans = _in_rank_order([*others, newcomer])[: self._places]
        self._least_time = min(each.time for each in self.plans)

    def broken_limits(self, evaluation: Evaluation) -> list[int]:
        pairs = enumerate(zip(evaluation.outcomes, self.caps, strict=False))
        return [index for index, (value, cap) in pairs if value > cap + LIMIT_TOLERANCE * abs(cap)]

    def raise_bound(self, bound: float) -> None:
        self.rest_bound, self.has_bound = max(self.rest_bound, bound), True

    def bound_the_rest(self, bound: float) -> None:
        """Every plan has been offered, or is proven to take `bound` or longer.

        With free capacities that proves nothing: an offered plan may be quicker in other sizes.
        """
        if not self.candidates.has_free_sizes:
            self.raise_bound(bound)

    def conclude(self, bound: float) -> None:
        """As `bound_the_rest`, and nothing is left to try."""
        self.bound_the_rest(bound)
        self.is_complete = True

    @property
    def is_infeasible(self) -> bool:
        return self.rest_bound == inf and not self.plans

    @property
    def best(self) -> RankedPlan | None:
        return self.plans[0] if self.plans else None

    @property
    def last_wanted(self) -> RankedPlan | None:
        return self.plans[self.wanted - 1] if len(self.plans) >= self.wanted else None

    @property
    def cutoff(self) -> float:
        """A plan slower than this is not among those wanted."""
        return self.last_wanted.time * (1 + TIE) if self.last_wanted else inf

    @property
    def lower_bound(self) -> float | None:
        """No plan that meets the budget, the rules and the limits is faster."""
        if not self.has_bound:
            return None
        return min(self.rest_bound, self._unconverged_floor, self._least_time)

    def is_proven(self, rank: int = 0) -> bool:
        """Whether no plan outside the ranking beats this one by more than the tolerance."""
        if not self.has_bound or rank >= len(self.plans):
            return False
        bound = min(self.rest_bound, self._unconverged_floor)
        return bound >= self.plans[rank].time * (1.0 - self.tolerance)


def _in_rank_order(plans: list[RankedPlan]) -> list[RankedPlan]:
    waiting, ranked = sorted(plans, key=lambda each: each.time), []
    while waiting:
        tied = 1
        while tied < len(waiting) and waiting[tied].time <= waiting[0].time * (1 + TIE):
            tied += 1
        ranked.append(min(waiting[:tied], key=_thrift))
        waiting.remove(ranked[-1])
    return ranked


def _thrift(ranked: RankedPlan) -> tuple[float, int, bytes]:
    plan = ranked.evaluation.plan
    return ranked.cost, -plan.count(0), plan[::-1]
