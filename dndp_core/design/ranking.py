"""The best plans found for one budget, and the bound on all others."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from dndp_core.design.evaluation.equilibria import EXACT_GAP, TIE, Evaluation
from dndp_core.design.evaluation.evaluator import Traffics
from dndp_core.design.problem import Constraints
from dndp_core.model.projects import Candidates
from dndp_core.model.rules import LIMIT_TOLERANCE

SHOWN_PLANS = 5
# Room for plans that tie with a shown one, and may overtake it when the leader changes.
SPARE_PLACES = 20
# Traffic holds all routes, so only the leader and its nearest rival keep theirs.
TRAFFIC_PLACES = 2
# A spread is an estimate, so a limit is in doubt within this many times the spread.
SPREAD_MARGIN = 2.0


@dataclass(frozen=True, eq=False)
class RankedPlan:
    evaluation: Evaluation
    cost: float
    traffic: Traffics

    @cached_property
    def time(self) -> float:
        return self.evaluation.time


class Evidence(NamedTuple):
    """What a search has learnt about the plans that it has not tried. None of it is proven."""

    least_likely_time: float  # no untried plan is likely to be quicker
    plans_tried: int
    plans_since_gain: int
    forecasts_checked: int
    is_settled: bool


class Ranking:
    """Is offered every evaluation, and keeps the best plans within the budget, rules and limits."""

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
        # Proven: no plan is faster than this, except those whose final evaluation was offered.
        self.rest_bound = 0.0
        self.has_bound = False
        self.is_complete = False  # every plan has been evaluated or excluded
        self.evidence: Evidence | None = None
        self._places = max(wanted, SHOWN_PLANS) + SPARE_PLACES
        self.cap_spreads = (0.0,) * len(caps)  # where a cap goes by today's outcome
        self.is_today_ambiguous = False
        # The final evaluation with the lowest floor, of those that leave the time or a limit open.
        self.most_doubtful: Evaluation | None = None
        self._least_final_time = inf

    def offer(self, evaluation: Evaluation, traffic: Traffics, share_off: float = 0.0) -> None:
        """A rough evaluation is ranked too, if it meets the limits even when that much off."""
        if evaluation.time == inf or self.constraints.broken_by(evaluation.plan):
            return
        # Once all plans are dealt with, a rough time can only seem to beat the wanted ones.
        if self.is_complete and not evaluation.is_final and evaluation.time <= self.cutoff:
            return
        is_open = evaluation.floor < evaluation.time or self.doubtful_limits(evaluation)
        if evaluation.is_final and is_open and evaluation.floor < self._doubtful_floor:
            self.most_doubtful = evaluation
        former = next((e for e in self.plans if e.evaluation.plan == evaluation.plan), None)
        is_allowed = not self.broken_limits(evaluation, 0.0 if evaluation.is_final else share_off)
        if former and not _supersedes(evaluation, is_allowed, former.evaluation):
            return
        others = [each for each in self.plans if each is not former]
        if not is_allowed:
            self.plans = others
            return
        if evaluation.is_final:
            self._least_final_time = min(self._least_final_time, evaluation.time)
        if former is None and evaluation.time > self._dropping_time(evaluation.is_final):
            return
        cost = self.candidates.cost(evaluation.plan, evaluation.sizes)
        self.plans = self._trimmed(_in_rank_order([*others, RankedPlan(evaluation, cost, traffic)]))
        for place, each in enumerate(self.plans[TRAFFIC_PLACES:], TRAFFIC_PLACES):
            if each.traffic:
                self.plans[place] = replace(each, traffic=())

    def update(self, evaluation: Evaluation, traffic: Traffics = ()) -> None:
        """Take this for what is known of a plan, if that plan is ranked at these sizes."""
        for each in self.plans:
            known = each.evaluation
            if (known.plan, known.sizes) == (evaluation.plan, evaluation.sizes):
                own_traffic = traffic or (each.traffic if known.time == evaluation.time else ())
                self.plans.remove(each)
                self.offer(evaluation, own_traffic)
                return

    def _dropping_time(self, is_final: bool) -> float:
        times = [each.time for each in self.plans if each.evaluation.is_final or not is_final]
        return times[self._places - 1] * (1 + TIE) if len(times) >= self._places else inf

    def _trimmed(self, ranked: list[RankedPlan]) -> list[RankedPlan]:
        """A rough time may be too low, so only final ones can push a final one out."""
        first, rest = ranked[: self._places], ranked[self._places :]
        room = sum(not each.evaluation.is_final for each in first)
        return first + [each for each in rest if each.evaluation.is_final][:room]

    def broken_limits(self, evaluation: Evaluation, share_off: float = 0.0) -> list[int]:
        """With the outcomes raised by that share."""
        return [
            index
            for index, (value, cap) in enumerate(zip(evaluation.outcomes, self.caps, strict=False))
            if value + share_off * abs(value) > cap + LIMIT_TOLERANCE * abs(cap)
        ]

    def doubtful_limits(self, evaluation: Evaluation) -> list[int]:
        """Those that the plan may meet in one equilibrium and break in another."""
        spreads = zip(evaluation.outcome_spreads, self.cap_spreads, strict=False)
        return [
            index
            for index, (own, of_cap) in enumerate(spreads)
            if abs(evaluation.outcomes[index] - self.caps[index]) < SPREAD_MARGIN * (own + of_cap)
        ]

    @property
    def _doubtful_floor(self) -> float:
        return self.most_doubtful.floor if self.most_doubtful else inf

    @property
    def is_held_up_by_doubt(self) -> bool:
        """Whether a plan that is unconverged or ambiguous might be better than the best."""
        return self._doubtful_floor < (self.best.time * (1 - self.tolerance) if self.best else inf)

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
        return self.rest_bound == inf and not self.plans and not self.is_held_up_by_doubt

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
        least_time = min((each.time for each in self.plans[:1]), default=inf)
        return min(self.rest_bound, self._doubtful_floor, self._least_final_time, least_time)

    @property
    def is_settled(self) -> bool:
        """Whether more time is unlikely to find a better plan."""
        if self.best is None:
            return False
        evidence = self.standing_evidence
        has_sized_all = self.is_complete and self.candidates.has_free_sizes
        return self.is_proven() or has_sized_all or bool(evidence and evidence.is_settled)

    @property
    def estimated_regret(self) -> float | None:
        """The minutes that a better plan might still save. The search knows nothing of sizes."""
        best, bound, evidence = self.best, self.lower_bound, self.standing_evidence
        if best is None:
            return None
        if self.is_proven() and bound is not None:
            return best.time - bound
        if evidence is None or self.candidates.has_free_sizes:
            return None
        return max(best.time - max(evidence.least_likely_time, bound or 0.0), 0.0)

    @property
    def standing_evidence(self) -> Evidence | None:
        """Evidence falls once a plan turns up that it held to be unlikely."""
        evidence, best = self.evidence, self.best
        if evidence is None or best is None:
            return None
        return evidence if best.time * (1.0 + TIE) >= evidence.least_likely_time else None

    def is_proven(self, rank: int = 0) -> bool:
        """Whether no plan outside the ranking beats this one by more than the tolerance."""
        if not self.has_bound or rank >= len(self.plans):
            return False
        if self.is_today_ambiguous or not all(map(self._is_sure, self.plans[: rank + 1])):
            return False
        bound = min(self.rest_bound, self._doubtful_floor)
        return bound >= self.plans[rank].time * (1.0 - self.tolerance)

    def _is_sure(self, ranked: RankedPlan) -> bool:
        known = ranked.evaluation
        is_exact = known.is_final and known.gap <= EXACT_GAP
        is_unique = known.time_spread <= self.tolerance * known.time
        return is_exact and is_unique and not self.doubtful_limits(known)


def _supersedes(new: Evaluation, is_allowed: bool, old: Evaluation) -> bool:
    """Of two evaluations of one plan: the one with the better sizes, or else the more precise."""
    if new.sizes != old.sizes and old.is_final:
        return is_allowed and new.is_final and new.time <= old.time
    return new.is_final or new.gap <= old.gap


def _in_rank_order(plans: list[RankedPlan]) -> list[RankedPlan]:
    waiting, ranked = sorted(plans, key=lambda each: each.time), []
    while waiting:
        tied = 1
        while tied < len(waiting) and waiting[tied].time <= waiting[0].time * (1 + TIE):
            tied += 1
        ranked.append(min(waiting[:tied], key=_thrift) if tied > 1 else waiting[0])
        waiting.remove(ranked[-1])
    return ranked


def _thrift(ranked: RankedPlan) -> tuple[float, int, bytes]:
    plan = ranked.evaluation.plan
    return ranked.cost, -plan.count(0), plan[::-1]
