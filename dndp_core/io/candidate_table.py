"""Candidate edits as a table or GIS layer has them, one row each."""

import csv
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from io import StringIO
from math import isfinite
from pathlib import Path
from typing import Any

from dndp_core.io.numbers import evident_marks, readings
from dndp_core.io.problems import Problems
from dndp_core.io.text import composed, read_text, require_file
from dndp_core.model.errors import Feature, InputError, listing, suggestion

NUMBER_COLUMNS = (
    *("link_id", "a_node", "b_node", "direction", "capacity", "time", "speed", "lanes"),
    *("alpha", "beta", "tau", "cost", "capacity_max", "capacity_step", "cost_per_capacity"),
)
COLUMNS = ("project", "option", "action", "modes", *NUMBER_COLUMNS)
_REQUIRED = ("project", "action", "cost")
# Shapefiles keep ten letters of a name.
_CUT_NAMES = {name[:10]: name for name in COLUMNS}


@dataclass(frozen=True, eq=False)
class Row:
    file: Path
    place: str
    cells: Mapping[str, Any]  # by lower-case column; empty cells are left out
    decimal: str | None = "."  # None: the file does not show which mark it uses
    geometry: Any = None
    crs: str | None = None

    def error(self, problem: str, cure: str) -> InputError:
        return InputError(self.file, self.place, problem, cure, self.feature)

    @property
    def feature(self) -> Feature:
        def ids(*columns: str) -> list[int]:
            return [int(t) for t in map(self.text, columns) if re.fullmatch(r"-?[0-9]{1,18}", t)]

        links = [] if self.text("action").lower() == "new" else ids("link_id")
        return Feature(self.geometry, self.crs, links, ids("a_node", "b_node"))

    def text(self, column: str) -> str:
        cell = self.cells.get(column_key(column), "")
        is_whole = isinstance(cell, float) and cell.is_integer()
        return composed(str(int(cell) if is_whole else cell).strip())

    def number(self, column: str) -> float | None:
        cell = self.cells.get(column_key(column))
        if cell is None:
            return None
        value = self._parse(column, cell) if isinstance(cell, str) else cell
        if not isinstance(value, int | float) or not isfinite(value):
            cure = "Write a plain number, without a unit."
            raise self.error(f"{column} is {cell!r}, which is not a number", cure)
        return float(value)

    def whole_number(self, column: str) -> int | None:
        # Ids can have more digits than a float keeps.
        if re.fullmatch(r"-?[0-9]{1,18}", self.text(column)):
            return int(self.text(column))
        value = self.number(column)
        if value is not None and not (value.is_integer() and abs(value) < 2**53):
            raise self.error(f"{column} is {self.text(column)}", "Give a whole number.")
        return None if value is None else int(value)

    def _parse(self, column: str, text: str) -> float | None:
        values = readings(text)
        if len(set(values.values())) <= 1:
            return next(iter(values.values()), None)
        if self.decimal is None:
            problem = f"{column} is {text!r}, which could mean {values['.']:g} or {values[',']:g}"
            raise self.error(problem, 'Set decimal = "." or decimal = "," beside the candidates.')
        return values[self.decimal]


@dataclass(frozen=True, eq=False)
class CandidateTable:
    path: Path
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    crs: str | None = None


def column_key(name: str) -> str:
    key = re.sub(r"[\s-]+", "_", composed(name).strip().lower())
    return _CUT_NAMES.get(key, key)


def read_candidates(
    path: Path, layer: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> CandidateTable:
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        table = _read_csv(path, encoding, decimal)
    else:
        table = _read_layer(path, layer, encoding, decimal)
    if not table.rows:
        raise InputError(path, "", "there are no candidates", "Add a row for each link edit.")
    return table


def unused_columns(table: CandidateTable, also_used: set[str]) -> list[str]:
    """Columns that nothing reads. One that looks like a missing column's typo is an error."""
    unused = [name for name in table.columns if name and name not in {*COLUMNS, *also_used}]
    absent, problems = [name for name in COLUMNS if name not in table.columns], Problems()
    for name in unused:
        if near := get_close_matches(name, absent, n=1, cutoff=0.85):
            problem = f"the column '{name}' is unknown, but looks like '{near[0]}'"
            cure = f"Rename it to '{near[0]}', or to something unlike that if it is a note."
            problems.add(InputError(table.path, "header", problem, cure))
    problems.raise_errors()
    return unused


def _read_csv(path: Path, encoding: str | None, decimal: str | None) -> CandidateTable:
    cure = 'Save it as "CSV UTF-8", or name its code page: encoding = "cp1252", say.'
    text = read_text(path, encoding, cure)
    delimiter, header_line = _find_header(path, text)
    body = StringIO(text.split("\n", header_line - 1)[-1])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        header = next(reader)
        records = {f"line {header_line - 1 + reader.line_num}": cells for cells in reader}
    except csv.Error as error:
        place = f"line {header_line - 1 + reader.line_num}"
        raise InputError(path, place, f"cannot be read ({error})", "Check its quotes.") from None
    columns, problems = _columns(path, header), Problems()
    for place, cells in records.items():
        if not any(cell.strip() for cell in cells):
            continue
        named = max(position for position, name in enumerate(columns, start=1) if name)
        if any(cell.strip() for cell in cells[named:]) or len(cells) < named:
            problem = f"the row has {len(cells)} cells, but the header names {named}"
            cure = f"Give every row all its cells, and quote any cell that holds {delimiter!r}."
            problems.add(InputError(path, place, problem, cure))
    problems.raise_errors()
    rows = _rows(path, columns, records, decimal, is_point_usual=delimiter == ",")
    return CandidateTable(path, columns, rows)


def _find_header(path: Path, text: str) -> tuple[str, int]:
    """The delimiter and line of the first row that names several known columns."""
    for number, line in enumerate(text.split("\n", 50)[:50], start=1):
        for delimiter in ",;\t|":
            names = {column_key(cell.strip().strip('"')) for cell in line.split(delimiter)}
            if len(names & set(COLUMNS)) >= 2:
                return delimiter, number
    cure = f"Start the table with column names, such as: {', '.join(COLUMNS[:5])}, cost."
    raise InputError(path, "", "no header was found", cure)


def _read_layer(
    path: Path, layer: str | None, encoding: str | None, decimal: str | None
) -> CandidateTable:
    import pyogrio
    import shapely

    require_file(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _choose_layer(path, layer, list(pyogrio.list_layers(path)[:, 0]))
            meta, ids, wkb, fields = pyogrio.raw.read(
                path, layer=layer, encoding=encoding, return_fids=True, force_2d=True
            )
    except (RuntimeError, UnicodeError) as error:
        cure = "Save the candidates as a GeoPackage or a CSV file."
        raise InputError(path, "", f"cannot be read as a layer ({error})", cure) from None
    places = [f"feature {feature}" for feature in ids]
    records = dict(
        zip(places, zip(*(field.tolist() for field in fields), strict=True), strict=False)
    )
    shapes = [] if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore")
    geometries = dict(zip(places, shapes, strict=False))
    columns = _columns(path, list(meta["fields"]))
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


def _columns(path: Path, header: list[str]) -> tuple[str, ...]:
    columns, problems = tuple(map(column_key, header)), Problems()
    for name in _REQUIRED:
        if name not in columns:
            cure = f"Add it. The columns are: {listing(header, most=30)}."
            problems.add(InputError(path, "header", f"the column '{name}' is missing", cure))
    for name in columns:
        if name and columns.count(name) > 1:
            problem = f"the column '{name}' appears twice"
            problems.add(InputError(path, "header", problem, "Remove one."))
    problems.raise_errors()
    return columns


def _rows(
    path: Path,
    columns: tuple[str, ...],
    records: Mapping[str, Sequence[Any]],
    decimal: str | None,
    is_point_usual: bool,
    geometries: Mapping[str, Any] | None = None,
) -> tuple[Row, ...]:
    filled = {
        place: {name: cell for name, cell in zip(columns, cells, strict=False) if _is_filled(cell)}
        for place, cells in records.items()
    }
    numbers = (cells.get(name) for cells in filled.values() for name in NUMBER_COLUMNS)
    marks = evident_marks(cell for cell in numbers if isinstance(cell, str))
    # Rules and limits can read numbers from any column.
    texts = (str(cell) for cells in filled.values() for cell in cells.values())
    if not marks and is_point_usual and not any("," in text and readings(text) for text in texts):
        marks = {"."}
    decimal = decimal or (marks.pop() if len(marks) == 1 else None)
    geometries = geometries or {}
    return tuple(
        Row(path, place, cells, decimal, geometries.get(place))
        for place, cells in filled.items()
        if cells or geometries.get(place) is not None
    )


def _is_filled(cell: Any) -> bool:
    # GIS layers give NaN for an empty number, and NaN alone differs from itself.
    return cell is not None and cell == cell and str(cell).strip() != ""
