"""Rows that can be carried out, but do less than they seem to say."""

from collections.abc import Iterator, Mapping, Sequence
from math import isclose

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.directed_rows import SUFFIXES
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.bus_lanes import BUS_LANE, LANES
from dndp_core.model.projects import Edit

_VALUE_COLUMNS = ("capacity", "time", "speed", "alpha", "beta", "tau")


def warn_of_rows(
    base: BaseCase, edits: Mapping[Row, Sequence[Edit]], diagnostics: Diagnostics
) -> None:
    """`edits` are those of one option."""
    edited = {edit.link for own in edits.values() for edit in own}
    for row, own in edits.items():
        doubts = list(_of_other_direction(base, row, own))
        if own[0].link < len(base.links):
            doubts += [*_of_direction(base, row, own, edited), *_of_values(base, row, own)]
        for problem, cure in doubts:
            diagnostics.warn(row.file, row.place, problem, cure, row.feature)


def _of_direction(
    base: BaseCase, row: Row, own: Sequence[Edit], edited: set[int]
) -> Iterator[tuple[str, str]]:
    link, (rows, _), (tails, heads) = own[0].link, base.table.directed, base.table.ends
    if row.whole_number("direction") != 0 or len(own) > 1 or base.table.direction[rows[link]] == 0:
        return
    back = np.flatnonzero((tails == heads[link]) & (heads == tails[link]))
    if edited.isdisjoint(back.tolist()):
        ids = base.table.link_id[rows[[link, *back[:1]]]]
        problem = f"direction 0 means both ways, but link {ids[0]} is one-way"
        problem += f", and only the way from node {tails[link]} to {heads[link]} is edited"
        cure = f"The way back is link {ids[-1]}: add a row for it, or " if len(back) else ""
        yield problem, (cure + "leave the direction empty.").capitalize()


def _of_other_direction(base: BaseCase, row: Row, own: Sequence[Edit]) -> Iterator[tuple[str, str]]:
    """Copied rows often have the other direction's cells too, as the link has them today."""
    direction = row.whole_number("direction")
    if len(own) == 1 and direction and own[0].link >= len(base.links):
        ends = SUFFIXES[direction], SUFFIXES[-direction]
        for name in (name for name in row.cells if name.endswith(ends[1])):
            if name[:-3] + ends[0] not in row.cells:
                yield f"'{name}' is not used, as the direction is {direction}", "Move or empty it."


def _of_values(base: BaseCase, row: Row, own: Sequence[Edit]) -> Iterator[tuple[str, str]]:
    action, everyone = row.text("action").lower(), (1 << len(base.study.keys.classes)) - 1
    if action == "close" and (given := [name for name in _VALUE_COLUMNS if row.text(name)]):
        yield f"a 'close' row does not use its {given[0]}", "Use 'change' to keep the link open."
    if any(edit.values.get(BUS_LANE) == everyone for edit in own):
        yield "every class may use the bus lane", "List in 'modes' only those that share it."
    if action in ("change", "close") and all(_is_idle(base, edit) for edit in own):
        yield "the row changes nothing, as the link is like that today", "Correct or remove it."
    elif action == "change" and any(_adds_lanes_alone(base, edit) for edit in own):
        yield "the row changes the lanes, but the capacity stays", "Give the new capacity too."


def _is_idle(base: BaseCase, edit: Edit) -> bool:
    today = base.links[edit.link]
    values = [(value, today[name]) for name, value in edit.values.items() if name != LANES]
    return not edit.is_sized and all(isclose(new, old, rel_tol=1e-9) for new, old in values)


def _adds_lanes_alone(base: BaseCase, edit: Edit) -> bool:
    if LANES not in edit.values or np.isnan(today := base.lanes[edit.link]):
        return False
    capacity = base.links["capacity"][edit.link]
    return edit.values[LANES] != today and edit.values.get("capacity", capacity) == capacity
