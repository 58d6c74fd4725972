"""A table as people keep one: perhaps a title, then a header, then rows with gaps between them."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.decoding import composed
from dndp_core.model.errors import InputError

MOST_TITLE_ROWS = 50
_DELIMITERS = ",;\t|"

# Is given a row's cells, and those of the next row that has any.
HeaderTest = Callable[[Sequence[str], Sequence[str]], bool]
Rows = Iterator[tuple[str, Sequence[Any]]]  # each with its place, such as "line 4"


class Sheet(NamedTuple):
    path: Path
    header: Sequence[str]
    rows: Rows  # without empty ones. Raises InputError at its end if any was faulty
    is_point_usual: bool  # as the decimal mark


def heading_key(name: str) -> str:
    return re.sub(r"[\s-]+", "_", composed(name).replace("\u200b", "").strip().lower())


def read_csv(path: Path, text: str, is_header: HeaderTest, header_cure: str) -> Sheet:
    lines = text.split("\n", MOST_TITLE_ROWS)
    for index, line in enumerate(lines[:MOST_TITLE_ROWS]):
        later = lines[index + 1 : MOST_TITLE_ROWS]
        below = next((each for each in later if each.strip(_DELIMITERS + " ")), "")
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            if is_header(_rough_cells(line, delimiter), _rough_cells(below, delimiter)):
                rows = _csv_rows(path, "\n".join(lines[index:]), delimiter, index)
                return _csv_sheet(path, next(rows)[1], rows, delimiter)
    raise InputError(path, "", "no header was found", header_cure)


def headless_csv(path: Path, text: str, delimiter: str, header: Sequence[str]) -> Sheet:
    return _csv_sheet(path, header, _csv_rows(path, text, delimiter, 0), delimiter)


def _csv_sheet(path: Path, header: Sequence[str], rows: Rows, delimiter: str) -> Sheet:
    even = even_rows(path, header, rows, f"quote any cell that holds {delimiter!r}")
    return Sheet(path, header, even, is_point_usual=delimiter == ",")


def even_rows(path: Path, header: Sequence[str], rows: Rows, advice: str) -> Rows:
    """A cell too many or too few may have shifted all after it."""
    named = max(position for position, name in enumerate(header, start=1) if name.strip())
    diagnostics = Diagnostics()
    for place, cells in rows:
        if all(cell is None or not str(cell).strip() for cell in cells):
            continue
        if len(cells) < named or any(c is not None and str(c).strip() for c in cells[named:]):
            problem = f"the row has {len(cells)} cells, but the header names {named}"
            cure = f"Give every row all its cells, remove any notes, and {advice}."
            diagnostics.add(InputError(path, place, problem, cure))
        else:
            yield place, cells[:named]
    diagnostics.raise_errors()


def _rough_cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _csv_rows(path: Path, text: str, delimiter: str, lines_before: int) -> Rows:
    reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield f"line {lines_before + reader.line_num}", cells
    except csv.Error as error:
        place = f"line {lines_before + reader.line_num}"
        raise InputError(path, place, f"cannot be read ({error})", "Check its quotes.") from None
