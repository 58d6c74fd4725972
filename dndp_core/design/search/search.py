"""The search half of `auto`: fit, evaluate the plans that the fit likes best, and fit again."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from dndp_core.design.evaluation import Question
from dndp_core.design.ranking import SHOWN_PLANS, Ranking
from dndp_core.design.search.proposals import Landscape, propose
from dndp_core.design.search.surrogate import Quadratic, Surrogate
from dndp_core.design.session import Session
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan, stacked, with_choice

PLANS_PER_ROUND = 4
RANDOM_STARTS = 3
# Stop after this many plans per option, and at least so many, that brought no improvement.
PATIENCE_PER_OPTION = 3
LEAST_PATIENCE = 24
# A long survey pauses this often to try whole plans, in case time runs out.
SURVEY_STRIDE = 32


class Search:
    def __init__(self, session: Session) -> None:
        self._session, self._candidates = session, session.candidates
        self._evaluator = session.evaluator
        self.surrogate = Surrogate(self._candidates, self._evaluator.today)
        self._evaluator.listeners.append(lambda evaluation, _: self.surrogate.learn(evaluation))
        self._random = np.random.default_rng(0)
        self._keys = self._random.integers(-(2**63), 2**63 - 1, self._candidates.costs.shape)
        self._option_count = int((self._candidates.choice_counts - 1).sum())
        self._is_surveyed = False

    def run(self, ranking: Ranking, hopes: Floats) -> None:
        """`hopes` [project, choice] is a rough guess of each option's saving, to begin with."""
        if not self._is_surveyed:
            self._survey(ranking, hopes)
            self._is_surveyed = True
        self._follow_surrogate(ranking)

    def polish(self, ranking: Ranking) -> None:
        """Go on until no single addition, removal or swap improves the best plan."""
        polished = None
        while ranking.best and ranking.best is not polished:
            polished, model = ranking.best, self.fit(ranking)
            nearby = self._neighbours(polished.evaluation.plan)
            allowed = [plan for plan in nearby if not ranking.constraints.broken_by(plan)]
            allowed.sort(key=model.time)
            size = self._evaluator.batch_size
            for first in range(0, len(allowed), size):
                self._evaluator.evaluate(allowed[first : first + size], self._exam(ranking))
                if ranking.best is not polished:
                    self._follow_surrogate(ranking)
                    break

    def fit(self, ranking: Ranking) -> Quadratic:
        return self.surrogate.fit(ranking.best.time if ranking.best else None)

    def _survey(self, ranking: Ranking, hopes: Floats) -> None:
        """Evaluate each option alone, and each project left out of the full set."""
        candidates = self._candidates
        yields = hopes / np.maximum(candidates.costs, 1e-9 * candidates.costs.max() + 1e-200)
        options = sorted(((p, c) for p, c, _ in candidates.options()), key=lambda at: -yields[at])
        self._evaluator.evaluate([ranking.constraints.fill(ranking.least_plan, options)])
        alone = [with_choice(candidates.nothing, *option) for option in options]
        everything = candidates.everything
        left_out = [everything, *(with_choice(everything, p, 0) for p in range(len(candidates)))]
        for plans, is_reported in ((alone, True), (left_out, False)):
            stride = max(SURVEY_STRIDE, self._evaluator.batch_size)
            for first in range(0, len(plans), stride):
                part = plans[first : first + stride]
                # A plan that meets the constraints may be the answer, so it needs an exact time.
                rough = [p for p in part if not is_reported and ranking.constraints.broken_by(p)]
                self._evaluator.evaluate(rough, Question(-np.inf, self._session.screening_gap))
                self._evaluator.evaluate([plan for plan in part if plan not in rough])
                self._try_proposals(ranking)

    def _follow_surrogate(self, ranking: Ranking) -> None:
        patience = max(LEAST_PATIENCE, PATIENCE_PER_OPTION * self._option_count)
        fruitless = 0
        while fruitless < patience:
            before = ranking.cutoff
            if not (tried := self._try_proposals(ranking)):
                return
            fruitless = 0 if ranking.cutoff < before else fruitless + tried

    def _try_proposals(self, ranking: Ranking) -> int:
        self._session.allowance.check_clock()
        count = max(PLANS_PER_ROUND, self._option_count // 8, self._evaluator.cluster_threads)
        choices, scores = propose(self._landscape(ranking), self._starts(ranking), count)
        found = [choices[place].tobytes() for place in np.argsort(scores) if scores[place] < np.inf]
        self._evaluator.evaluate(found, self._exam(ranking))
        return len(found)

    def _exam(self, ranking: Ranking) -> Question:
        """An estimate will do for a plan that seems too slow to be shown."""
        shown = max(ranking.wanted, SHOWN_PLANS)
        cutoff = ranking.plans[shown - 1].time if len(ranking.plans) >= shown else np.inf
        return Question(cutoff, self._session.screening_gap)

    def _landscape(self, ranking: Ranking) -> Landscape:
        constraints, count = ranking.constraints, len(self._candidates)
        largest = np.abs(constraints.usage).max(axis=(1, 2))
        scale = 1.0 / np.where(largest > 0.0, largest, 1.0)
        exam = self._exam(ranking)
        known = (plan for plan, each in self._evaluator.cache.items() if exam.is_answered_by(each))
        return Landscape(
            model=self.fit(ranking),
            caps=np.append(0.0, np.array(ranking.caps) / self.surrogate.outcome_units),
            choice_counts=self._candidates.choice_counts,
            usage=np.ascontiguousarray(constraints.usage.transpose(1, 2, 0) * scale),
            at_most=constraints.at_most * scale,
            keys=self._keys,
            seen=np.sort(self._keys[np.arange(count), stacked(known, count)].sum(axis=1)),
        )

    def _starts(self, ranking: Ranking) -> np.ndarray:
        """The best plan, and copies of it with some choices drawn at random."""
        count = len(self._candidates)
        best = ranking.best.evaluation.plan if ranking.best else ranking.least_plan
        starts = stacked([best] * (RANDOM_STARTS + 1), count).copy()
        drawn = self._random.integers(self._candidates.choice_counts, size=starts.shape)
        is_drawn = self._random.random(starts.shape) < min(0.6, 16 / count)
        starts[1:] = np.where(is_drawn, drawn, starts)[1:]
        return starts

    def _neighbours(self, plan: Plan) -> Iterator[Plan]:
        counts = self._candidates.choice_counts
        changes = [(p, c) for p, count in enumerate(counts) for c in range(count) if c != plan[p]]
        for change in changes:
            yield with_choice(plan, *change)
        for one, other in combinations(changes, 2):
            if one[0] != other[0] and (one[1] == 0) != (other[1] == 0):
                yield with_choice(with_choice(plan, *one), *other)
