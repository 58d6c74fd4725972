"""A city's network with its turns, and the projects that change them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.projects import ReadProjects, with_few_editors
from dndp_core.city.turns.junctions import Expansion, Roads, expand_junctions
from dndp_core.city.turns.rules import TurnRule, at_new_junctions, read_rules
from dndp_core.city.turns.waiting import rows_that_wait
from dndp_core.io.candidates.row import NUMBER_COLUMNS, TURN_COLUMNS, Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.network import Network
from dndp_core.model.projects import Choice, Edit
from dndp_core.model.turns import BANNED, Turn

_NO_LINK = "the turn names no link"
_LINK_COLUMNS = [name for name in NUMBER_COLUMNS if name != "cost"]


def with_turns(
    base: BaseCase, network: Network, projects: ReadProjects, diagnostics: Diagnostics
) -> tuple[Network, ReadProjects]:
    """Both come back as they are if no turn is restricted."""
    junctions, changes = projects.junctions, {}
    for choice, rows in projects.rows.items():
        own = read_rules(base.study, base.table, list(_turn_rows(rows, diagnostics)), diagnostics)
        changes[choice] = at_new_junctions(own, junctions, diagnostics)
    proposed = [rule for own in changes.values() for rule in own]
    if not (base.turns.listed or proposed):
        return network, projects
    roads = _roads(base, network, projects)
    listed = at_new_junctions(base.turns.listed, junctions, diagnostics)
    _require_today_unchanged(base, roads, projects, listed, diagnostics)
    _warn_of_idle_rules(base, roads, listed, diagnostics)
    # A faulty new road is not in the network, and its turns are not to blame for that.
    for rule, problem, _ in () if projects.faulty else _idle_rules(base, roads, proposed):
        diagnostics.add(rule.row.error(problem, "Correct the row, or remove it."))
    edited = {rule.turn for rule in proposed}
    expansion = expand_junctions(roads, listed, base.turns.allows_u_turns, edited)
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
    is_usable[len(base.links) : len(base.links) + len(projects.new_links)] = True
    is_usable[network.lane_links] = True
    for _, _, option in projects.candidates.options():
        is_usable[[edit.link for edit in option.edits if edit.values.get("access")]] = True
    junctions, (tail, head) = projects.junctions, np.array([network.tail, network.head], np.int64)
    came_from, leads_to = tail.copy(), head.copy()
    for link in np.flatnonzero(np.maximum(tail, head) >= junctions.first).tolist():
        start, end = int(tail[link]), int(head[link])
        came_from[link], leads_to[link] = junctions.side(end, start), junctions.side(start, end)
    is_zone = np.pad(base.table.is_zone, (0, len(junctions.nodes)))
    nodes = network.passable, is_zone
    return Roads(
        tail, head, came_from, leads_to, is_usable, *nodes, len(network.bias), junctions.u_turns
    )


def _require_today_unchanged(
    base: BaseCase,
    roads: Roads,
    projects: ReadProjects,
    listed: list[TurnRule],
    diagnostics: Diagnostics,
) -> None:
    """Today has no new junction, so a rule of today's may name one only for a new link's sake."""
    naming_new = [
        rule for rule, read in zip(listed, base.turns.listed, strict=True) if -1 in read.turn
    ]
    if not naming_new:
        return
    is_there = np.zeros(len(roads.tail), bool)
    is_there[np.flatnonzero(projects.pieces.whole < len(base.links))] = True
    ways_in, ways_out = roads.legs(is_there)
    for rule in naming_new:
        if rule.turn[:2] in ways_in and rule.turn[1:] in ways_out:
            problem = "the turn names a new junction, but is between roads that exist today"
            cure = "Name the link's own nodes, or make it a 'turn' row of the project."
            diagnostics.add(rule.row.error(problem, cure))


def _warn_of_idle_rules(
    base: BaseCase, roads: Roads, listed: list[TurnRule], diagnostics: Diagnostics
) -> None:
    idle = list(_idle_rules(base, roads, listed))
    unlinked = {rule.row for rule, problem, _ in idle if problem.startswith(_NO_LINK)}
    waiting = rows_that_wait(base, [rule for rule in base.turns.listed if rule.row in unlinked])
    for rule, problem, cure in idle:
        if rule.row not in waiting:
            diagnostics.warn(rule.row.file, rule.row.place, problem, cure, rule.row.feature)


def _idle_rules(
    base: BaseCase, roads: Roads, rules: list[TurnRule]
) -> Iterator[tuple[TurnRule, str, str]]:
    """Those that can change no route, each with the reason and the cure."""
    ways_in, ways_out = roads.legs(slice(None))
    for rule in rules:
        start, via, end = (rule.row.text(name) for name in TURN_COLUMNS[:3])
        missing = [f"{start} to {via}"] * (rule.turn[:2] not in ways_in)
        missing += [f"{via} to {end}"] * (rule.turn[1:] not in ways_out)
        if missing:
            cure = "Correct the row, or add the candidate that would build the link."
            yield rule, f"{_NO_LINK}: none leads from node {missing[0]}", cure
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
