"""The turns of an applied plan, as a table beside the copy."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from dndp_core.city.new_junctions.stretches import Stretches
from dndp_core.city.turns.rules import TurnRule
from dndp_core.io.candidates.row import TURN_COLUMNS
from dndp_core.jobs.apply.chosen import Chosen
from dndp_core.model.errors import InputError
from dndp_core.model.turns import BANNED, Turn
from dndp_core.study.study_file import Study

TURN_FILE = "turns.csv"


def write_turns(path: Path, chosen: Chosen) -> None:
    """Later rules replace earlier ones, class by class."""
    by_turn: dict[tuple[int | None, ...], dict[int, float]] = {}
    study, neighbours = chosen.city.study, _Neighbours(chosen)
    for turn in neighbours.unlisted_bans():
        by_turn[turn] = dict.fromkeys(range(len(study.keys.classes)), BANNED)
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow([*TURN_COLUMNS, "modes"])
        for rule in (*chosen.turns_today, *chosen.turn_changes):
            for ids in neighbours.turns_of(rule):
                by_turn.setdefault(ids, {}).update(dict.fromkeys(rule.classes, rule.minutes))
                if not rule.classes:
                    table.writerow([*ids, _cell(rule.minutes), rule.row.text("modes")])
        for ids, minutes in by_turn.items():
            table.writerows([*ids, *cells] for cells in _penalties_and_modes(study, minutes))


class _Neighbours:
    """A rule names a split link by its own ends. In the copy, it must name the next node."""

    def __init__(self, chosen: Chosen) -> None:
        city, self._chosen = chosen.city, chosen
        self._ids: list[int] = city.junctions.node_ids.tolist()
        stretches = Stretches.of(city, chosen.links)
        is_there = ~np.isin(stretches.first, city.new_roads)
        is_there |= chosen.links["access"][stretches.first] != 0
        tails = city.pieces.tail[stretches.first[is_there]].tolist()
        heads = city.pieces.head[stretches.last[is_there]].tolist()
        # By junction and side: the nodes of the copy that its roads come from, and lead to.
        self._before = defaultdict[tuple[int, int], set[int]](set)
        self._after = defaultdict[tuple[int, int], set[int]](set)
        for tail, head in zip(tails, heads, strict=True):
            self._before[head, city.junctions.side(head, tail)].add(tail)
            self._after[tail, city.junctions.side(tail, head)].add(head)

    def turns_of(self, rule: TurnRule) -> list[tuple[int | None, ...]]:
        """A rule for a link that the copy lacks stays as it is written."""
        written = tuple(rule.row.whole_number(name) for name in TURN_COLUMNS[:3])
        return [*self._turns(rule.turn)] or [written]

    def unlisted_bans(self) -> Iterator[tuple[int, int, int]]:
        """The U-turns that the plan was solved without, and that the copy would allow."""
        city = self._chosen.city
        if city.base.turns.allows_u_turns:
            for turn in sorted(city.junctions.u_turns):
                yield from self._turns(turn)
        else:
            for via, side in sorted(self._before):
                yield from (ids for ids in self._turns((side, via, side)) if ids[0] != ids[2])

    def _turns(self, turn: Turn) -> Iterator[tuple[int, int, int]]:
        start, via, end = turn
        befores, afters = self._before.get((via, start), ()), self._after.get((via, end), ())
        for before, after in product(sorted(befores), sorted(afters)):
            yield self._ids[before], self._ids[via], self._ids[after]


def _penalties_and_modes(study: Study, minutes: dict[int, float]) -> Iterator[tuple[str, str]]:
    classes = study.keys.classes
    for own in sorted(set(minutes.values())):
        modes = {each.mode or "" for k, each in enumerate(classes) if minutes.get(k) == own}
        others = {each.mode or "" for k, each in enumerate(classes) if minutes.get(k) != own}
        if others and (modes & others or "" in modes):
            problem = "a turn treats two classes of one mode differently"
            raise InputError(study.path, "class", problem, "Give each its own mode.")
        yield _cell(own), "".join(sorted(modes)) if others else ""


def _cell(minutes: float) -> str:
    return "" if minutes == BANNED else repr(minutes)
