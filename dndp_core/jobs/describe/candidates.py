"""A file of candidates, cell by cell, so that a copy of it can mean the same."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dndp_core.io.candidates.row import NUMBER_COLUMNS, TURN_COLUMNS, Row
from dndp_core.io.candidates.table import read_candidates, unused_columns
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.numbers import readings
from dndp_core.jobs.describe.request import Description, Request
from dndp_core.model.errors import InputError

_WHOLE = ("link_id", "a_node", "b_node", "direction", *TURN_COLUMNS[:3])
_REAL = (*NUMBER_COLUMNS, "penalty", *(f"{end}_{x}" for end in "ab" for x in ("share", "x", "y")))
_NAMES = ("project", "option", "action", "modes", "lane_from")
_WITH_WHOLE_NAMES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".gpkg")


def describe_candidates(request: Request) -> Description:
    path, diagnostics = Path(request.file["candidates"]), Diagnostics()
    layer, encoding, decimal = map(request.file.get, ("layer", "encoding", "decimal"))
    table = read_candidates(path, layer, encoding, decimal, diagnostics=diagnostics)
    diagnostics.attempt(unused_columns, table, set(table.columns))
    rows, columns = table.rows, table.columns
    if path.suffix.lower() not in _WITH_WHOLE_NAMES and any(len(x) == 10 for x in columns):
        rows = _with_whole_names(request)
        filled = {name for row in table.rows for name in row.cells}
        columns = tuple(x for x in columns if len(x) != 10 or x not in filled)
    return describe_rows(rows, columns, table.crs, diagnostics)


def _with_whole_names(request: Request) -> tuple[Row, ...]:
    """Only the study can say what a shapefile's ten-letter names stand for."""
    from dndp_core.city.candidates.rows import candidate_rows
    from dndp_core.jobs.describe.roads import read_roads
    from dndp_core.study.design_schema import DesignSection

    section = DesignSection.model_validate(request.file)
    return tuple(candidate_rows(read_roads(request), section, Diagnostics()))


def describe_rows(
    rows: Sequence[Row],
    columns: Sequence[str] = (),
    crs: str | None = None,
    diagnostics: Diagnostics | None = None,
) -> Description:
    """`faults` are about cells whose meaning is not known. Those keep their text."""
    diagnostics = diagnostics or Diagnostics()
    described = [_describe(row, diagnostics) for row in rows]
    filled = (name for row in described for name in row["cells"])
    return Description(
        columns=list(dict.fromkeys([*filter(None, columns), *filled])),
        rows=described,
        crs=crs,
        decimal=rows[0].decimal if rows else None,
        faults=[str(each) for each in diagnostics.errors],
        warnings=list(diagnostics.warning_texts()),
    )


def _describe(row: Row, diagnostics: Diagnostics) -> dict[str, Any]:
    """A further column's text stays text, since a rule may read it as that or as a number."""
    cells, numbers, doubtful = dict[str, Any](), dict[str, float | None](), []
    for name, cell in row.cells.items():
        text, key = row.text(name), name or "unnamed"
        if cell is None or (name == "penalty" and text.lower() in ("inf", "infinity")):
            continue  # An empty penalty is a ban too.
        cells[key] = text
        try:
            if name in _WHOLE:
                cells[key] = row.whole_number(name)
            elif name in _REAL:
                cells[key] = row.number(name)
            elif name not in _NAMES and type(cell) in (int, float):
                cells[key] = cell
            elif name not in _NAMES and (values := set(readings(text).values())):
                numbers[key] = row.number(name) if isinstance(cell, str) else None
                doubtful += [key] * (len(values) > 1)
        except InputError as error:
            diagnostics.add(error)
    shape = None if row.geometry is None else row.geometry.wkb_hex
    return {"cells": cells, "numbers": numbers, "doubtful": doubtful, "shape": shape}
