"""The proof half of `auto`: exclude every other plan, by a cut or by its own equilibrium."""

from math import inf, prod

import numpy as np

from dndp_core.design.bounds.aggregation import CutAggregation
from dndp_core.design.bounds.cuts import RELAXATION_GAP, Cut, relaxation_for
from dndp_core.design.bounds.enumerator import PlanEnumerator
from dndp_core.design.bounds.exclusion import Exclusion, Guess
from dndp_core.design.bounds.plan_count import count_plans_under
from dndp_core.design.bounds.transit_floor import passengers_only_floor
from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.equilibria import EXACT
from dndp_core.design.ranking import Ranking
from dndp_core.design.refinement import refine_leaders
from dndp_core.design.search.quadratic import Quadratic
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.projects import Plan, with_choice

# Before the last enumeration, others close these shares of the gap, so that a run that is stopped
# has gained something. Plans that one has dealt with cost the next nothing.
GAP_SHARES = (0.4, 0.7)
# Aggregation ends after so many rounds in a row have each closed less than this share of the gap.
AGGREGATION_PATIENCE = 6
AGGREGATION_PROGRESS = 0.01
MAX_AGGREGATION_ROUNDS = 200
# Cuts that decide the reported bound come from a tighter system optimum, unless that is dear.
ROOT_GAP = 1e-5
# Where precision is dear, to rule a plan out takes about this many times as long as to estimate it.
DEAR_PROOF_PACE = 4.0
# A proof that would take more seconds than this is out of reach, whatever the time limit.
LONGEST_REACH = 3600.0
# A proof is quick with at most so many plans, and so many times the problem's `work`.
QUICK_PLANS, QUICK_WORK = 2048, 5e7


class Proof:
    """Cuts hold for every budget, so one proof serves a whole sweep."""

    def __init__(self, context: SolverContext) -> None:
        self._context, self._candidates = context, context.candidates
        self._evaluator, self._stopping = context.evaluator, context.stopping
        self._relaxation = relaxation_for(context)
        self._floor = sum(m.weight * passengers_only_floor(m) for m in context.problem.models)
        self._root_cuts: dict[Plan, Cut] = {}
        self._plan_count = min(prod(self._candidates.choice_counts.tolist()), 10**100)

    def first_bounds(self) -> Floats:
        """Bound all rankings, however little time is left. Returns what each option may save."""
        nothing = self._candidates.nothing
        if self._context.problem.is_large:
            self._relaxation.start_from(nothing, self._evaluator.starts_near(nothing))
        today = self._root_cut(nothing)
        for ranking in self._context.rankings:
            self._bound_by(ranking, list(self._root_cuts.values()))
        return -today.terms if today else self._candidates.empty_table()

    def tighten(self, ranking: Ranking, is_thorough: bool) -> None:
        """Raise the bound without looking at plans one by one: once, or as far as it goes."""
        self._stopping.check_clock()
        if ranking.best:
            self._root_cut(ranking.best.evaluation.plan)
        if is_thorough:
            self._root_cut(self._candidates.everything)
        aggregation = CutAggregation(
            self._candidates, ranking.constraints, self._evaluator.today.time
        )
        for cut in self._root_cuts.values():
            aggregation.add(cut)
        fruitless, random = 0, np.random.default_rng(0)
        for _ in range(MAX_AGGREGATION_ROUNDS):
            if (aggregate := aggregation.solve()) is None:
                return
            before = ranking.rest_bound
            self._bound_by(ranking, [aggregate[0]])
            if not is_thorough:
                return
            self._stopping.check_clock()
            gap = min(ranking.cutoff, self._evaluator.today.time) - before
            fruitless = (
                0 if ranking.rest_bound - before > AGGREGATION_PROGRESS * gap else fruitless + 1
            )
            if fruitless >= AGGREGATION_PATIENCE or ranking.rest_bound >= ranking.cutoff:
                return
            plan = _rounded(aggregate[1], random)
            if plan not in self._root_cuts and (found := self._root_cut(plan)):
                aggregation.add(found)

    def is_quick(self) -> bool:
        """Whether there are so few plans that to solve them all would take a moment."""
        quick = min(QUICK_WORK / max(self._context.problem.work, 1), QUICK_PLANS, self._plans_left)
        return self._plan_count <= quick

    def is_in_reach(self, ranking: Ranking, guess: Quadratic) -> bool:
        """Whether the plans that no cut can exclude could all be solved in the time left."""
        if ranking.best is None or ranking.cutoff == inf:
            return True
        pace = self._evaluator.seconds_per_plan
        pace *= DEAR_PROOF_PACE if self._context.precision.is_dear else 1.0
        seconds = min(self._stopping.seconds_left, LONGEST_REACH)
        reach = min(seconds / max(pace, 1e-9), self._plans_left)
        if self._plan_count <= reach:
            return True
        # A cut is no higher than a plan's system optimum.
        level = ranking.cutoff / (self._optimum_share(ranking) or 1e-9)
        return count_plans_under(level, guess, ranking) <= reach

    def complete(self, ranking: Ranking, guess_time: Guess) -> None:
        """Look at all plans. `guess_time` decides only how each is dealt with, never whether."""
        refine_leaders(self._context, ranking, ranking.wanted, EXACT)
        enumerator = PlanEnumerator(self._candidates, ranking.constraints, self._order(guess_time))
        share = self._optimum_share(ranking)
        for cut in (*self._relaxation.latest_cuts, *self._root_cuts.values()):
            enumerator.add_cut(cut.constant, cut.terms)
        exclusion = Exclusion(
            self._context, ranking, enumerator, self._relaxation, guess_time, share
        )
        start = ranking.rest_bound
        for share in GAP_SHARES if ranking.cutoff < inf else ():
            ranking.bound_the_rest(
                exclusion.exclude_up_to(start + share * (ranking.cutoff - start))
            )
        ranking.conclude(exclusion.exclude_up_to(inf))

    @property
    def _plans_left(self) -> float:
        return self._stopping.equilibria_left / len(self._context.problem.scenarios)

    def _root_cut(self, plan: Plan) -> Cut | None:
        gap = RELAXATION_GAP if self._context.precision.is_dear else ROOT_GAP
        if plan not in self._root_cuts and (cut := self._relaxation.cut_at(plan, gap)):
            self._root_cuts[plan] = cut
        return self._root_cuts.get(plan)

    def _bound_by(self, ranking: Ranking, cuts: list[Cut]) -> None:
        enumerator = PlanEnumerator(
            self._candidates, ranking.constraints, np.arange(len(self._candidates)), 2
        )
        ranking.raise_bound(self._floor)
        for cut in cuts:
            enumerator.add_cut(cut.constant, cut.terms)
            ranking.raise_bound(enumerator.root_bound())
        self._context.report()

    def _optimum_share(self, ranking: Ranking) -> float:
        """About what share of a plan's time its system optimum takes."""
        known = ranking.best.evaluation if ranking.best else self._evaluator.today
        cut = self._root_cut(known.plan)
        return cut.at(known.plan) / known.time if cut and known.time else 0.0

    def _order(self, guess_time: Guess) -> Ints:
        """Decide first the projects that the others can least stand in for."""
        plan = self._candidates.everything
        spreads = [
            np.ptp([guess_time(with_choice(plan, project, choice)) for choice in range(count)])
            for project, count in enumerate(self._candidates.choice_counts)
        ]
        return np.argsort(np.negative(spreads), kind="stable")


def _rounded(shares: Floats, random: np.random.Generator) -> Plan:
    """A whole plan near a fractional one. It need not be affordable: its cut holds anyway."""
    is_built = 1.0 - shares[:, 0] > random.uniform(0.01, 0.6)
    return bytes(np.where(is_built, shares[:, 1:].argmax(axis=1) + 1, 0).tolist())
