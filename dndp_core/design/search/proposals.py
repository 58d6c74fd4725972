"""Tabu search on the surrogate, for the most promising plans not yet evaluated."""

from typing import NamedTuple

import numpy as np

from dndp_core.design.search.surrogate import Quadratic
from dndp_core.model.arrays import Floats, Ints, Position
from dndp_core.model.jit import allocating_kernel, kernel
from dndp_core.model.projects import Choices

STEPS = 40
TABU_STEPS = 3
# From each start. Only hundreds of options reach this, and would else hold up the run.
MOST_MOVES = 30_000_000
# Passing a limit by 1% scores like this many per cent of time.
LIMIT_PENALTY = 20.0
RULE_PENALTY = 1e3


class Landscape(NamedTuple):
    model: Quadratic
    caps: Floats  # by output; the first is unused
    choice_counts: Ints
    usage: Floats  # [project, choice, rule], scaled to at most 1
    at_most: Floats
    keys: Ints  # [project, choice], random: a plan is known by its sum
    seen: Ints  # sorted keys of the plans to leave out


class _Position(NamedTuple):
    choices: Choices
    outputs: Floats
    gradient: Floats  # [output, column]: what adding the option would add
    used: Floats  # by rule
    key: Ints  # one entry
    frozen_until: Ints  # by project


class _Finds(NamedTuple):
    plans: Choices
    scores: Floats
    keys: Ints


@allocating_kernel
def propose(landscape: Landscape, starts: Choices, count: int) -> tuple[Choices, Floats]:
    """Plans that obey the rules, and their scores; an infinite score marks an empty place."""
    plans = np.zeros((count, starts.shape[1]), np.uint8)
    finds = _Finds(plans, np.full(count, np.inf), np.zeros(count, np.int64))
    model = landscape.model
    for start in starts:
        at = _Position(
            np.zeros(len(start), np.uint8),
            model.constant.copy(),
            model.single.copy(),
            np.zeros(len(landscape.at_most)),
            np.zeros(1, np.int64),
            np.zeros(len(start), np.int64),
        )
        for project in range(len(start)):
            at.key[0] += landscape.keys[project, 0]
            for rule in range(len(at.used)):
                at.used[rule] += landscape.usage[project, 0, rule]
            _change(landscape, at, project, np.int64(start[project]))
        for step in range(
            min(STEPS + len(start) // 2, 1 + MOST_MOVES // len(model.single[0]) ** 2)
        ):
            _take_best_step(landscape, at, finds, step)
    return finds.plans, finds.scores


@kernel
def _take_best_step(landscape: Landscape, at: _Position, finds: _Finds, step: int) -> None:
    """Look at all changes of one or two projects, and make the best that is not tabu."""
    best_score, best = np.inf, (0, 0, 0, 0)
    worst_find = _highest(finds.scores)
    for first, first_count in enumerate(landscape.choice_counts):
        for one in range(first_count):
            if one == at.choices[first]:
                continue
            for second in range(first + 1):
                for other in range(landscape.choice_counts[second]):
                    # A second project equal to the first stands for a single change.
                    if other != one if second == first else other == at.choices[second]:
                        continue
                    move = (first, one, second, other)
                    score, obeys = _score(landscape, at, move, max(best_score, worst_find))
                    if obeys and score < worst_find:
                        _keep(landscape, at, move, score, finds)
                        worst_find = _highest(finds.scores)
                    is_free = max(at.frozen_until[first], at.frozen_until[second]) <= step
                    if is_free and score < best_score:
                        best_score, best = score, move
    if best_score < np.inf:
        for project, choice in (best[:2], best[2:]):
            _change(landscape, at, project, choice)
            at.frozen_until[project] = step + 1 + TABU_STEPS


@kernel
def _score(
    landscape: Landscape, at: _Position, move: tuple[int, int, int, int], too_high: float
) -> tuple[float, bool]:
    """The score after `move`, and whether it obeys the rules; not worked out from `too_high` up."""
    first, one, second, other = move
    model, usage = landscape.model, landscape.usage
    was_one, was_other = np.int64(at.choices[first]), np.int64(at.choices[second])
    if second == first:
        other = int(was_other)
    new_a, old_a = model.column[first, one], model.column[first, was_one]
    new_b, old_b = model.column[second, other], model.column[second, was_other]
    score = 0.0
    for k in range(len(at.outputs)):
        value = at.outputs[k] + at.gradient[k, new_a] - at.gradient[k, old_a]
        value += at.gradient[k, new_b] - at.gradient[k, old_b]
        value -= model.pair[k, new_a, old_a]
        if second != first:
            value += model.pair[k, new_a, new_b] + model.pair[k, old_a, old_b]
            value -= model.pair[k, new_a, old_b] + model.pair[k, old_a, new_b]
            value -= model.pair[k, new_b, old_b]
        score += value if k == 0 else LIMIT_PENALTY * max(value - landscape.caps[k], 0.0)
        if score >= too_high:
            return np.inf, False
    breach = 0.0
    for rule, at_most in enumerate(landscape.at_most):
        used = at.used[rule] + usage[first, one, rule] - usage[first, was_one, rule]
        used += usage[second, other, rule] - usage[second, was_other, rule]
        breach += max(used - at_most, 0.0)
    return (score, True) if breach <= 1e-9 else (score + RULE_PENALTY * (1.0 + breach), False)


@kernel
def _keep(
    landscape: Landscape,
    at: _Position,
    move: tuple[int, int, int, int],
    score: float,
    finds: _Finds,
) -> None:
    first, one, second, other = move
    key = at.key[0] + landscape.keys[first, one] - landscape.keys[first, at.choices[first]]
    if second != first:
        key += landscape.keys[second, other] - landscape.keys[second, at.choices[second]]
    worst = 0
    for place in range(len(finds.keys)):
        if finds.keys[place] == key:
            return
        if finds.scores[place] > finds.scores[worst]:
            worst = place
    if not _contains(landscape.seen, key):
        finds.scores[worst], finds.keys[worst] = score, key
        for project, choice in enumerate(at.choices):
            finds.plans[worst, project] = choice
        finds.plans[worst, first], finds.plans[worst, second] = one, other


@kernel
def _contains(ascending: Ints, key: int) -> bool:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low < len(ascending) and ascending[low] == key


@kernel
def _change(landscape: Landscape, at: _Position, project: int, choice: Position) -> None:
    model, was = landscape.model, at.choices[project]
    new, old = model.column[project, choice], model.column[project, was]
    for k in range(len(at.outputs)):
        at.outputs[k] += at.gradient[k, new] - at.gradient[k, old] - model.pair[k, new, old]
        for column in range(at.gradient.shape[1]):
            at.gradient[k, column] += model.pair[k, new, column] - model.pair[k, old, column]
    for rule in range(len(at.used)):
        at.used[rule] += (
            landscape.usage[project, choice, rule] - landscape.usage[project, was, rule]
        )
    at.key[0] += landscape.keys[project, choice] - landscape.keys[project, was]
    at.choices[project] = choice


@kernel
def _highest(scores: Floats) -> float:
    highest = -np.inf
    for score in scores:
        highest = max(highest, score)
    return highest
