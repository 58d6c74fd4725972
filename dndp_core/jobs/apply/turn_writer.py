"""The turns of an applied plan, as a table beside the copy."""

import csv
from collections.abc import Iterator
from pathlib import Path

from dndp_core.city.turns.rules import TurnRule
from dndp_core.io.candidates.row import TURN_COLUMNS
from dndp_core.model.errors import InputError
from dndp_core.model.turns import BANNED
from dndp_core.study.study_file import Study

TURN_FILE = "turns.csv"


def write_turns(path: Path, study: Study, rules: list[TurnRule]) -> None:
    """Later rules replace earlier ones, class by class."""
    by_turn: dict[tuple[int | None, ...], dict[int, float]] = {}
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow([*TURN_COLUMNS, "modes"])
        for rule in rules:
            ids = tuple(rule.row.whole_number(name) for name in TURN_COLUMNS[:3])
            by_turn.setdefault(ids, {}).update(dict.fromkeys(rule.classes, rule.minutes))
            if not rule.classes:
                table.writerow([*ids, _cell(rule.minutes), rule.row.text("modes")])
        for ids, minutes in by_turn.items():
            table.writerows([*ids, *cells] for cells in _penalties_and_modes(study, minutes))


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
