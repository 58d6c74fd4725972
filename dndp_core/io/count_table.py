"""Traffic counts as a CSV file or a workbook has them, before they are matched to links.

Tables of other values by link, such as bus times, are read in the same way.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from dndp_core.io.ceilings import TABLE_BYTES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.decoding import read_text
from dndp_core.io.text.numbers import decimal_mark, parse, whole_number
from dndp_core.io.text.sheet import HeaderTest, Sheet, heading_key, read_csv
from dndp_core.io.text.workbook import read_workbook
from dndp_core.model.errors import InputError, listing, suggestion

_TRAVELLED, _DRAWN = ("from_node", "to_node"), ("a_node", "b_node")
_SIDES = {"_ab": 1, "_ba": -1}
_DIRECTIONS = {"ab": 1, "ba": -1, "both": 0}
_MISSING = ("", "nan", "na", "n/a", "#n/a", "null", "-")
_HEADER_CURE = "Head the table with: link_id, direction, {0}. Or with: from_node, to_node, {0}."
_ENCODING_CURE = 'Save it as "CSV UTF-8", or name its code page: encoding = "cp1250", say.'


class Subject(NamedTuple):
    """What a table's values are."""

    section: str  # of the study
    noun: str
    column: str  # unless the study names another
    is_mostly_whole: bool


COUNTS = Subject("counts", "count", "count", is_mostly_whole=True)


class CountRow(NamedTuple):
    place: str
    link_id: int | None
    nodes: tuple[int, int] | None
    direction: int | None  # 0 is both
    value: float | None


@dataclass(frozen=True, eq=False)
class CountTable:
    rows: list[CountRow]  # two for a row of the file that has a column for each direction
    are_nodes_as_travelled: bool  # or else they are the ends that a direction refers to


def read_count_table(
    path: Path,
    diagnostics: Diagnostics,
    column: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    subject: Subject = COUNTS,
) -> CountTable:
    """Raises InputError for a fault of the whole file. Those of a row go to `diagnostics`."""
    cure = _HEADER_CURE.format(subject.column)
    sheet = open_table(path, layer, encoding, diagnostics, subject, _is_header, cure)
    names, column = list(map(heading_key, sheet.header)), heading_key(column or subject.column)
    ends = next((pair for pair in (_TRAVELLED, _DRAWN) if set(pair) <= set(names)), ())
    sides = {column + end: side for end, side in _SIDES.items() if column + end in names}
    # Each column with the direction that its name gives. As with link fields, `x_ab` beats `x`.
    columns: Mapping[str, int | None] = sides or {column: None}
    rows: list[CountRow] = []
    for cells in _records(sheet, ("link_id", "direction", *ends), columns, decimal, subject):
        with diagnostics.gathering():
            rows += list(cells.rows(ends, columns))
    return CountTable(rows, ends == _TRAVELLED and not sides)


def values_by_row(
    sheet: Sheet,
    keys: Sequence[str],
    column: str | None,
    decimal: str | None,
    subject: Subject,
    diagnostics: Diagnostics,
) -> list[tuple[str, list[Any], float | None]]:
    """For a table that names no links: each row's place, its cells under `keys`, and its value."""
    column, rows = heading_key(column or subject.column), []
    for own in _records(sheet, keys, [column], decimal, subject):
        with diagnostics.gathering():
            rows.append((own.place, [own.cells[key] for key in keys], own.value(column)))
    return rows


def open_table(
    path: Path,
    layer: str | None,
    encoding: str | None,
    diagnostics: Diagnostics,
    subject: Subject,
    is_header: HeaderTest,
    header_cure: str,
) -> Sheet:
    plural = f"{subject.noun}s"
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        cure = (
            f"{_ENCODING_CURE} {plural.capitalize()} are read from CSV files and .xlsx workbooks."
        )
        size = TABLE_BYTES._replace(cure=f"Keep only the {plural} in this file.")
        text = read_text(path, encoding, diagnostics, cure, size)
        return read_csv(path, text, is_header, header_cure)
    sheets = read_workbook(path, is_header, header_cure)
    if layer is None and len(sheets) > 1:
        problem = f"the file holds {len(sheets)} tables of links: {listing(sheets)}"
        raise InputError(path, "", problem, f"Name one with 'layer' in [{subject.section}].")
    if layer is not None and layer not in sheets:
        problem = f"there is no sheet '{layer}' with {plural}"
        raise InputError(path, "", problem, suggestion(layer, sheets))
    return sheets[layer or next(iter(sheets))]


def _is_header(cells: Sequence[str], _below: Sequence[str]) -> bool:
    names = set(map(heading_key, cells))
    return "link_id" in names or set(_TRAVELLED) <= names or set(_DRAWN) <= names


def _records(
    sheet: Sheet, keys: Sequence[str], columns: Collection[str], mark: str | None, subject: Subject
) -> list["_Cells"]:
    """`columns` hold the values, and `mark` is the decimal one if the study names it."""
    path, names = sheet.path, list(map(heading_key, sheet.header))
    for name in (*columns, *keys):
        if name in columns and name not in names:
            cure = f"Name the column of {subject.noun}s with 'column' in [{subject.section}]: "
            cure += f"{listing(names, most=30)}."
            raise InputError(path, "header", f"the column '{name}' is missing", cure)
        if names.count(name) > 1:
            raise InputError(path, "header", f"the column '{name}' appears twice", "Remove one.")
    records = [(place, dict(zip(names, cells, strict=False))) for place, cells in sheet.rows]
    if not records:
        raise InputError(path, "", f"there are no {subject.noun}s", "Add a row for each.")
    texts = [cell for _, own in records for name in columns if isinstance(cell := own[name], str)]
    may_be_grouped = subject.is_mostly_whole and _has_groups(texts)
    mark = mark or decimal_mark(texts, texts, sheet.is_point_usual and not may_be_grouped)
    return [_Cells(path, place, cells, mark, subject) for place, cells in records]


def _has_groups(texts: list[str]) -> bool:
    """Counts are mostly whole, so 1.250 beside 980 may be thousands even between commas."""
    pointed = [text.strip() for text in texts if "." in text]
    return bool(pointed) and all(re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", t) for t in pointed)


@dataclass(frozen=True)
class _Cells:
    path: Path
    place: str
    cells: Mapping[str, Any]
    decimal: str | None
    subject: Subject

    def rows(self, ends: Sequence[str], sides: Mapping[str, int | None]) -> Iterator[CountRow]:
        link_id, ids = self._id("link_id"), [self._id(name) for name in ends]
        given = [each for each in ids if each is not None]
        nodes = (given[0], given[1]) if len(given) == 2 else None
        counts = {side: self.value(name) for name, side in sides.items()}
        filled = {side: count for side, count in counts.items() if count is not None}
        if not filled:
            yield CountRow(self.place, link_id, nodes, None, None)
        for side, count in filled.items():
            yield CountRow(self.place, link_id, nodes, side or self._direction(), count)

    def _text(self, name: str) -> str:
        cell = self.cells.get(name)
        text = "" if cell is None else str(cell).strip().replace("\u2212", "-")
        return "" if text.lower() in _MISSING else text

    def _whole(self, name: str) -> int | None:
        # With a thousands separator, 1.000 would pass for 1.
        text = re.sub(r",0{1,2}$", "", self._text(name))
        return None if re.search(r"\.[0-9]{3}$", text) else whole_number(text)

    def _id(self, name: str) -> int | None:
        if (value := self._whole(name)) is None and self._text(name):
            cure = "Give a whole number without separators, and remove any totals."
            raise self._error(name, cure)
        return value

    def _direction(self) -> int | None:
        text = self._text("direction")
        direction = _DIRECTIONS.get(text.lower(), self._whole("direction"))
        if text and direction not in (1, -1, 0):
            cure = "Give 1 from the link's a_node to its b_node, -1 back, or 0 for both."
            raise self._error("direction", cure)
        return direction

    def value(self, name: str) -> float | None:
        if not (text := self._text(name)):
            return None
        try:
            is_number = type(self.cells[name]) in (int, float)
            count = float(text) if is_number else parse(text, self.decimal)
        except ValueError as doubt:
            cure = f'Set decimal = "." or decimal = "," in [{self.subject.section}].'
            problem = f"the {self.subject.noun} is {doubt}"
            raise InputError(self.path, self.place, problem, cure) from None
        if count is None or not 0.0 <= count < inf:
            raise self._error(name, "Give a number from 0 up, or leave the cell empty.")
        return count

    def _error(self, name: str, cure: str) -> InputError:
        problem = f"{self._text(name)!r} cannot be used in the column '{name}'"
        return InputError(self.path, self.place, problem, cure)
