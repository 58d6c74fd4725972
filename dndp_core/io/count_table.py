"""Traffic counts as a CSV file or a workbook has them, before they are matched to links."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from dndp_core.io.ceilings import TABLE_BYTES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.decoding import read_text
from dndp_core.io.text.numbers import decimal_mark, parse, whole_number
from dndp_core.io.text.sheet import Sheet, heading_key, read_csv
from dndp_core.io.text.workbook import read_workbook
from dndp_core.model.errors import InputError, listing, suggestion

_TRAVELLED, _DRAWN = ("from_node", "to_node"), ("a_node", "b_node")
_SIDES = {"_ab": 1, "_ba": -1}
_DIRECTIONS = {"ab": 1, "ba": -1, "both": 0}
_MISSING = ("", "nan", "na", "n/a", "#n/a", "null", "-")
_HEADER_CURE = "Head the table with: link_id, direction, count. Or with: from_node, to_node, count."
_ENCODING_CURE = 'Save it as "CSV UTF-8", or name its code page: encoding = "cp1250", say.'
_SIZE = TABLE_BYTES._replace(cure="Keep only the counts in this file.")


class CountRow(NamedTuple):
    place: str
    link_id: int | None
    nodes: tuple[int, int] | None
    direction: int | None  # 0 is both
    vehicles: float | None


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
) -> CountTable:
    """Raises InputError for a fault of the whole file. Those of a row go to `diagnostics`."""
    sheet = _open(path, layer, encoding, diagnostics)
    names, column = list(map(heading_key, sheet.header)), heading_key(column or "count")
    ends = next((pair for pair in (_TRAVELLED, _DRAWN) if set(pair) <= set(names)), ())
    sides = _count_columns(path, names, column)
    for name in ("link_id", "direction", *ends, *sides):
        if names.count(name) > 1:
            raise InputError(path, "header", f"the column '{name}' appears twice", "Remove one.")
    records = [(place, dict(zip(names, cells, strict=False))) for place, cells in sheet.rows]
    texts = [cell for _, cells in records for name in sides if isinstance(cell := cells[name], str)]
    decimal = decimal or decimal_mark(texts, texts, sheet.is_point_usual and not _has_groups(texts))
    rows: list[CountRow] = []
    for place, cells in records:
        with diagnostics.gathering():
            rows += list(_Cells(path, place, cells, decimal).rows(ends, sides))
    if not records:
        raise InputError(path, "", "there are no counts", "Add a row for each counted link.")
    return CountTable(rows, ends == _TRAVELLED and column in sides)


def _open(path: Path, layer: str | None, encoding: str | None, diagnostics: Diagnostics) -> Sheet:
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        cure = f"{_ENCODING_CURE} Counts are read from CSV files and .xlsx workbooks."
        text = read_text(path, encoding, diagnostics, cure, _SIZE)
        return read_csv(path, text, _is_header, _HEADER_CURE)
    sheets = read_workbook(path, _is_header, _HEADER_CURE)
    if layer is None and len(sheets) > 1:
        problem = f"the file holds {len(sheets)} tables of links: {listing(sheets)}"
        raise InputError(path, "", problem, "Name one with 'layer' in [counts].")
    if layer is not None and layer not in sheets:
        problem = f"there is no sheet '{layer}' with counts"
        raise InputError(path, "", problem, suggestion(layer, sheets))
    return sheets[layer or next(iter(sheets))]


def _is_header(cells: Sequence[str], _below: Sequence[str]) -> bool:
    names = set(map(heading_key, cells))
    return "link_id" in names or set(_TRAVELLED) <= names or set(_DRAWN) <= names


def _count_columns(path: Path, names: list[str], column: str) -> dict[str, int | None]:
    """Each with the direction that its name gives. As with link fields, `x_ab` goes before `x`."""
    if sides := {column + end: side for end, side in _SIDES.items() if column + end in names}:
        return dict(sides)
    if column not in names:
        cure = f"Name the column of counts with 'column' in [counts]: {listing(names, most=30)}."
        raise InputError(path, "header", f"the column '{column}' is missing", cure)
    return {column: None}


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

    def rows(self, ends: Sequence[str], sides: Mapping[str, int | None]) -> Iterator[CountRow]:
        link_id, ids = self._id("link_id"), [self._id(name) for name in ends]
        given = [each for each in ids if each is not None]
        nodes = (given[0], given[1]) if len(given) == 2 else None
        counts = {side: self._count(name) for name, side in sides.items()}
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

    def _count(self, name: str) -> float | None:
        if not (text := self._text(name)):
            return None
        try:
            is_number = type(self.cells[name]) in (int, float)
            count = float(text) if is_number else parse(text, self.decimal)
        except ValueError as doubt:
            cure = 'Set decimal = "." or decimal = "," in [counts].'
            raise InputError(self.path, self.place, f"the count is {doubt}", cure) from None
        if count is None or not 0.0 <= count < inf:
            raise self._error(name, "Give a number from 0 up, or leave the cell empty.")
        return count

    def _error(self, name: str, cure: str) -> InputError:
        problem = f"{self._text(name)!r} cannot be used in the column '{name}'"
        return InputError(self.path, self.place, problem, cure)
