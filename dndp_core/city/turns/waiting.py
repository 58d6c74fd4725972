"""Turns that wait for a candidate's link, in a job that has no such candidates."""

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.projects import read_projects
from dndp_core.city.candidates.rows import project_rows
from dndp_core.city.turns.rules import TurnRule, at_new_junctions
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics


def rows_that_wait(base: BaseCase, rules: list[TurnRule]) -> set[Row]:
    """Of the `rules`, those whose links would all exist with the candidates of [design].

    Faults of those candidates are left for the job that uses them to report.
    """
    unheard = Diagnostics()
    rows = unheard.attempt(project_rows, base, True, unheard) if rules else None
    if not rows or not (projects := unheard.attempt(read_projects, base, rows, unheard)):
        return set()
    junctions, pieces = projects.junctions, projects.pieces
    ends = list(zip(pieces.tail.tolist(), pieces.head.tolist(), strict=True))
    ways_in = {(junctions.side(head, tail), head) for tail, head in ends}
    ways_out = {(tail, junctions.side(tail, head)) for tail, head in ends}
    placed = at_new_junctions(rules, junctions, unheard)
    return {rule.row for rule in placed if rule.turn[:2] in ways_in and rule.turn[1:] in ways_out}
