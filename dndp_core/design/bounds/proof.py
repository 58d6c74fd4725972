"""The proof half of `auto`: exclude every other plan, by a cut or by its own equilibrium."""

from collections import deque
from collections.abc import Callable
from math import inf

import numpy as np

from dndp_core.design.bounds.blend import Blend
from dndp_core.design.bounds.cuts import Cut, Relaxation
from dndp_core.design.bounds.walk import Threshold, Walk
from dndp_core.design.evaluation import Question
from dndp_core.design.evaluator import BATCH_SIZE
from dndp_core.design.ranking import Ranking
from dndp_core.design.session import Session
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan, with_choice

import os

# Each walk closes this share of the gap left by the cuts alone, so that a run that is stopped
# has gained something. Plans that one walk has settled cost the next nothing.
WALK_SHARES = eval(os.environ.get("WS", "(0.5, 0.8, 1.0)"))
CUT_MARGIN = float(os.environ.get("CM", 0.003))
KEPT_CUTS = 2000
# Blending ends after so many rounds in a row have each closed less than this share of the gap.
BLEND_PATIENCE = 6
BLEND_PROGRESS = 0.01
MAX_BLEND_ROUNDS = 200
# Cuts that decide the reported bound come from a tighter system optimum.
ROOT_GAP = 1e-5


class Proof:
    """Cuts hold for every budget, so one proof serves a whole sweep."""

    def __init__(self, session: Session) -> None:
        self._session, self._candidates = session, session.candidates
        self._evaluator, self._allowance = session.evaluator, session.allowance
        self._relaxation = Relaxation(session.problem, session.allowance.is_time_up)
        self._root_cuts: dict[Plan, Cut] = {}
        self._walk_cuts: deque[Cut] = deque(maxlen=KEPT_CUTS)

    def first_bounds(self) -> Floats:
        """Bound all rankings, however little time is left. Returns what each option may save."""
        today = self._root_cut(self._candidates.nothing)
        if not self._allowance.is_time_up():
            self._root_cut(self._candidates.everything)
        for ranking in self._session.rankings:
            self._bound_by(ranking, list(self._root_cuts.values()))
        return -today.terms if today else self._candidates.empty_table()

    def tighten(self, ranking: Ranking) -> None:
        """Raise the bound as far as it goes without looking at plans one by one."""
        if ranking.best:
            self._root_cut(ranking.best.evaluation.plan)
        blend = Blend(self._candidates, ranking.constraints, self._evaluator.today.time)
        for cut in self._root_cuts.values():
            blend.add(cut)
        fruitless, random = 0, np.random.default_rng(0)
        for _ in range(MAX_BLEND_ROUNDS):
            if (blended := blend.solve()) is None:
                return
            before = ranking.rest_bound
            self._bound_by(ranking, [blended[0]])
            self._allowance.check_clock()
            gap = min(ranking.cutoff, self._evaluator.today.time) - before
            fruitless = 0 if ranking.rest_bound - before > BLEND_PROGRESS * gap else fruitless + 1
            if fruitless >= BLEND_PATIENCE or ranking.rest_bound >= ranking.cutoff:
                return
            plan = _rounded(blended[1], random)
            if plan not in self._root_cuts and (found := self._root_cut(plan)):
                blend.add(found)

    def complete(self, ranking: Ranking, guess_time: Callable[[Plan], float]) -> None:
        """Look at all plans. `guess_time` decides only how each is dealt with, never whether."""
        walk = Walk(self._candidates, ranking.constraints, self._order(guess_time, ranking))
        for cut in (*self._walk_cuts, *self._root_cuts.values()):
            walk.add_cut(cut.constant, cut.terms)
        start = ranking.rest_bound
        for share in WALK_SHARES:
            is_last = share == 1.0 or ranking.cutoff == inf
            level = inf if is_last else start + share * (ranking.cutoff - start)
            ranking.raise_bound(self._walk(walk, ranking, level, guess_time))
            self._session.report()
            if is_last:
                break
        ranking.is_complete = True

    def _walk(
        self, walk: Walk, ranking: Ranking, level: float, guess_time: Callable[[Plan], float]
    ) -> float:
        """Settle all plans bounded at `level` or less; return a bound on the plans not ranked."""
        walk.restart()
        optimum_share = self._optimum_share(ranking)
        least, waiting = inf, []
        while not walk.is_finished:
            self._allowance.check_clock()
            threshold = _threshold(ranking, level)
            for plan in walk.next_plans(1, threshold):
                known = self._evaluator.cache.get(plan)
                is_settled = known and Question(ranking.cutoff).is_answered_by(known)
                if not is_settled:
                    hope = optimum_share * (known.time if known else guess_time(plan))
                    if hope > threshold.time * (1.0 + CUT_MARGIN):
                        bound = self._cut_into(walk, plan)
                        if bound > threshold.time:
                            least = min(least, bound)
                            continue
                waiting.append(plan)
            if len(waiting) >= BATCH_SIZE or walk.is_finished:
                evaluations = self._evaluator.evaluate(waiting, Question(ranking.cutoff))
                least = min([least, *(each.floor for each in evaluations if not each.is_final)])
                waiting = []
            self._session.report()
        return min(least, walk.least_skipped)

    def _cut_into(self, walk: Walk, plan: Plan) -> float:
        """Add the plan's own cut to the walk, and return its bound on that plan."""
        cut = self._relaxation.cut_at(plan)
        if cut is None:
            return -inf
        walk.add_cut(cut.constant, cut.terms)
        self._walk_cuts.append(cut)
        return cut.at(plan)

    def _root_cut(self, plan: Plan) -> Cut | None:
        if plan not in self._root_cuts and (cut := self._relaxation.cut_at(plan, ROOT_GAP)):
            self._root_cuts[plan] = cut
        return self._root_cuts.get(plan)

    def _bound_by(self, ranking: Ranking, cuts: list[Cut]) -> None:
        walk = Walk(self._candidates, ranking.constraints, np.arange(len(self._candidates)), 2)
        ranking.raise_bound(0.0)
        for cut in cuts:
            walk.add_cut(cut.constant, cut.terms)
            ranking.raise_bound(walk.root_bound())
        self._session.report()

    def _optimum_share(self, ranking: Ranking) -> float:
        """About what share of a plan's time its system optimum takes."""
        known = ranking.best.evaluation if ranking.best else self._evaluator.today
        cut = self._root_cut(known.plan)
        return cut.at(known.plan) / known.time if cut and known.time else 0.0

    def _order(self, guess_time: Callable[[Plan], float], ranking: Ranking) -> np.ndarray:
        """Decide first the projects that matter most."""
        plan = ranking.best.evaluation.plan if ranking.best else self._candidates.nothing
        spreads = [
            np.ptp([guess_time(with_choice(plan, project, choice)) for choice in range(count)])
            for project, count in enumerate(self._candidates.choice_counts)
        ]
        return np.argsort(np.negative(spreads), kind="stable")


def _threshold(ranking: Ranking, level: float) -> Threshold:
    last = ranking.last_wanted
    if last is None:
        return Threshold(level)
    # A hair inside the tolerance, so that rounding cannot undo the proof.
    tie_time = last.time * (1.0 - 0.999 * ranking.tolerance)
    return Threshold(min(level, ranking.cutoff), tie_time, last.cost)


def _rounded(shares: Floats, random: np.random.Generator) -> Plan:
    """A whole plan near a fractional one. It need not be affordable: its cut holds anyway."""
    is_built = 1.0 - shares[:, 0] > random.uniform(0.01, 0.6)
    return bytes(np.where(is_built, shares[:, 1:].argmax(axis=1) + 1, 0).tolist())
