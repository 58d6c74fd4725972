"""What each project is worth, and in which order to build the chosen ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import copysign, inf

from dndp_core.design.evaluation import TIE, Evaluation
from dndp_core.design.evaluator import Evaluator
from dndp_core.model.conflicts import find_conflicts
from dndp_core.model.projects import Candidates, Choice, Plan, built, with_choice

TRIED_AGAIN = 8


@dataclass(frozen=True)
class Worth:
    """Minutes saved. None is unknown; an infinite value means that one side cuts trips off."""

    alone: float | None  # against today
    in_plan: float | None  # the chosen plan with this option, against the same without the project

    @property
    def makes_worse(self) -> bool:
        return any(value is not None and value < 0.0 for value in (self.alone, self.in_plan))


@dataclass(frozen=True)
class BuildStep:
    option: Choice
    evaluation: Evaluation  # of all that is built after this step


def benefit_per_cost(benefit: float, cost: float) -> float:
    if cost > 0.0:
        return benefit / cost
    return copysign(inf, benefit) if benefit else 0.0


def equilibria_needed(candidates: Candidates) -> int:
    """About how many plans an appraisal evaluates beyond those that every method does."""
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


def evaluate_worth(evaluator: Evaluator, plan: Plan) -> None:
    plans = worth_plans(evaluator.problem.candidates, plan).values()
    evaluator.evaluate([each for triple in plans for each in triple if each is not None])


def known_worth(evaluator: Evaluator, plan: Plan) -> dict[Choice, Worth]:
    """The worth of every option, as far as the evaluator knows it exactly."""

    def saving(before: Plan, after: Plan | None) -> float | None:
        old, new = evaluator.exact_time(before), evaluator.exact_time(after) if after else None
        if old is None or new is None or old == new == inf:
            return None
        return 0.0 if abs(old - new) <= TIE * min(old, new) else old - new

    candidates = evaluator.problem.candidates
    return {
        option: Worth(saving(candidates.nothing, alone), saving(without, with_it))
        for option, (alone, with_it, without) in worth_plans(candidates, plan).items()
    }


def build_steps(evaluator: Evaluator, plan: Plan) -> Iterator[BuildStep]:
    """Always build next what then saves most per cost, after the projects that it requires.

    In a long plan, only the options that did best at their last try are tried again.
    """
    candidates = evaluator.problem.candidates
    precedences = [rule for rule in evaluator.problem.rules if rule.is_precedence]
    current, time = candidates.nothing, evaluator.today.time
    yields = dict.fromkeys(built(plan), inf)
    while yields:
        larger = {option: with_choice(current, *option) for option in yields}
        ready = [
            option
            for option in sorted(yields, key=lambda option: -yields[option])
            if all(rule.allows(larger[option]) for rule in precedences)
        ]
        # Projects that require each other are never ready; one of them has to come first.
        ready = ready or list(yields)
        tried = ready[: max(TRIED_AGAIN, sum(yields[option] == inf for option in ready))]
        evaluations = {}
        for option, each in zip(tried, evaluator.evaluate([larger[o] for o in tried]), strict=True):
            evaluations[option] = each
            benefit = time - each.time if each.time < inf else -inf
            yields[option] = benefit_per_cost(benefit, candidates.costs[option])
        chosen = max(tried, key=lambda option: yields[option])
        current, time = larger[chosen], evaluations[chosen].time
        del yields[chosen]
        yield BuildStep(chosen, evaluations[chosen])
