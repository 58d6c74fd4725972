"""From rows of turns to the minutes that each class needs for a turn."""

from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dndp_core.city.network.modes import known_letters, read_modes
from dndp_core.city.network.units import minutes_per_time
from dndp_core.city.new_junctions.nodes import NewJunctions
from dndp_core.io.candidates.row import TURN_COLUMNS, Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.network.turn_table import (
    PROJECT_TABLE,
    TurnTable,
    read_project_turns,
    read_turn_file,
)
from dndp_core.model.network import positions_of
from dndp_core.model.turns import BANNED, Turn
from dndp_core.study.study_file import Study

# No junction takes longer. Such a penalty is in seconds, or stands for a ban.
LONGEST_PENALTY = 15.0


class TurnRule(NamedTuple):
    row: Row
    turn: Turn  # -1 for a node that the network lacks
    classes: tuple[int, ...]
    minutes: float


@dataclass(frozen=True, eq=False)
class TurnRules:
    """Today's rules. Those that name a link which is not built wait for it."""

    listed: list[TurnRule] = field(default_factory=list)
    allows_u_turns: bool = False
    paths: list[Path] = field(default_factory=list)  # of the files read


def read_turn_rules(study: Study, table: LinkTable, diagnostics: Diagnostics) -> TurnRules:
    keys, source, paths, minutes_per_unit = study.keys.network, None, [], 1.0
    if keys.turns:
        paths = [study.file(keys.turns)]
        source = diagnostics.attempt(read_turn_file, paths[0], diagnostics)
        if source and not source.rows:
            diagnostics.warn(paths[0], "", "there are no turns", "Add a row for each.")
        own = Diagnostics().attempt(read_project_turns, table.path) if keys.project else None
        if own and own.rows:
            problem = f"its turns are not used, as the study names {paths[0].name}"
            diagnostics.warn(table.path, PROJECT_TABLE, problem)
    elif keys.turns is None and keys.project:
        source = diagnostics.attempt(read_project_turns, table.path)
        # AequilibraE keeps penalties in the unit of the links' times.
        minutes_per_unit = minutes_per_time(study)
    source = source or TurnTable([])
    rules = read_rules(study, table, source.rows, diagnostics, minutes_per_unit)
    return TurnRules(rules, source.allows_u_turns if keys.u_turns is None else keys.u_turns, paths)


def read_rules(
    study: Study,
    table: LinkTable,
    rows: list[Row],
    diagnostics: Diagnostics,
    minutes_per_unit: float = 1.0,
) -> list[TurnRule]:
    """Of rows that hold together. Those with a fault are reported and left out."""
    rules: list[TurnRule] = []
    earlier: dict[tuple[Turn, int], TurnRule] = {}
    for row in rows:
        with diagnostics.gathering():
            minutes = _penalty(row) * minutes_per_unit
            rule = TurnRule(row, _turn(table, row), _classes(study, table, row), minutes)
            _require_agreement(rule, earlier)
            if LONGEST_PENALTY < minutes < BANNED:
                cure = "Give penalties in minutes, and leave the cell empty for a ban."
                problem = f"the turn takes {minutes:g} minutes"
                diagnostics.warn(row.file, row.place, problem, cure, row.feature)
            rules.append(rule)
    return rules


def at_new_junctions(
    rules: list[TurnRule], junctions: NewJunctions, diagnostics: Diagnostics
) -> list[TurnRule]:
    """The same rules, with any new node found, and turns named as `NewJunctions.side` does."""
    if not junctions.nodes:
        return rules
    placed: list[TurnRule] = []
    earlier: dict[tuple[Turn, int], TurnRule] = {}
    for rule in rules:
        ids = (rule.row.whole_number(name) or 0 for name in TURN_COLUMNS[:3])
        start, via, end = map(junctions.position_of.get, ids, rule.turn)
        placed.append(rule._replace(turn=junctions.named_by_sides((start, via, end))))
        diagnostics.attempt(_require_agreement, placed[-1], earlier)
    return placed


def _require_agreement(rule: TurnRule, earlier: dict[tuple[Turn, int], TurnRule]) -> None:
    """`earlier` is by turn and class, and gets this rule too."""
    for index in rule.classes if min(rule.turn) >= 0 else ():
        if (first := earlier.setdefault((rule.turn, index), rule)).minutes != rule.minutes:
            problem = f"the row contradicts {first.row.place}, for the same turn"
            raise rule.row.error(problem, "Remove one, or give each its own modes.")


def _turn(table: LinkTable, row: Row) -> Turn:
    ids = [row.whole_number(name) for name in TURN_COLUMNS[:3]]
    if None in ids:
        problem = f"{TURN_COLUMNS[ids.index(None)]} is empty"
        raise row.error(problem, "Give a turn's from_node, via_node and to_node.")
    start, via, end = positions_of(table.node_ids, np.array(ids)).tolist()
    return start, via, end


def _penalty(row: Row) -> float:
    penalty = inf if row.text("penalty").lower() in ("inf", "infinity") else row.number("penalty")
    if penalty is not None and penalty < 0.0:
        cure = "Give minutes from 0 up, or leave the cell empty for a ban."
        raise row.error(f"the penalty is {penalty:g}", cure)
    return BANNED if penalty is None else penalty


def _classes(study: Study, table: LinkTable, row: Row) -> tuple[int, ...]:
    """An empty `modes` stands for all."""
    classes, text = study.keys.classes, row.text("modes")
    letters, named = read_modes(study, table, row)
    modes = set(letters)
    if not text or (modes and modes >= known_letters(study, table)):
        return tuple(range(len(classes)))
    if modes and any(each.mode is None for each in classes):
        raise row.error(f"modes is '{text}', but a class has no mode", "Give each its 'mode'.")
    return tuple(k for k, each in enumerate(classes) if k in named or each.mode in modes)
