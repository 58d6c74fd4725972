"""Simulated annealing on a quadratic, for the most promising plans not yet evaluated.

A chain may pass the budget, a rule or a limit at a price, which rises while it stays outside and
falls while it stays within (Glover's strategic oscillation). It so keeps to the edge of the budget,
where the good plans are, and can trade one project for several.
"""

from math import log
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from dndp_core.design.search.quadratic import Quadratic
from dndp_core.model.arrays import Floats, Ints, Position
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel, long_kernel
from dndp_core.model.projects import Choices

# A chain ends at this share of its first temperature.
COOLING = 0.01
PRICE_STEP = 1.15
# Prices stay within this factor of the first.
PRICE_RANGE = 1e6
ROUNDING = 1e-9

# Two projects, each followed by its new choice. A single change names one project twice.
Move = tuple[int, int, int, int]


class Landscape(NamedTuple):
    model: Quadratic
    choice_counts: Ints
    usage: Floats  # [project, choice, rule], scaled to at most 1
    at_most: Floats  # by rule
    keys: Ints  # [project, choice], random: a plan is known by its sum
    seen: Ints  # sorted keys of the plans to leave out


class Chains(NamedTuple):
    start: Choices
    tilt: Floats  # [chain, column]: added to the options' effects on log time
    caps: Floats  # [chain, output]; the first output has none
    temperature: Floats  # by chain
    first_price: float  # in log time, for passing a rule or limit by 1
    moves: int


class _State(NamedTuple):
    choices: Choices
    outputs: Floats
    gradient: Floats  # [output, column]: what adding the option would add
    used: Floats  # by rule
    key: Ints  # one entry
    caps: Floats  # by output
    price: Floats  # by output, then by rule


class _Finds(NamedTuple):
    plans: Choices
    scores: Floats
    keys: Ints


@long_kernel
def anneal(
    landscape: Landscape, chains: Chains, count: int, random: Generator
) -> tuple[Choices, Floats]:
    """[chain, place]: the best allowed plans that each chain met, and their scores.

    An infinite score marks an empty place.
    """
    shape = len(chains.temperature), count
    plans = np.zeros((*shape, len(chains.start)), np.uint8)
    scores, keys = np.full(shape, np.inf), np.zeros(shape, np.int64)
    for chain, temperature in enumerate(chains.temperature):
        finds = _Finds(plans[chain], scores[chain], keys[chain])
        state = _first_state(landscape, chains, chain)
        stages = 1 + chains.moves // len(chains.start)
        for stage in range(stages):
            draws = random.random(3 * len(chains.start))
            _try_moves(landscape, state, finds, temperature * COOLING ** (stage / stages), draws)
            _adjust_prices(landscape, state, chains.first_price)
    return plans, scores


@allocating_kernel
def _first_state(landscape: Landscape, chains: Chains, chain: int) -> _State:
    model, rule_count = landscape.model, len(landscape.at_most)
    state = _State(
        np.zeros(len(chains.start), np.uint8),
        model.constant.copy(),
        model.single.copy(),
        np.zeros(rule_count),
        np.zeros(1, np.int64),
        chains.caps[chain],
        np.full(len(model.constant) + rule_count, chains.first_price),
    )
    for column, tilt in enumerate(chains.tilt[chain]):
        state.gradient[0, column] += tilt
    for project, choice in enumerate(chains.start):
        state.key[0] += landscape.keys[project, 0]
        for rule in range(rule_count):
            state.used[rule] += landscape.usage[project, 0, rule]
        _change(landscape, state, project, np.int64(choice))
    return state


@kernel
def _try_moves(
    landscape: Landscape, state: _State, finds: _Finds, temperature: float, draws: Floats
) -> None:
    """One Metropolis step per three `draws`. Every plan looked at may become a find."""
    present, worst_find = state.outputs[0] + _charge(landscape, state), _highest(finds.scores)
    for turn in range(len(draws) // 3):
        first, one = _other_choice(landscape, state, draws[3 * turn])
        second, other = _other_choice(landscape, state, draws[3 * turn + 1])
        is_single = turn % 2 == 1 or second == first
        move = (first, one, first, one) if is_single else (first, one, second, other)
        value, charge = _after(landscape, state, move)
        if charge == 0.0 and value < worst_find:
            _keep(landscape, state, move, value, finds)
            worst_find = _highest(finds.scores)
        if value + charge < present - temperature * log(draws[3 * turn + 2]):
            _change(landscape, state, move[0], move[1])
            _change(landscape, state, move[2], move[3])
            present = value + charge


@inner_kernel
def _other_choice(landscape: Landscape, state: _State, draw: float) -> tuple[int, int]:
    """A project and a choice that it does not have now, from one number between 0 and 1."""
    place = draw * len(state.choices)
    project = min(int(place), len(state.choices) - 1)
    others = landscape.choice_counts[project] - 1
    choice = min(int((place - project) * others), others - 1)
    return project, choice + (choice >= state.choices[project])


@inner_kernel
def _after(landscape: Landscape, state: _State, move: Move) -> tuple[float, float]:
    """The log time after `move`, and the charge for what it would break."""
    first, one, second, other = move
    model, usage = landscape.model, landscape.usage
    was_one, was_other = np.int64(state.choices[first]), np.int64(state.choices[second])
    if second == first:
        other = int(was_other)
    new_a, old_a = model.column[first, one], model.column[first, was_one]
    new_b, old_b = model.column[second, other], model.column[second, was_other]
    log_time = charge = 0.0
    for k in range(len(state.outputs)):
        value = state.outputs[k] + state.gradient[k, new_a] - state.gradient[k, old_a]
        value += state.gradient[k, new_b] - state.gradient[k, old_b]
        value -= model.pair[k, new_a, old_a]
        if second != first:
            value += model.pair[k, new_a, new_b] + model.pair[k, old_a, old_b]
            value -= model.pair[k, new_a, old_b] + model.pair[k, old_a, new_b]
            value -= model.pair[k, new_b, old_b]
        if k == 0:
            log_time = value
        else:
            charge += state.price[k] * _excess(value, state.caps[k])
    for rule, at_most in enumerate(landscape.at_most):
        used = state.used[rule] + usage[first, one, rule] - usage[first, was_one, rule]
        used += usage[second, other, rule] - usage[second, was_other, rule]
        charge += state.price[len(state.outputs) + rule] * _excess(used, at_most)
    return log_time, charge


@inner_kernel
def _excess(value: float, cap: float) -> float:
    return value - cap if value > cap + ROUNDING else 0.0


@inner_kernel
def _present_excess(landscape: Landscape, state: _State, place: int) -> float:
    """Of the limit or rule whose price is at that place."""
    if place < len(state.outputs):
        return _excess(state.outputs[place], state.caps[place])
    rule = place - len(state.outputs)
    return _excess(state.used[rule], landscape.at_most[rule])


@kernel
def _charge(landscape: Landscape, state: _State) -> float:
    charge = 0.0
    for place in range(1, len(state.price)):
        charge += state.price[place] * _present_excess(landscape, state, place)
    return charge


@kernel
def _adjust_prices(landscape: Landscape, state: _State, first_price: float) -> None:
    for place in range(1, len(state.price)):
        if _present_excess(landscape, state, place) > 0.0:
            state.price[place] = min(state.price[place] * PRICE_STEP, first_price * PRICE_RANGE)
        else:
            state.price[place] = max(state.price[place] / PRICE_STEP, first_price / PRICE_RANGE)


@kernel
def _keep(landscape: Landscape, state: _State, move: Move, score: float, finds: _Finds) -> None:
    """In place of the worst find, unless the plan is known."""
    first, one, second, other = move
    key = state.key[0] + landscape.keys[first, one] - landscape.keys[first, state.choices[first]]
    if second != first:
        key += landscape.keys[second, other] - landscape.keys[second, state.choices[second]]
    worst = 0
    for place in range(len(finds.keys)):
        if finds.keys[place] == key:
            return
        if finds.scores[place] > finds.scores[worst]:
            worst = place
    if not _contains(landscape.seen, key):
        finds.scores[worst], finds.keys[worst] = score, key
        for project, choice in enumerate(state.choices):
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
def _change(landscape: Landscape, state: _State, project: int, choice: Position) -> None:
    model, was = landscape.model, state.choices[project]
    if choice == was:
        return
    new, old = model.column[project, choice], model.column[project, was]
    for k in range(len(state.outputs)):
        gradient, added, removed = state.gradient[k], model.pair[k, new], model.pair[k, old]
        state.outputs[k] += gradient[new] - gradient[old] - added[old]
        for column in range(len(gradient)):
            gradient[column] += added[column] - removed[column]
    usage = landscape.usage[project]
    for rule in range(len(state.used)):
        state.used[rule] += usage[choice, rule] - usage[was, rule]
    state.key[0] += landscape.keys[project, choice] - landscape.keys[project, was]
    state.choices[project] = choice


@kernel
def _highest(scores: Floats) -> float:
    highest = -np.inf
    for score in scores:
        highest = max(highest, score)
    return highest
