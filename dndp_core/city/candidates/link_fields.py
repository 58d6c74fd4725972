"""A link field, such as a toll, on the existing links and on the candidates' new ones."""

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.directed_rows import SUFFIXES
from dndp_core.city.candidates.new_links import NewLink, new_link_length
from dndp_core.city.candidates.projects import ReadProjects
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Floats


def road_and_lane_values(
    base: BaseCase,
    projects: ReadProjects,
    field: str,
    asked_by: str,
    diagnostics: Diagnostics,
    is_required: bool = False,
) -> Floats:
    """A new link's value is in the candidates' column of that name, and a lane has its road's.

    A piece has its share of its link's. Empty is zero, as in AequilibraE, except
    on new links if `is_required`.
    """
    existing, new = base.amounts(field, asked_by), np.zeros(len(projects.new_links))
    for index, each in enumerate(projects.new_links):
        with diagnostics.gathering():
            new[index] = _new_value(base, each, field, asked_by, is_required)
    _require_unchanged(base, projects, field, existing, diagnostics)
    roads = projects.pieces.amounts(np.append(existing, new))
    return np.append(roads, roads[projects.lane_roads])


def _new_value(
    base: BaseCase, link: NewLink, field: str, asked_by: str, is_required: bool
) -> float:
    value = link.row.number(field)
    if value is None and field.lower() == base.table.default_fields["length"]:
        value = new_link_length(base, link.row, link.a_node, link.b_node)
    if (value is None and is_required) or (value or 0.0) < 0.0:
        cure = f"Give a number from 0 up in the column '{field}'."
        raise link.row.error(f"{asked_by} needs the new link's '{field}'", cure)
    return value or 0.0


def _require_unchanged(
    base: BaseCase, projects: ReadProjects, field: str, existing: Floats, diagnostics: Diagnostics
) -> None:
    """Only new links take such fields from the candidates."""
    for project, choice, option in projects.candidates.options():
        if (project, choice) in projects.faulty:
            continue
        values = {existing[edit.link] for edit in option.edits if edit.link < len(existing)}
        for row in projects.rows[project, choice]:
            is_change = row.text("action").lower() == "change"
            with diagnostics.gathering():
                given = {row.number(field + end) for end in ("", *SUFFIXES.values())}
                if is_change and not given <= {None, *values, *_other_way(base, field, row)}:
                    cure = "Empty the cell, or close the link and add a new one in its place."
                    raise row.error(f"a 'change' cannot alter the field '{field}'", cure)


def _other_way(base: BaseCase, field: str, row: Row) -> list[float]:
    """A row that is copied from the links table has both directions' cells, whichever it edits."""
    if not any(row.text(field + end) for end in SUFFIXES.values()):
        return []
    table = base.table
    rows = np.flatnonzero(table.link_id == row.whole_number("link_id"))
    columns = [name for end in SUFFIXES.values() if (name := field.lower() + end) in table.columns]
    return [value for name in columns for value in table.numbers(name, rows)[0].tolist()]
