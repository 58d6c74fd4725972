"""Turn bans and penalties, from a table or from an AequilibraE project."""

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from dndp_core.io.candidates.records import decimal_mark_of, filled_cells
from dndp_core.io.candidates.row import TURN_COLUMNS, Row
from dndp_core.io.ceilings import TEXT_BYTES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.spatialite import connect
from dndp_core.io.text.decoding import read_text
from dndp_core.io.text.sheet import Sheet, heading_key, read_csv
from dndp_core.io.text.workbook import read_workbook
from dndp_core.model.errors import InputError, listing

PROJECT_TABLE = "turn_restrictions"
_KNOWN = {*TURN_COLUMNS, "modes", "restriction_id", "id", "fid", "name", "note", "comment"}
_HEADER_CURE = f"Start the table with the column names {', '.join(TURN_COLUMNS)}."


class TurnRow(Row):
    decimal_cure = "Write it without a thousands separator, and with one or two decimals."


class TurnTable(NamedTuple):
    rows: list[Row]
    allows_u_turns: bool = False


def read_turn_file(path: Path, diagnostics: Diagnostics) -> TurnTable:
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        sheet = _only_sheet(path)
    else:
        text = read_text(path, None, diagnostics, 'Save it as "CSV UTF-8".', TEXT_BYTES)
        sheet = read_csv(path, text, _is_header, _HEADER_CURE)
    columns = _columns(path, sheet.header)
    if unused := [name for name in columns if name and name not in _KNOWN]:
        _refuse_misnamed_modes(path, columns)
        diagnostics.warn(path, "", f"columns not used: {listing(unused, 30)}")
    return TurnTable(_rows(path, columns, sheet.rows, sheet.is_point_usual))


def read_project_turns(path: Path) -> TurnTable:
    """Empty where the project has no such table."""
    try:
        with closing(connect(path)) as database:
            query = "SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view')"
            tables = {name for (name,) in database.execute(query)}
            if PROJECT_TABLE not in tables:
                return TurnTable([])
            cursor = database.execute(f"SELECT * FROM {PROJECT_TABLE}")
            columns = _columns(path, [each[0] for each in cursor.description], PROJECT_TABLE)
            records = [(f"{PROJECT_TABLE}, row {k}", row) for k, row in enumerate(cursor, start=1)]
            query = "SELECT infovalue FROM about WHERE infoname = 'allow_uturns'"
            flags = database.execute(query).fetchall() if "about" in tables else []
    except sqlite3.Error as error:
        cure = "Mend the table, or set turns = false."
        raise InputError(path, PROJECT_TABLE, f"cannot be read ({error})", cure) from None
    is_allowed = any(str(flag).strip().lower() in ("1", "true", "yes") for (flag,) in flags)
    return TurnTable(_rows(path, columns, records, is_point_usual=True), is_allowed)


def _is_header(cells: Sequence[str], _below: Sequence[str]) -> bool:
    return len(set(map(heading_key, cells)) & set(TURN_COLUMNS)) >= 2


def _only_sheet(path: Path) -> Sheet:
    sheets = read_workbook(path, _is_header, _HEADER_CURE)
    if len(sheets) > 1:
        problem = f"several sheets list turns: {listing(sheets)}"
        raise InputError(path, "", problem, "Keep one of them in this file.")
    return next(iter(sheets.values()))


def _columns(path: Path, header: Sequence[str], place: str = "header") -> list[str]:
    columns = list(map(heading_key, header))
    if missing := [name for name in TURN_COLUMNS if name not in columns]:
        cure = f"Add it; for bans, penalty stays empty. The columns are: {listing(header, 30)}."
        raise InputError(path, place, f"the column '{missing[0]}' is missing", cure)
    if twice := [name for name in columns if name and columns.count(name) > 1]:
        raise InputError(path, place, f"the column '{twice[0]}' appears twice", "Remove one.")
    return columns


def _refuse_misnamed_modes(path: Path, columns: list[str]) -> None:
    """Without it, a ban that is meant for trucks would hold for everyone."""
    for name in {"mode", "class", "classes"} & set(columns) if "modes" not in columns else ():
        problem = f"the column '{name}' is unknown, but looks like 'modes'"
        raise InputError(path, "header", problem, "Rename it to 'modes', or remove it.")


def _rows(
    path: Path,
    columns: list[str],
    records: Iterable[tuple[str, Sequence[Any]]],
    is_point_usual: bool,
) -> list[Row]:
    filled = filled_cells(columns, records)
    decimal = decimal_mark_of(filled, TURN_COLUMNS, (), is_point_usual)
    return [TurnRow(path, place, cells, decimal) for place, cells in filled.items()]
