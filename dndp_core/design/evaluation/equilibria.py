"""Solving one plan's user equilibria, no further than the purpose at hand needs."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf, sqrt
from typing import NamedTuple

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.threads import ThreadPool
from dndp_core.assignment.traffic import Traffic
from dndp_core.design.evaluation.accounts import accounts_of, responding_minutes
from dndp_core.design.evaluation.ties import judged_traffic, outcome_in
from dndp_core.design.evaluation.warm_starts import Starts
from dndp_core.design.problem import DesignProblem, ScenarioModel
from dndp_core.design.stopping import StopSignal
from dndp_core.model.appraisal import Accounts
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Plan, Sizes

# A plan solved to this relative gap or tighter counts as exact.
EXACT_GAP = 1e-9
# Plans whose times differ by less than this share are equally good, and the cheaper one wins.
TIE = 1e-7
# Up to this share of ambiguity, a time is that of the even split. With more, the floor is the least
# that any equilibrium could have.
SLIGHT_SPREAD = 5e-6
# An unfinished total is seldom off by more than this share times the root of the gap, and near the
# end than this many times the gap. Only heuristics.
USUAL_ERROR_SCALE, USUAL_ERROR_PER_GAP = 0.15, 400.0
# A solve measures its own earlier errors from this gap down, once it has gone so much further.
MEASURED_FROM_GAP, MEASURED_AFTER = 1e-4, 10.0


@dataclass(frozen=True, slots=True)
class Evaluation:
    plan: Plan
    time: float  # infinite if the plan leaves trips without a path
    floor: float  # proven: the plan's time is no less. Equal to `time` if that is exact
    gap: float
    is_final: bool  # solved to the run's tightest gap, or as far as the solver gets
    outcomes: tuple[float, ...] = ()  # by limit
    sizes: Sizes = field(default_factory=dict)  # all of the above holds for these alone
    solves: int = 1  # of each scenario
    # The most that the total was off on the way here, as a share over the root of the gap then.
    error_scale: float | None = None
    # About how far other equilibria differ in the time, then in each outcome. Empty if none do.
    spreads: tuple[float, ...] = ()
    charge: float = 0.0  # the part of its time and floor that stands for its projects' costs
    accounts: tuple[Accounts, ...] = ()  # by scenario, where the study is appraised
    # Where demand responds: `Traffic.total_time` and `user_time`, by the study's own weights.
    minutes: tuple[float, ...] = ()

    @property
    def time_spread(self) -> float:
        return self.spreads[0] if self.spreads else 0.0

    @property
    def outcome_spreads(self) -> tuple[float, ...]:
        """Endless if the equilibrium did not converge, although it was solved to the end."""
        if self.is_final and self.gap > EXACT_GAP:
            return (inf,) * len(self.outcomes)
        return self.spreads[1:] or (0.0,) * len(self.outcomes)


def minutes_of(problem: DesignProblem, evaluation: Evaluation) -> float:
    """The travel time alone, by the study's own weights."""
    if evaluation.minutes:
        return evaluation.minutes[0]
    if not (problem.seeks_npv and evaluation.accounts):
        return evaluation.time
    pairs = zip(problem.scenarios, evaluation.accounts, strict=True)
    return sum(scenario.weight * own.minutes for scenario, own in pairs)


def user_minutes_of(problem: DesignProblem, evaluation: Evaluation) -> float:
    """What they fall by is the users' benefit, which with fixed demand is the time saved."""
    return evaluation.minutes[1] if evaluation.minutes else minutes_of(problem, evaluation)


def likely_error(gap: float, error_scale: float) -> float:
    """The share by which a total at this gap may be off. An estimate, and zero if it is exact."""
    return 0.0 if gap <= EXACT_GAP else min(USUAL_ERROR_PER_GAP * gap, error_scale * sqrt(gap))


@dataclass(frozen=True)
class Target:
    """How far a plan must be solved. By default: to its exact time."""

    cutoff: float = inf  # nothing more, once it is worse than this
    estimate_gap: float | None = None  # believe that at this gap, without proof
    finest_gap: float = 0.0  # an estimate at this gap will do for any plan
    error_scale: float = USUAL_ERROR_SCALE  # as in `likely_error`
    is_required: bool = False  # if time runs out, any flows that hold all trips will do
    is_shown: bool = False  # its flows go into the result, so they must be the unique ones

    def is_met_by(self, known: Evaluation) -> bool:
        if known.is_final:
            return True
        if self.estimate_gap is None:
            return known.floor > self.cutoff
        return self.is_estimated(known.time, known.gap)

    def is_estimated(self, time: float, gap: float) -> bool:
        if self.estimate_gap is None or gap > self.estimate_gap:
            return False
        is_worse = time * (1.0 - likely_error(gap, self.error_scale)) > self.cutoff
        return is_worse or gap <= self.finest_gap


def at_gap(gap: float) -> Target:
    """The time at this gap, whatever it turns out to be."""
    return Target(-inf, gap, gap) if gap > EXACT_GAP else EXACT


EXACT = Target()
Solved = tuple[Evaluation, list[Equilibrium]]


def solve_plan(
    problem: DesignProblem,
    plan: Plan,
    starts: Starts | None,
    gap: float,
    target: Target,
    check_clock: Callable[[], None],
    sizes: Sizes,
    pool: ThreadPool | None = None,
) -> Solved:
    equilibria = [
        model.equilibrium(
            problem.links(model, plan, sizes),
            starts[index] if starts else None,
            pool,
            is_today=not any(plan),
        )
        for index, model in enumerate(problem.models)
    ]
    judge = _Judge(problem, equilibria, target, check_clock, problem.charge(plan, sizes))
    floor: float | None = None
    trail: list[tuple[float, float]] = []
    while unfinished := [each for each in equilibria if each.can_approach(gap)]:
        reached = max(each.gap for each in equilibria)
        if (floor := _floor_if_met(problem, equilibria, reached, target, judge)) is not None:
            break
        try:
            check_clock()
        except StopSignal:
            if not target.is_required:
                raise
            if reached < inf:
                break
        if problem.is_large and target.estimate_gap and reached <= MEASURED_FROM_GAP:
            trail.append((reached, judge.time()))
        for equilibrium in unfinished:
            _step(problem, equilibrium, gap, target, judge.charge)
            if not equilibrium.is_routable:
                return Evaluation(plan, inf, inf, 0.0, True, sizes=sizes), []
    for equilibrium in equilibria if problem.counts_links and not unfinished else ():
        with suppress(*[StopSignal] * target.is_required):
            equilibrium.settle_flows(check_clock)
    time, outcomes, spreads, accounts, minutes = judge.verdict()
    reached = max(each.gap for each in equilibria)
    if floor is None:
        spread = spreads[0] if spreads else 0.0
        is_exact = reached <= EXACT_GAP and spread <= SLIGHT_SPREAD * time
        floor = time - spread if is_exact else judge.floor()
    more = outcomes, sizes, 1, _error_scale(trail, reached, time), spreads, judge.charge
    in_full = accounts, minutes
    return Evaluation(
        plan, time, min(floor, time), reached, not unfinished, *more, *in_full
    ), equilibria


class _Verdict(NamedTuple):
    """Fields of an `Evaluation`."""

    time: float
    outcomes: tuple[float, ...] = ()
    spreads: tuple[float, ...] = ()
    accounts: tuple[Accounts, ...] = ()
    minutes: tuple[float, ...] = ()


class _Judge:
    """Measures a plan's equilibria as they stand, with their ties resolved where that matters."""

    def __init__(
        self,
        problem: DesignProblem,
        equilibria: list[Equilibrium],
        target: Target,
        check_clock: Callable[[], None],
        charge: float,
    ) -> None:
        self.charge = charge
        self._problem, self._equilibria, self._target = problem, equilibria, target
        self._given = problem.limits, check_clock, target.is_required

    def raw_time(self) -> float:
        """With the ties as they fell."""
        equilibria = self._equilibria
        if self._problem.response:
            return self._time_of([each.traffic() for each in equilibria])
        flows = [each.flows for each in equilibria] if self._problem.seeks_npv else []
        time = self._with_charges([each.total_time() for each in equilibria], flows)
        return time + self._operation(each.traffic() for each in equilibria)

    def time(self) -> float:
        if not self._problem.may_go_by_ties:
            return self.raw_time()
        return self._time_of([each for each, _ in self._judged(False)])

    def floor(self) -> float:
        pairs = zip(self._equilibria, self._problem.models, strict=True)
        return self._with_charges([_floor_of(own, m) for own, m in pairs], [])

    def verdict(self) -> _Verdict:
        problem, is_shown = self._problem, self._target.is_shown
        is_plain = not (problem.limits or problem.appraisal or problem.response)
        if is_plain and not (problem.may_go_by_ties or is_shown):
            return _Verdict(self.time())
        traffics, spreads = zip(*self._judged(is_shown), strict=True)
        weights = [[model.weight for model in problem.models]]
        weights += [limit.scenario_weights.tolist() for limit in problem.limits]
        totals = tuple(map(_sum_of_counted, weights, zip(*spreads, strict=True)))
        outcomes = tuple(
            _sum_of_counted(own, [outcome_in(limit, each) for each in traffics])
            for limit, own in zip(problem.limits, weights[1:], strict=True)
        )
        in_full = accounts_of(problem, traffics), responding_minutes(problem, traffics)
        return _Verdict(self._time_of(traffics), outcomes, totals if any(totals) else (), *in_full)

    def _time_of(self, traffics: Sequence[Traffic]) -> float:
        pairs = zip(traffics, self._problem.models, strict=True)
        times = [each.social_time + model.surplus_offset for each, model in pairs]
        return self._with_charges(times, [each.flows for each in traffics]) + self._operation(
            traffics
        )

    def _operation(self, traffics: Iterable[Traffic]) -> float:
        """The charge for bus-hours. Without one, the traffics are not asked for."""
        if self._problem.models[0].operator is None:
            return 0.0
        pairs = zip(self._problem.models, traffics, strict=True)
        return sum(m.weight * m.operator.charge(own) for m, own in pairs if m.operator)

    def _with_charges(self, times: list[float], flows: list[Floats]) -> float:
        charged = zip(self._problem.models, flows, strict=False)
        on_links = sum(model.weight * model.link_charge(own) for model, own in charged)
        return _weighted(self._problem, times) + on_links + self.charge

    def _judged(self, is_shown: bool) -> list[tuple[Traffic, list[float]]]:
        values = self._problem.appraisal.values if self._problem.appraisal else None
        return [
            judged_traffic(each, *self._given, is_shown, EXACT_GAP, values, model.link_charge)
            for each, model in zip(self._equilibria, self._problem.models, strict=True)
        ]


def _floor_of(equilibrium: Equilibrium, model: ScenarioModel) -> float:
    links = model.operator.as_passengers(equilibrium.loads.links) if model.operator else None
    return equilibrium.time_floor(model.uncounted_bias, links)


def _sum_of_counted(weights: Sequence[float], values: Sequence[float]) -> float:
    """A value without weight may be endless."""
    return sum(weight * value for weight, value in zip(weights, values, strict=True) if weight)


def _error_scale(trail: list[tuple[float, float]], gap: float, time: float) -> float | None:
    """`trail` holds the gaps and totals before each step."""
    earlier = [(was, total) for was, total in trail if was > MEASURED_AFTER * gap and time > 0.0]
    return max((abs(total / time - 1.0) / sqrt(was) for was, total in earlier), default=None)


def _step(
    problem: DesignProblem, equilibrium: Equilibrium, gap: float, target: Target, charge: float
) -> None:
    """Go on until the target may be met."""
    if target.estimate_gap is not None:
        is_close = equilibrium.gap <= target.estimate_gap
        aim = equilibrium.gap / 10 if is_close else target.estimate_gap
        equilibrium.step(max(gap, aim, min(target.finest_gap, equilibrium.gap / 2)))
    elif target.cutoff == inf or not problem.has_floor:
        equilibrium.step(gap)
    elif len(problem.models) == 1 and not problem.models[0].has_charges:
        equilibrium.step(gap, (target.cutoff - charge) / problem.models[0].weight)
    else:
        equilibrium.step(gap, passes=1)


def _floor_if_met(
    problem: DesignProblem, equilibria: list[Equilibrium], gap: float, target: Target, judge: _Judge
) -> float | None:
    if target.estimate_gap is not None:
        is_estimated = gap <= target.estimate_gap and target.is_estimated(judge.time(), gap)
        return judge.floor() if is_estimated else None
    if target.cutoff == inf or gap == inf or not problem.has_floor:
        return None
    # The floor can cost a pass of trees, so first see whether it has a chance.
    doubt = _weighted(problem, [each.congestion_doubt() for each in equilibria])
    if judge.raw_time() - doubt <= target.cutoff:
        return None
    floor = judge.floor()
    return floor if floor > target.cutoff else None


def _weighted(problem: DesignProblem, values: Sequence[float]) -> float:
    return sum(model.weight * value for model, value in zip(problem.models, values, strict=True))
