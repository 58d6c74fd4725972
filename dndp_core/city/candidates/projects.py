"""From candidate rows to projects."""

from dataclasses import dataclass, replace
from math import prod

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.edits import EditReader
from dndp_core.city.candidates.new_links import NewLink
from dndp_core.city.candidates.row_doubts import warn_of_rows
from dndp_core.city.candidates.sizes import least_cost, read_sizing, with_steps_as_options
from dndp_core.city.new_junctions.nodes import NewJunctions
from dndp_core.city.new_junctions.pieces import Pieces, cut_links
from dndp_core.city.new_junctions.reader import read_new_junctions
from dndp_core.io.candidates.row import Row
from dndp_core.io.ceilings import OPTIONS
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Ints
from dndp_core.model.conflicts import contradict
from dndp_core.model.projects import MAX_OPTIONS, Candidates, Edit, Option, Project
from dndp_core.model.variants import MAX_VARIANTS_PER_LINK, edits_by_link


@dataclass(frozen=True, eq=False)
class ReadProjects:
    candidates: Candidates
    rows: dict[tuple[int, int], list[Row]]  # by project and choice
    # Reported choices. They are kept without edits, so that rules can still name them.
    faulty: set[tuple[int, int]]
    new_links: list[NewLink]
    junctions: NewJunctions
    pieces: Pieces

    @property
    def former_names(self) -> dict[str, str]:
        """Today's name of each screened lane, by its name in release 0.1.0."""
        firsts = (rows[0] for rows in self.rows.values())
        return {row.former_project: row.text("project") for row in firsts if row.former_project}

    @property
    def lane_roads(self) -> Ints:
        """The roads that may get a bus lane."""
        return np.array(list(self.candidates.lanes_today), np.int64)


def read_projects(base: BaseCase, rows: list[Row], diagnostics: Diagnostics) -> ReadProjects:
    groups: dict[str, dict[str, list[Row]]] = {}
    spellings: dict[str, dict[str, str]] = {}
    rows, misnamed = diagnostics.attempt(with_steps_as_options, rows) or rows, set[str]()
    junctions = read_new_junctions(base, rows, diagnostics)
    reader = EditReader(base.with_places_of(junctions), junctions, rows, diagnostics)
    for row in rows:
        name, before = row.text("project"), diagnostics.fault_count
        if not name:
            diagnostics.add(
                row.error("the row has no project", "Name its project, or remove the row.")
            )
            continue
        diagnostics.attempt(_require_one_spelling, row, "project", spellings.setdefault("", {}))
        diagnostics.attempt(_require_one_spelling, row, "option", spellings.setdefault(name, {}))
        misnamed |= {name} if diagnostics.fault_count > before else set()
        groups.setdefault(name, {}).setdefault(row.text("option"), []).append(row)
    if rows:
        OPTIONS.require(sum(map(len, groups.values())), rows[-1].file)
    projects, faulty = [], set[tuple[int, int]]()
    rows_by_choice: dict[tuple[int, int], list[Row]] = {}
    for index, (name, options) in enumerate(groups.items()):
        diagnostics.attempt(_require_named_options, name, options)
        read_options = []
        for choice, (label, own) in enumerate(list(options.items())[:MAX_OPTIONS], start=1):
            is_stray = name in misnamed or (not label and len(options) > 1)
            option = _option(label, own, reader, diagnostics, is_stray)
            read_options.append(option or Option(label, 0.0, ()))
            rows_by_choice[index, choice] = own
            faulty |= set() if option else {(index, choice)}
        projects.append(Project(name, tuple(read_options)))
    roads = {road for each in projects for option in each.options for road in option.lane_roads}
    lanes = {road: float(np.nan_to_num(base.lanes[road])) for road in sorted(roads)}
    new = reader.new_links
    pieces = cut_links(junctions, [(each.a_node, each.b_node)[:: each.direction] for each in new])
    candidates = pieces.candidates(Candidates(tuple(projects), lanes))
    read = ReadProjects(candidates, rows_by_choice, faulty, new, junctions, pieces)
    return with_few_editors(read, diagnostics)


def _require_one_spelling(row: Row, column: str, seen: dict[str, str]) -> None:
    name = row.text(column)
    other = seen.setdefault(" ".join(name.casefold().split()), name)
    if other != name:
        problem = f"the {column} '{name}' differs from '{other}' only in case or spacing"
        raise row.error(problem, "Spell them alike if they are one, or more unlike if not.")


def _require_named_options(project: str, options: dict[str, list[Row]]) -> None:
    if len(options) > 1 and "" in options:
        cure = "Name its option. Repeat a row that all options share once for each."
        raise options[""][0].error(f"'{project}' has options, but this row belongs to none", cure)
    if len(options) > MAX_OPTIONS:
        row = next(iter(options.values()))[0]
        raise row.error(f"'{project}' has over {MAX_OPTIONS} options", "Keep fewer.")


def _option(
    name: str, rows: list[Row], reader: EditReader, diagnostics: Diagnostics, is_stray: bool
) -> Option | None:
    """None if it has a fault. Stray rows may belong to another option, which has their cost."""
    before = diagnostics.fault_count
    sizing = diagnostics.attempt(read_sizing, rows)
    costs = [diagnostics.attempt(_cost, row) or 0.0 for row in rows]
    if not any(row.text("cost") or row.text("cost_per_capacity") for row in rows) and not is_stray:
        costs = diagnostics.attempt(_usual_costs, rows, reader) or []
    edits: dict[int, list[tuple[Row, Edit]]] = {}
    built_before = len(reader.new_links)
    for row in rows:
        for edit in diagnostics.attempt(_edits, row, reader) or ():
            for earlier_row, earlier in edits.setdefault(edit.link, []):
                if earlier == edit or contradict(earlier, edit):
                    verb = "repeats" if earlier == edit else "contradicts"
                    problem = f"the row {verb} {earlier_row.place}, for the same link and direction"
                    diagnostics.add(row.error(problem, "Remove one, or give each its direction."))
            edits[edit.link].append((row, edit))
    diagnostics.attempt(_require_meant_twins, reader.new_links[built_before:])
    if is_stray or diagnostics.fault_count > before:
        return None
    by_row: dict[Row, list[Edit]] = {}
    for row, edit in (pair for own in edits.values() for pair in own):
        by_row.setdefault(row, []).append(edit)
    diagnostics.attempt(warn_of_rows, reader.base, by_row, diagnostics)
    actions = tuple(dict.fromkeys(row.text("action").lower() for row in rows))
    return Option(
        name, sum(costs), tuple(e for own in edits.values() for _, e in own), actions, sizing
    )


def _usual_costs(rows: list[Row], reader: EditReader) -> list[float]:
    if not all(usual := [reader.usual_cost(row) for row in rows]):
        problem = f"'{rows[0].text('project')}' has no cost"
        raise rows[0].error(problem, "Give one, or 0 if it is free.")
    return list(filter(None, usual))


def _require_meant_twins(links: list[NewLink]) -> None:
    """A row for each way, with no direction, would build a two-way road twice."""
    first_rows: dict[tuple[int, ...], Row] = {}
    for link in links:
        first = first_rows.setdefault((link.a_node, link.b_node)[:: link.direction], link.row)
        if first is not link.row and not (first.text("direction") and link.row.text("direction")):
            problem = f"{first.place} joins the same nodes, and no direction means both ways"
            raise link.row.error(problem, "Remove one, or give each its direction.")


def _cost(row: Row) -> float:
    cost = row.number("cost")
    if cost is not None and cost < 0.0:
        raise row.error(f"the cost is {cost:g}", "Give a cost from 0 up.")
    return least_cost(row)


def _edits(row: Row, reader: EditReader) -> list[Edit]:
    """A capacity that is to be chosen stands at its most."""
    most = row.number("capacity_max")
    if most is None or most == row.number("capacity"):
        return reader.edits(row)
    edits = reader.edits(row)
    return [Edit(edit.link, {**edit.values, "capacity": most}, is_sized=True) for edit in edits]


def with_few_editors(read: ReadProjects, diagnostics: Diagnostics) -> ReadProjects:
    counts, projects = read.candidates.choice_counts.tolist(), list(read.candidates.projects)
    for editors in edits_by_link(read.candidates).values():
        if prod(counts[project] for project in editors) > MAX_VARIANTS_PER_LINK:
            row = read.rows[next(iter(editors)), 1][0]
            problem = f"{len(editors)} projects edit one of this project's links"
            diagnostics.add(row.error(problem, "Make them options of one project."))
            for index in editors:
                options = tuple(replace(each, edits=()) for each in projects[index].options)
                projects[index] = replace(projects[index], options=options)
                read.faulty.update((index, choice) for choice in range(1, counts[index]))
    return replace(read, candidates=replace(read.candidates, projects=tuple(projects)))
