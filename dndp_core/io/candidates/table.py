"""Candidate edits as a table or GIS layer has them, one row each."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from dndp_core.io.candidates.records import decimal_mark_of, filled_cells
from dndp_core.io.candidates.row import (
    COLUMNS,
    JUNCTION_COLUMNS,
    NUMBER_COLUMNS,
    SHAPEFILE_NAME_LENGTH,
    TURN_COLUMNS,
    Row,
    column_key,
)
from dndp_core.io.ceilings import CANDIDATE_ROWS, TABLE_BYTES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.gdal import load_pyogrio
from dndp_core.io.text.decoding import read_text, require_file
from dndp_core.io.text.sheet import Sheet, read_csv
from dndp_core.io.text.workbook import read_workbook
from dndp_core.model.errors import InputError, listing, suggestion

_REQUIRED = ("project", "action", "cost")
_HEADER_CURE = f"Start the table with column names, such as: {', '.join(COLUMNS[:5])}, cost."
_ENCODING_CURE = 'Save it as "CSV UTF-8", or name its code page: encoding = "cp1250", say.'


@dataclass(frozen=True, eq=False)
class CandidateTable:
    path: Path
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    crs: str | None = None


def read_candidates(
    path: Path,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    also_used: Collection[str] = (),
    diagnostics: Diagnostics | None = None,
) -> CandidateTable:
    """`also_used` are further columns that the study reads. `diagnostics` gets warnings."""
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        text = read_text(path, encoding, diagnostics or Diagnostics(), _ENCODING_CURE, TABLE_BYTES)
        table = _read_sheet(read_csv(path, text, _is_header, _HEADER_CURE), decimal)
    elif path.suffix.lower() in (".xlsx", ".xlsm"):
        sheets = read_workbook(path, _is_header, _HEADER_CURE)
        table = _read_sheet(sheets[_choose_layer(path, layer, list(sheets))], decimal)
    else:
        table = _read_layer(path, layer, encoding, decimal, also_used)
    if not table.rows:
        raise InputError(path, "", "there are no candidates", "Add a row for each link edit.")
    return table


def unused_columns(
    table: CandidateTable, also_used: set[str], link_fields: Collection[str] = ()
) -> list[str]:
    """Columns that nothing reads.

    One that looks like a missing column's typo is an error, unless the links table has it too.
    """
    has_turns = any(row.text("action").lower() == "turn" for row in table.rows)
    known = (*COLUMNS, *TURN_COLUMNS) if has_turns else COLUMNS
    read = {*known, *JUNCTION_COLUMNS, *also_used}
    unused = [name for name in table.columns if name and name not in read]
    absent, diagnostics = [name for name in known if name not in table.columns], Diagnostics()
    if "penalty" in absent:
        problem = "there are turns, but the column 'penalty' is missing"
        diagnostics.add(InputError(table.path, "header", problem, "Add it; empty is a ban."))
    for name in unused:
        if name not in link_fields and (near := get_close_matches(name, absent, 1, 0.85)):
            problem = f"the column '{name}' is unknown, but looks like '{near[0]}'"
            cure = f"Rename it to '{near[0]}', or to something unlike that if it is a note."
            diagnostics.add(InputError(table.path, "header", problem, cure))
    diagnostics.raise_errors()
    return unused


def _is_header(cells: Sequence[str], _below: Sequence[str]) -> bool:
    return len(set(map(column_key, cells)) & set(COLUMNS)) >= 2


def _read_sheet(sheet: Sheet, decimal: str | None) -> CandidateTable:
    columns = _columns(sheet.path, sheet.header)
    records = dict(islice(sheet.rows, CANDIDATE_ROWS.most))
    CANDIDATE_ROWS.require(len(records) + sum(1 for _ in sheet.rows), sheet.path)
    rows = _rows(sheet.path, columns, records, decimal, sheet.is_point_usual)
    return CandidateTable(sheet.path, columns, rows)


def _read_layer(
    path: Path,
    layer: str | None,
    encoding: str | None,
    decimal: str | None,
    also_used: Collection[str],
) -> CandidateTable:
    import shapely

    pyogrio = load_pyogrio()
    require_file(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _choose_layer(path, layer, list(pyogrio.list_layers(path)[:, 0]))
            info = pyogrio.read_info(path, layer=layer, force_feature_count=True)
            CANDIDATE_ROWS.require(info["features"], path)
            meta, ids, wkb, fields = pyogrio.raw.read(
                path, layer=layer, encoding=encoding, return_fids=True, force_2d=True
            )
    except (RuntimeError, UnicodeError) as error:
        cure = "Save the candidates as a GeoPackage, an .xlsx workbook or a CSV file."
        raise InputError(path, "", f"cannot be read as a layer ({error})", cure) from None
    places = [f"feature {feature}" for feature in ids]
    records = dict(
        zip(places, zip(*(field.tolist() for field in fields), strict=True), strict=False)
    )
    shapes = [] if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore")
    geometries = dict(zip(places, shapes, strict=False))
    whole = {name[:SHAPEFILE_NAME_LENGTH]: name for name in sorted(also_used, reverse=True)}
    whole = whole if info["driver"] == "ESRI Shapefile" else {}
    columns = _columns(path, [whole.get(column_key(name), name) for name in meta["fields"]])
    rows = _rows(path, columns, records, decimal, is_point_usual=True, geometries=geometries)
    return CandidateTable(path, columns, rows, meta["crs"])


def _choose_layer(path: Path, wanted: str | None, layers: list[str]) -> str:
    layers = [name for name in layers if name != "layer_styles"]
    name = wanted or (layers[0] if len(layers) == 1 else "candidates")
    if name in layers:
        return name
    if wanted:
        raise InputError(path, "", f"there is no layer '{wanted}'", suggestion(wanted, layers))
    problem = f"the file holds {len(layers)} layers: {listing(layers)}"
    raise InputError(path, "", problem, "Name one with 'layer' beside the candidates.")


def _columns(path: Path, header: Sequence[str]) -> tuple[str, ...]:
    columns, diagnostics = tuple(map(column_key, header)), Diagnostics()
    for name in _REQUIRED:
        if name not in columns:
            cure = f"Add it. The columns are: {listing(header, most=30)}."
            diagnostics.add(InputError(path, "header", f"the column '{name}' is missing", cure))
    for name in columns:
        if name and columns.count(name) > 1:
            problem = f"the column '{name}' appears twice"
            diagnostics.add(InputError(path, "header", problem, "Remove one."))
    diagnostics.raise_errors()
    return columns


def _rows(
    path: Path,
    columns: tuple[str, ...],
    records: Mapping[str, Sequence[Any]],
    decimal: str | None,
    is_point_usual: bool,
    geometries: Mapping[str, Any] | None = None,
) -> tuple[Row, ...]:
    filled, numbers = filled_cells(columns, records.items()), NUMBER_COLUMNS + JUNCTION_COLUMNS
    # Rules and limits can read numbers from any column.
    decimal = decimal or decimal_mark_of(filled, (*numbers, "penalty"), columns, is_point_usual)
    geometries = geometries or {}
    return tuple(
        Row(path, place, cells, decimal, geometries.get(place))
        for place, cells in filled.items()
        if cells or geometries.get(place) is not None
    )
