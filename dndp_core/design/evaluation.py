"""Solving one plan's user equilibria, no further than the question at hand needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf

from dndp_core.assignment.crew import Crew
from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.design.problem import DesignProblem
from dndp_core.design.warm_starts import Starts
from dndp_core.model.projects import Plan, Sizes
from dndp_core.model.rules import Limit

# A plan solved to this relative gap or tighter counts as exact.
EXACT_GAP = 1e-9
# Plans whose times differ by less than this share are equally good, and the cheaper one wins.
TIE = 1e-7
# An unfinished total is seldom wrong by more than this many times the gap. Only a heuristic.
USUAL_ERROR_PER_GAP = 30.0


@dataclass(frozen=True, slots=True)
class Evaluation:
    plan: Plan
    time: float  # infinite if the plan leaves trips without a path
    floor: float  # proven: the plan's time is no less. Equal to `time` if that is exact
    gap: float
    is_final: bool  # solved as far as asked, or as far as the solver gets
    outcomes: tuple[float, ...] = ()  # by limit
    sizes: Sizes = field(default_factory=dict)  # all of the above holds for these alone
    solves: int = 1  # of each scenario


@dataclass(frozen=True)
class Question:
    """What we need to know of a plan. By default: its exact time."""

    cutoff: float = inf  # nothing more, once it is worse than this
    estimate_gap: float | None = None  # believe that at this gap, without proof

    def is_answered_by(self, known: Evaluation) -> bool:
        if known.is_final:
            return True
        if self.estimate_gap is None:
            return known.floor > self.cutoff
        return self.is_estimated(known.time, known.gap)

    def is_estimated(self, time: float, gap: float) -> bool:
        if self.estimate_gap is None or gap > self.estimate_gap:
            return False
        return time * (1.0 - USUAL_ERROR_PER_GAP * gap) > self.cutoff


EXACT = Question()
Solved = tuple[Evaluation, list[Equilibrium]]


def solve_plan(
    problem: DesignProblem,
    plan: Plan,
    starts: Starts | None,
    gap: float,
    question: Question,
    check_clock: Callable[[], None],
    sizes: Sizes,
    crew: Crew | None = None,
) -> Solved:
    equilibria = [
        Equilibrium(
            model.assignment,
            problem.links(model, plan, sizes),
            starts[index] if starts else None,
            crew=crew,
        )
        for index, model in enumerate(problem.models)
    ]
    floor: float | None = None
    while unfinished := [each for each in equilibria if each.can_approach(gap)]:
        if (floor := _floor_if_answered(problem, equilibria, question)) is not None:
            break
        check_clock()
        for equilibrium in unfinished:
            _step(problem, equilibrium, gap, question)
            if not equilibrium.is_routable:
                return Evaluation(plan, inf, inf, 0.0, True, sizes=sizes), []
    times = tuple(each.total_time() for each in equilibria)
    time, reached = _weighted(problem, times), max(each.gap for each in equilibria)
    if floor is None:
        floor = time if reached <= EXACT_GAP else _floor(problem, equilibria)
    outcomes = tuple(_outcome(limit, equilibria) for limit in problem.limits)
    return Evaluation(plan, time, floor, reached, not unfinished, outcomes, sizes), equilibria


def _step(problem: DesignProblem, equilibrium: Equilibrium, gap: float, question: Question) -> None:
    """Go on until the question may have its answer."""
    if question.cutoff == inf:
        equilibrium.step(gap)
    elif question.estimate_gap is not None:
        is_close = equilibrium.gap <= question.estimate_gap
        equilibrium.step(max(gap, equilibrium.gap / 10 if is_close else question.estimate_gap))
    elif not problem.has_floor:
        equilibrium.step(gap)
    elif len(problem.models) == 1:
        equilibrium.step(gap, question.cutoff / problem.models[0].weight)
    else:
        equilibrium.step(gap, passes=1)


def _floor_if_answered(
    problem: DesignProblem, equilibria: list[Equilibrium], question: Question
) -> float | None:
    gap = max(each.gap for each in equilibria)
    if question.cutoff == inf or gap == inf:
        return None
    if not (problem.has_floor if question.estimate_gap is None else gap <= question.estimate_gap):
        return None
    time = _weighted(problem, [each.total_time() for each in equilibria])
    if question.estimate_gap is not None:
        return _floor(problem, equilibria) if question.is_estimated(time, gap) else None
    # The floor can cost a pass of trees, so first see whether it has a chance.
    if (
        time - _weighted(problem, [each.congestion_doubt() for each in equilibria])
        <= question.cutoff
    ):
        return None
    floor = _floor(problem, equilibria)
    return floor if floor > question.cutoff else None


def _floor(problem: DesignProblem, equilibria: list[Equilibrium]) -> float:
    return _weighted(problem, [each.time_floor() for each in equilibria])


def _weighted(problem: DesignProblem, values: Sequence[float]) -> float:
    return sum(model.weight * value for model, value in zip(problem.models, values, strict=True))


def _outcome(limit: Limit, equilibria: list[Equilibrium]) -> float:
    total = 0.0
    for weight, equilibrium in zip(limit.scenario_weights, equilibria, strict=True):
        traffic = equilibrium.traffic()
        by_link = traffic.times if limit.link_weights is None else limit.link_weights
        total += weight * (limit.class_factors / traffic.demand.pce @ traffic.flows @ by_link)
        total += weight * traffic.transit_time if limit.counts_passengers else 0.0
    return float(total)
