"""Implicit enumeration, depth first, of the plans that meet the rules and that no cut excludes.

Its whole state is one plan, the cursor, so memory does not grow with the number of plans, and
cuts can be added between any two calls. It tries building a project before leaving it out,
because the cut of a large plan excludes many smaller ones.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.design.bounds.cut_pool import CutTable, empty_table, partial_bound, store_cut
from dndp_core.design.problem import Constraints
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.jit import allocating_kernel, kernel
from dndp_core.model.projects import Candidates, Choices, Plan

# Return to the caller after about this many sums, so that it can look at the clock.
WORK_PER_CALL = 20_000_000


class Threshold(NamedTuple):
    """Skip plans bounded above `time`, or above `tie_time` if they cost `tie_cost` or more."""

    time: float = np.inf
    tie_time: float = np.inf
    tie_cost: float = np.inf


class _Rules(NamedTuple):
    choice_counts: Ints  # by project
    usage: Floats  # [rule, project, choice]; rule 0 is the budget
    room: Floats  # [depth, rule]: the most that the decided projects may use


class PlanEnumerator:
    def __init__(
        self, candidates: Candidates, constraints: Constraints, order: Ints, room: int | None = None
    ) -> None:
        self._candidates, self._budget = candidates, float(constraints.at_most[0])
        self._table = empty_table(order, candidates.costs.shape[1], room)
        self._count = self._clock = 0
        least = np.where(candidates.exists, constraints.usage, np.inf).min(axis=2)[:, order].T
        still_needed = np.vstack([least[::-1].cumsum(axis=0)[::-1], np.zeros(least.shape[1])])
        room_left = np.ascontiguousarray(constraints.at_most - still_needed)
        self._rules = _Rules(candidates.choice_counts, constraints.usage, room_left)
        self.restart()

    def restart(self) -> None:
        self._cursor = self._candidates.choice_counts[self._table.order] - 1
        self.is_finished = False
        self.least_skipped = np.inf  # the lowest bound among the plans that cuts excluded

    def add_cut(self, constant: float, terms: Floats) -> None:
        """Store a cut; once the table is full, in place of the one that has been idle longest."""
        table, candidates = self._table, self._candidates
        slot = self._count if self._count < len(table.constant) else int(table.last_use.argmin())
        store_cut(
            table, slot, constant, terms, candidates.costs, candidates.choice_counts, self._budget
        )
        table.last_use[slot] = self._clock
        self._count = max(self._count, slot + 1)

    def root_bound(self) -> float:
        table = self._table
        return partial_bound(table, self._count, table.constant, 0, self._budget, -np.inf)[0]

    def next_plans(self, most: int, threshold: Threshold) -> list[Plan]:
        """Up to `most` further plans. There may be none although more are to come."""
        self._clock += 1
        found = np.empty((most, len(self._cursor)), np.uint8)
        count, self.is_finished, least = _advance(
            self._table, self._count, self._rules, threshold, self._cursor, found, self._clock
        )
        self.least_skipped = min(self.least_skipped, least)
        return [choices.tobytes() for choices in found[:count]]


@allocating_kernel
def _advance(
    table: CutTable,
    cut_count: int,
    rules: _Rules,
    threshold: Threshold,
    cursor: Ints,
    found: Choices,
    clock: int,
) -> tuple[int, bool, float]:
    """Go on from `cursor` (choices by depth), which is left at the first plan not yet seen."""
    depths = len(cursor)
    decided, used = np.empty((depths + 1, cut_count)), np.zeros((depths + 1, len(rules.usage)))
    for cut in range(cut_count):
        decided[0, cut] = table.constant[cut]
    depth = count = work = 0
    least_skipped = np.inf
    while True:
        project, choice = table.order[depth], cursor[depth]
        is_open = _obeys_rules(rules, used, depth, project, choice)
        if is_open:
            before, terms, after = decided[depth], table.terms[depth, choice], decided[depth + 1]
            for cut in range(cut_count):
                after[cut] = before[cut] + terms[cut]
            spent = used[depth + 1, 0]
            enough = threshold.time
            if spent >= threshold.tie_cost:
                enough = min(enough, threshold.tie_time)
            money = rules.room[depths, 0] - spent
            bound, cut = partial_bound(table, cut_count, after, depth + 1, money, enough)
            if bound > enough:
                is_open, least_skipped = False, min(least_skipped, bound)
                table.last_use[cut] = clock
        work += 4 * cut_count + 50
        if is_open and depth + 1 < depths:
            depth += 1
            continue
        if is_open:
            for position, each in enumerate(table.order):
                found[count, each] = cursor[position]
            count += 1
        depth = _step_aside(cursor, depth, table.order, rules.choice_counts)
        if depth < 0 or count == len(found) or work > WORK_PER_CALL:
            return count, depth < 0, least_skipped


@kernel
def _obeys_rules(rules: _Rules, used: Floats, depth: int, project: int, choice: int) -> bool:
    for rule in range(len(rules.usage)):
        used[depth + 1, rule] = used[depth, rule] + rules.usage[rule, project, choice]
        if used[depth + 1, rule] > rules.room[depth + 1, rule]:
            return False
    return True


@kernel
def _step_aside(cursor: Ints, depth: int, order: Ints, choice_counts: Ints) -> int:
    """Move past all plans that share the choices down to `depth`. Returns -1 at the end."""
    for deeper in range(depth + 1, len(cursor)):
        cursor[deeper] = choice_counts[order[deeper]] - 1
    while depth >= 0 and cursor[depth] == 0:
        cursor[depth] = choice_counts[order[depth]] - 1
        depth -= 1
    if depth >= 0:
        cursor[depth] -= 1
    return depth
