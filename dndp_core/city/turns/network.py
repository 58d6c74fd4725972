"""A city's network with its turns, and the projects that change them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.projects import ReadProjects, with_few_editors
from dndp_core.city.turns.junctions import Expansion, Roads, expand_junctions
from dndp_core.city.turns.rules import TurnRule, read_rules
from dndp_core.io.candidates.row import NUMBER_COLUMNS, TURN_COLUMNS, Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.network import Network
from dndp_core.model.projects import Choice, Edit
from dndp_core.model.turns import BANNED, Turn

_LINK_COLUMNS = [name for name in NUMBER_COLUMNS if name != "cost"]


def with_turns(
    base: BaseCase, network: Network, projects: ReadProjects, diagnostics: Diagnostics
) -> tuple[Network, ReadProjects]:
    """Both come back as they are if no turn is restricted."""
    changes = {
        choice: read_rules(base.study, base.table, list(_turn_rows(rows, diagnostics)), diagnostics)
        for choice, rows in projects.rows.items()
    }
    proposed = [rule for own in changes.values() for rule in own]
    if not (base.turns.listed or proposed):
        return network, projects
    roads = _roads(base, network, projects)
    for rule, problem, cure in _idle_rules(base, roads, base.turns.listed):
        diagnostics.warn(rule.row.file, rule.row.place, problem, cure, rule.row.feature)
    # A faulty new road is not in the network, and its turns are not to blame for that.
    for rule, problem, _ in () if projects.faulty else _idle_rules(base, roads, proposed):
        diagnostics.add(rule.row.error(problem, "Correct the row, or remove it."))
    edited = {rule.turn for rule in proposed}
    expansion = expand_junctions(roads, base.turns.listed, base.turns.allows_u_turns, edited)
    if expansion is None:
        return network, projects
    network = _expanded(network, expansion)
    edits = {
        choice: _edits(rules, network, expansion, diagnostics) for choice, rules in changes.items()
    }
    return network, with_few_editors(_with_edits(projects, edits), diagnostics)


def _turn_rows(rows: list[Row], diagnostics: Diagnostics) -> Iterator[Row]:
    """A cell that belongs to another action shows that the row does not say what was meant."""
    for row in rows:
        if row.text("action").lower() != "turn":
            if row.text("via_node"):
                problem, cure = "via_node is not used", "Give a turn a row with the action 'turn'."
                diagnostics.warn(row.file, row.place, problem, cure, row.feature)
        elif given := [name for name in _LINK_COLUMNS if row.text(name)]:
            cure = f"Empty the cell. A turn has {', '.join(TURN_COLUMNS)} and modes."
            diagnostics.add(row.error(f"a turn has no '{given[0]}'", cure))
        else:
            yield row


def _roads(base: BaseCase, network: Network, projects: ReadProjects) -> Roads:
    is_usable = network.links["access"] != 0
    is_usable[len(base.links) :] = True
    for _, _, option in projects.candidates.options():
        is_usable[[edit.link for edit in option.edits if edit.values.get("access")]] = True
    ends = network.tail.astype(np.int64), network.head.astype(np.int64)
    return Roads(*ends, is_usable, network.passable, base.table.is_zone, len(network.bias))


def _idle_rules(
    base: BaseCase, roads: Roads, rules: list[TurnRule]
) -> Iterator[tuple[TurnRule, str, str]]:
    """Those that can change no route, each with the reason and the cure."""
    pairs = set(zip(roads.tail.tolist(), roads.head.tolist(), strict=True))
    for rule in rules:
        start, via, end = (rule.row.text(name) for name in TURN_COLUMNS[:3])
        legs = {rule.turn[:2]: f"{start} to {via}", rule.turn[1:]: f"{via} to {end}"}
        if missing := [words for leg, words in legs.items() if leg not in pairs]:
            cure = "Correct the row, unless it is for a link that a candidate would build."
            yield rule, f"the turn names no link: none leads from node {missing[0]}", cure
        elif not roads.passable[rule.turn[1]]:
            cure = "Remove the row, or set block_centroid_flows = false."
            yield rule, f"no route passes through the centroid {via}", cure
        elif not rule.classes and not base.unplaced_classes:
            cure = "Buses keep their routes and times whatever the turns."
            yield rule, f"no class has the turn's modes, '{rule.row.text('modes')}'", cure


def _expanded(network: Network, expansion: Expansion) -> Network:
    count = len(expansion.turn_links)
    return replace(
        network,
        node_ids=network.node_ids[expansion.turns.junction_of],
        passable=expansion.passable,
        tail=expansion.tail.astype(np.uint32),
        head=expansion.head.astype(np.uint32),
        link_ids=np.pad(network.link_ids, (0, count)),
        directions=np.pad(network.directions, (0, count), constant_values=1),
        links=np.append(network.links, expansion.turn_links),
        bias=np.ascontiguousarray(np.pad(network.bias, ((0, 0), (0, count)))),
        turns=expansion.turns,
    )


def _edits(
    rules: list[TurnRule], network: Network, expansion: Expansion, diagnostics: Diagnostics
) -> tuple[Edit, ...]:
    edits: dict[tuple[Turn, int], Edit] = {}
    for rule in rules:
        own = {
            (rule.turn, index): Edit(link, _turn_values(rule.minutes, index))
            for index in rule.classes
            if (link := expansion.edited_link.get((rule.turn, index))) is not None
        }
        if all(network.links[e.link][k] == v for e in own.values() for k, v in e.values.items()):
            cure = "Give the new penalty: 0 frees the turn, and an empty cell bans it."
            diagnostics.warn(rule.row.file, rule.row.place, "the turn stays as it is", cure)
        edits |= own
    return tuple(edits.values())


def _turn_values(minutes: float, vehicle_class: int) -> dict[str, float]:
    if minutes == BANNED:
        return {"access": 0}
    return {"access": 1 << vehicle_class, "free_time": minutes}


def _with_edits(projects: ReadProjects, edits: dict[Choice, tuple[Edit, ...]]) -> ReadProjects:
    edited = []
    for index, project in enumerate(projects.candidates.projects):
        options = (
            option
            if (index, choice) in projects.faulty
            else replace(option, edits=option.edits + edits[index, choice])
            for choice, option in enumerate(project.options, start=1)
        )
        edited.append(replace(project, options=tuple(options)))
    return replace(projects, candidates=replace(projects.candidates, projects=tuple(edited)))
