"""The plans that a search solves for what they teach: a first guess, and single changes."""

import numpy as np

from dndp_core.design.ranking import Ranking
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Candidates, Choice, Plan, with_choice

Change = Choice  # a project, and the choice that it changes to


def by_guess_per_cost(candidates: Candidates, guesses: Floats) -> list[Choice]:
    yields = guesses / np.maximum(candidates.costs, 1e-9 * candidates.costs.max() + 1e-200)
    return sorted(((p, c) for p, c, _ in candidates.options()), key=lambda at: -yields[at])


def first_plan(ranking: Ranking, options: list[Choice], guesses: Floats) -> Plan:
    """The budget filled in the order of `options`, with those that may save time."""
    return ranking.constraints.fill(ranking.least_plan, (o for o in options if guesses[o] > 0.0))


def single_changes(candidates: Candidates, plan: Plan) -> list[Change]:
    return _undo_or_build(plan, [(project, choice) for project, choice, _ in candidates.options()])


def marginal_first(plan: Plan, options: list[Choice]) -> list[Change]:
    """All single changes, beginning with the options at which the money ran out."""
    margin = sum(plan[project] == choice for project, choice in options)
    places = sorted(range(len(options)), key=lambda place: abs(place - margin))
    return _undo_or_build(plan, [options[place] for place in places])


def left_out_of_everything(candidates: Candidates, best: Plan) -> list[Change]:
    """A project that needs partners shows its worth only among them. Those in `best` have."""
    return [(project, 0) for project in range(len(candidates)) if not best[project]]


def changed(plan: Plan, changes: list[Change]) -> list[Plan]:
    return [with_choice(plan, *change) for change in changes]


def _undo_or_build(plan: Plan, options: list[Choice]) -> list[Change]:
    return [(project, 0 if plan[project] == choice else choice) for project, choice in options]
