"""What each project is worth, and in which order to build the chosen ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import copysign, inf

from dndp_core.design.evaluation.equilibria import TIE, Evaluation, Target, user_minutes_of
from dndp_core.design.evaluation.evaluator import Evaluator
from dndp_core.design.evaluation.precision import Precision
from dndp_core.model.conflicts import find_conflicts
from dndp_core.model.projects import Candidates, Choice, Plan, built, with_choice

# How many options are solved again at each step of the build order.
TRIED_AGAIN, TRIED_AGAIN_IF_DEAR = 8, 2

Pair = tuple[Evaluation, Evaluation]  # without an option, and with it


@dataclass(frozen=True)
class Worth:
    """Minutes saved. None is unknown; an infinite value means that one side cuts trips off."""

    alone: float | None  # against today
    in_plan: float | None  # the chosen plan with this option, against the same without the project
    error: float = 0.0  # by which either may be off
    alone_pair: Pair | None = None
    in_plan_pair: Pair | None = None

    @property
    def makes_worse(self) -> bool:
        values = self.alone, self.in_plan
        return any(value is not None and value < -self.error for value in values)


@dataclass(frozen=True)
class BuildStep:
    option: Choice
    evaluation: Evaluation  # of all that is built after this step


def benefit_per_cost(benefit: float, cost: float) -> float:
    if cost > 0.0:
        return benefit / cost
    return copysign(inf, benefit) if benefit else 0.0


def equilibria_needed(candidates: Candidates) -> int:
    """About how many plans the worth and the build order take, beyond those of any method."""
    return int(candidates.choice_counts.sum()) + 2 * len(candidates)


def worth_plans(candidates: Candidates, plan: Plan) -> dict[Choice, tuple[Plan, Plan | None, Plan]]:
    """By option: it alone, `plan` with it (None in a conflict), and `plan` without its project."""
    conflicts = list(find_conflicts(candidates))
    plans = {}
    for project, choice, _ in candidates.options():
        with_it = with_choice(plan, project, choice)
        plans[project, choice] = (
            with_choice(candidates.nothing, project, choice),
            None if any(conflict.arises_in(with_it) for conflict in conflicts) else with_it,
            with_choice(plan, project, 0),
        )
    return plans


def evaluate_worth(evaluator: Evaluator, plan: Plan, target: Target) -> None:
    """The chosen options come first, in case time runs out."""
    plans = worth_plans(evaluator.problem.candidates, plan)
    options = sorted(plans, key=lambda option: plan[option[0]] != option[1])
    evaluator.evaluate([each for option in options for each in plans[option] if each], target)


def known_worth(evaluator: Evaluator, plan: Plan, precision: Precision) -> dict[Choice, Worth]:
    """The worth of every option, as far as the evaluator knows it."""

    def known(plan: Plan | None) -> Evaluation | None:
        found = evaluator.known(plan) if plan else None
        return found if found and (found.is_final or found.gap <= precision.loosest_gap) else None

    def pair(before: Plan, after: Plan | None) -> Pair | None:
        old, new = known(before), known(after)
        return None if old is None or new is None or old.time == new.time == inf else (old, new)

    def saving(both: Pair | None) -> tuple[float | None, float]:
        if both is None:
            return None, 0.0
        old, new = [user_minutes_of(evaluator.problem, each) for each in both]
        errors = (precision.minutes_off(each) for each in both)
        return 0.0 if abs(old - new) <= TIE * min(old, new) else old - new, sum(errors)

    candidates, worth = evaluator.problem.candidates, {}
    for option, (alone, with_it, without) in worth_plans(candidates, plan).items():
        pairs = pair(candidates.nothing, alone), pair(without, with_it)
        by_itself, in_plan = map(saving, pairs)
        worth[option] = Worth(by_itself[0], in_plan[0], max(by_itself[1], in_plan[1]), *pairs)
    return worth


def build_steps(
    evaluator: Evaluator, plan: Plan, target: Target, is_dear: bool
) -> Iterator[BuildStep]:
    """Always build next what then saves most per cost, after the projects that it requires.

    In a long plan, only the options that did best at their last try are tried again.
    """
    candidates = evaluator.problem.candidates
    precedences = [rule for rule in evaluator.problem.rules if rule.is_precedence]
    current, time = candidates.nothing, evaluator.today.time
    yields = dict.fromkeys(built(plan), inf)
    tried_again = TRIED_AGAIN_IF_DEAR if is_dear else TRIED_AGAIN
    while yields:
        larger = {option: with_choice(current, *option) for option in yields}
        ready = [
            option
            for option in sorted(yields, key=lambda option: -yields[option])
            if all(rule.allows(larger[option]) for rule in precedences)
        ]
        # Projects that require each other are never ready; one of them has to come first.
        ready = ready or list(yields)
        tried = ready[: max(tried_again, sum(yields[option] == inf for option in ready))]
        solved = evaluator.evaluate([larger[option] for option in tried], target)
        evaluations = dict(zip(tried, solved, strict=True))
        for option, each in evaluations.items():
            benefit = time - each.time if each.time < inf else -inf
            yields[option] = benefit_per_cost(benefit, candidates.costs[option])
        chosen = max(tried, key=lambda option: yields[option])
        current, time = larger[chosen], evaluations[chosen].time
        del yields[chosen]
        yield BuildStep(chosen, evaluations[chosen])
