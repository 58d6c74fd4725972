"""A bounded store of cuts, laid out so that a partial plan is tested against all at once."""

from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.jit import allocating_kernel, kernel

MAX_CUTS = 512
MAX_TABLE_BYTES = 64 * 2**20
# A cut bounds the undecided projects with money priced at several rates: at nothing, and at the
# rates that would spend these shares of the budget.
BUDGET_SHARES = (1.0, 0.4, 0.15)
RATES = len(BUDGET_SHARES) + 1


class CutTable(NamedTuple):
    """Projects are decided in the sequence `order`; depth d has decided the first d of them."""

    order: Ints
    constant: Floats  # by cut
    terms: Floats  # [depth, choice, cut]
    rate: Floats  # [rate, cut]: minutes per unit of money
    rest: Floats  # [depth, rate, cut]: the least that the undecided add, their cost included
    last_use: Ints  # by cut


def empty_table(order: Ints, width: int, room: int | None = None) -> CutTable:
    depths = len(order) + 1
    if room is None:
        room = max(16, min(MAX_CUTS, MAX_TABLE_BYTES // (8 * depths * (width + RATES))))
    return CutTable(
        order,
        np.zeros(room),
        np.zeros((depths, width, room)),
        np.zeros((RATES, room)),
        np.zeros((depths, RATES, room)),
        np.zeros(room, np.int64),
    )


@allocating_kernel
def store_cut(
    table: CutTable,
    slot: int,
    constant: float,
    terms: Floats,
    costs: Floats,
    choice_counts: Ints,
    budget: float,
) -> None:
    table.constant[slot] = constant
    for index in range(RATES):
        rate = 0.0
        if index > 0:
            rate = _rate_that_spends(terms, costs, choice_counts, BUDGET_SHARES[index - 1] * budget)
        table.rate[index, slot] = rate
        for depth in range(len(table.order) - 1, -1, -1):
            project = table.order[depth]
            choice = _best_choice(terms[project], costs[project], choice_counts[project], rate)
            least = terms[project, choice] + rate * costs[project, choice]
            table.rest[depth, index, slot] = table.rest[depth + 1, index, slot] + least
    for depth, project in enumerate(table.order):
        for choice in range(choice_counts[project]):
            table.terms[depth, choice, slot] = terms[project, choice]


@kernel
def _best_choice(terms: Floats, costs: Floats, count: int, rate: float) -> int:
    best = 0
    for choice in range(1, count):
        if terms[choice] + rate * costs[choice] < terms[best] + rate * costs[best]:
            best = choice
    return best


@kernel
def _rate_that_spends(terms: Floats, costs: Floats, choice_counts: Ints, money: float) -> float:
    """Any rate from zero up gives a valid bound; this one gives the best with `money` left."""
    low = high = 0.0
    for project, count in enumerate(choice_counts):
        for choice in range(1, count):
            if costs[project, choice] > 0.0:
                saving = terms[project, 0] - terms[project, choice]
                high = max(high, saving / costs[project, choice])
    for _ in range(30):
        rate, spent = (low + high) / 2.0, 0.0
        for project, count in enumerate(choice_counts):
            spent += costs[project, _best_choice(terms[project], costs[project], count, rate)]
        if spent > money:
            low = rate
        else:
            high = rate
    return low


@kernel
def partial_bound(
    table: CutTable, count: int, decided: Floats, depth: int, money: float, enough: float
) -> tuple[float, int]:
    """A bound on all completions of a partial plan and its cut, if any bound is over `enough`.

    `decided` is each cut's constant plus its terms so far.
    """
    best, best_cut = -np.inf, 0
    for index in range(RATES if depth < len(table.order) else 1):
        rest, rate = table.rest[depth, index], table.rate[index]
        excluding = 0
        # Counting compiles to vector instructions; searching does not, and is seldom needed.
        for cut in range(count):
            excluding += decided[cut] + rest[cut] - rate[cut] * money > enough
        for cut in range(count if excluding else 0):
            bound = decided[cut] + rest[cut] - rate[cut] * money
            if bound > best:
                best, best_cut = bound, cut
    return best, best_cut
