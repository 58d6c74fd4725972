"""Choosing the plan again under each case, with few new equilibria."""

from dataclasses import dataclass
from itertools import chain, product, zip_longest
from math import inf, prod
from typing import NamedTuple

import numpy as np

from dndp_core.design.context import SolverContext
from dndp_core.design.evaluation.equilibria import EXACT, Evaluation
from dndp_core.design.firmness.cases import Case, other_cases
from dndp_core.design.firmness.forecasts import AccountForecasts
from dndp_core.design.firmness.solved_plans import CostRise, SolvedPlans, Valued
from dndp_core.design.ranking import Ranking
from dndp_core.design.refinement import worth_target
from dndp_core.design.search.forecast_errors import ForecastErrors
from dndp_core.design.search.proposals import Proposer
from dndp_core.design.settings import FirmnessSettings
from dndp_core.model.appraisal import Appraisal
from dndp_core.model.projects import Choice, Choices, Plan, built, stacked

# New plans may be this share of those solved before, or on a small network so much work and plans.
PLAN_SHARE, QUICK_WORK, QUICK_PLANS = 0.3, 5e7, 2048
# Up to so many plans, it is no slower to solve them all than to search.
MOST_LISTED = 256
# A plan is tried if it would win when its forecast is so many times its doubt too high.
DOUBTS = 3.0
PLANS_PER_CASE, MOST_ROUNDS = 4, 50
# An option's cost is raised this share of the dearest's beyond where it seems to drop out.
BEYOND = 1e-6


class Rechoice(NamedTuple):
    case: Case
    best: Evaluation | None  # None if no known plan is allowed in this case
    is_settled: bool  # no other plan is forecast to be better


@dataclass(frozen=True)
class Firmness:
    plan: Plan  # the best one under the stated values
    rechoices: list[Rechoice]
    cost_rises: dict[Choice, CostRise]  # of the best plan's options
    is_settled: bool


class Rechooser:
    """For the best plan of the study's own budget, which must have no free capacities."""

    def __init__(
        self, context: SolverContext, appraisal: Appraisal, asked: FirmnessSettings
    ) -> None:
        self._context, self._evaluator, self._ranking = (
            context,
            context.evaluator,
            context.rankings[0],
        )
        self._plan = self._ranking.plans[0].evaluation.plan
        self._stated = Case("stated", None, appraisal, self._ranking.constraints)
        self._cases = list(other_cases(self._stated, context.problem, asked))
        self._options = built(self._plan) if asked.cost_rises else []
        # Only an exact equilibrium tells for certain whether it meets the limits.
        self._target = EXACT if context.problem.limits else worth_target(context, self._ranking)
        # By case, and then by option: whether plans are left that might win there.
        self._is_open = [True] * (len(self._cases) + len(self._options))

    def explore(self) -> None:
        """Solve all plans if they are few, and else those that might win. Raises StopSignal."""
        quick = min(QUICK_WORK / max(self._context.problem.work, 1), QUICK_PLANS)
        plans_left = int(max(PLAN_SHARE * len(self._evaluator.cache), quick))
        counts = self._context.candidates.choice_counts.tolist()
        if prod(counts) <= min(plans_left, MOST_LISTED):
            self._solve_all(stacked(map(bytes, product(*map(range, counts))), len(counts)))
        elif self._is_open:
            self._search(plans_left)

    def _solve_all(self, plans: Choices) -> None:
        allowed = (each.constraints.allowed_among(plans) for each in (self._stated, *self._cases))
        self._evaluator.evaluate(list(dict.fromkeys(map(bytes, chain(*allowed)))), self._target)
        self._is_open = [False] * len(self._is_open)

    def _search(self, plans_left: int) -> None:
        """In rounds, in which every case puts forward its likeliest plans."""
        context, evaluator = self._context, self._evaluator
        forecasts = AccountForecasts(evaluator, context.precision, self._plan)
        proposer = Proposer(context.candidates, forecasts.outcome_units)
        for _ in range(MOST_ROUNDS):
            context.stopping.check_clock()
            solved = self._solved_plans()
            cases = [*self._cases, *(self._past_its_limit(solved, each) for each in self._options)]
            wanted = [self._contenders(each, solved, forecasts, proposer) for each in cases]
            self._is_open = list(map(bool, wanted))
            plans = list(dict.fromkeys(filter(None, chain(*zip_longest(*wanted)))))
            if not plans or plans_left <= 0:
                return
            # Half is kept for the next round, which knows more.
            plans = plans[: max(plans_left // 2, 1)]
            forecasts.learn(evaluator.evaluate(plans, self._target))
            plans_left -= len(plans)

    def findings(self) -> Firmness:
        """From the plans that are precise enough, however far `explore` got."""
        solved = self._solved_plans(must_be_precise=True)
        rechoices = [
            Rechoice(case, solved.best(solved.valued(case)), not is_open)
            for case, is_open in zip(self._cases, self._is_open, strict=False)
        ]
        rises = {option: solved.cost_rise(self._stated, option) for option in self._options}
        return Firmness(self._plan, rechoices, rises, not any(self._is_open))

    def _solved_plans(self, must_be_precise: bool = False) -> SolvedPlans:
        evaluator = self._evaluator
        known = {evaluator.today.plan: evaluator.today} | evaluator.cache
        kept = (
            each
            for plan, each in known.items()
            if not must_be_precise
            or self._target.is_met_by(each)
            or plan == self._plan
            or not any(plan)
        )
        return SolvedPlans(kept, self._ranking.caps, self._context.precision)

    def _past_its_limit(self, solved: SolvedPlans, option: Choice) -> Case | None:
        """A better plan in this case moves the limit: up if it has the option, and else down."""
        rise = solved.cost_rise(self._stated, option).amount
        beyond = BEYOND * (float(self._stated.costs.max()) or 1.0)
        return self._stated.with_cost_rise(option, rise + beyond) if rise < inf else None

    def _contenders(
        self,
        case: Case | None,
        solved: SolvedPlans,
        forecasts: AccountForecasts,
        proposer: Proposer,
    ) -> list[Plan]:
        """Rough plans that may be the best, and then untried ones."""
        if case is None:
            return []
        valued = solved.valued(case)
        ranking = Ranking(self._context.candidates, case.constraints, self._ranking.caps, 1, 0.0)
        ranking.least_plan = self._ranking.least_plan
        if best := solved.best(valued):
            ranking.offer(best, ())
        fit, errors = forecasts.fit_for(case), ForecastErrors(1 + len(ranking.caps), DOUBTS)
        found = proposer.propose(ranking, fit, errors, self._evaluator.cache, PLANS_PER_CASE)
        level = valued.total.min() / forecasts.unit(case)
        found = found.at(np.flatnonzero(found.optimistic_log_times < level).tolist())
        untried = map(bytes, found.best(PLANS_PER_CASE).plans)
        return [*self._rough_rivals(solved, valued)[:PLANS_PER_CASE], *untried]

    def _rough_rivals(self, solved: SolvedPlans, valued: Valued) -> list[Plan]:
        may_win = (valued.total - valued.error <= valued.total.min()) & (valued.total < inf)
        places = np.flatnonzero(may_win)[np.argsort(valued.total[may_win], kind="stable")]
        rivals = (solved.evaluations[place] for place in places)
        return [each.plan for each in rivals if not self._target.is_met_by(each)]
