"""Trips as CSV: a list with a row per pair of zones, or a square with zone ids along two sides."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain, islice
from pathlib import Path

import numpy as np

from dndp_core.io.ceilings import ZONES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.matrices.trip_table import TripTable, choose_name, from_matrix
from dndp_core.io.text.decoding import read_text
from dndp_core.io.text.numbers import decimal_mark, parse, readings, whole_number
from dndp_core.io.text.sheet import MOST_TITLE_ROWS, Sheet, heading_key, headless_csv, read_csv
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.errors import InputError, listing

_ZONE = r"_?(zone|taz|node)?_?(id|no)?"
_ORIGIN = re.compile(rf"(origins?|orig|from|o|i|rows?|source|start){_ZONE}")
_DESTINATION = re.compile(rf"(destinations?|dest|to|d|j|col|columns?|target|end){_ZONE}")
_MISSING = ("", "nan", "na", "null")
# A column is one of notes if it has no number in so many first rows.
ROWS_LOOKED_AT = 1000
_HEADER_CURE = (
    "Head a list with: origin, destination, trips. "
    "Head a square with an empty or named corner cell, then the zone ids."
)


def read_trip_sheet(
    path: Path, core: str | None, decimal: str | None, diagnostics: Diagnostics
) -> TripTable:
    """`core` names a list's column of trips. `diagnostics` gets warnings."""
    text = read_text(path, None, diagnostics)
    if sheet := _headless_list(path, text):
        problem = "there is no header, so the columns are taken as origin, destination and trips"
        diagnostics.warn(path, "", problem, "Add that header if they are.")
    sheet = sheet or read_csv(path, text, _is_header, _HEADER_CURE)
    if _end_columns(sheet.header):
        table = _read_list(sheet, core, decimal, diagnostics)
    else:
        table = _read_square(sheet, decimal)
    has_trips = table.trips != 0.0
    return TripTable(path, *(a[has_trips] for a in (table.origin, table.destination, table.trips)))


def _headless_list(path: Path, text: str) -> Sheet | None:
    """Three rows of three numbers could as well be a square of two zones, with a corner."""
    lines = [line for line in text.split("\n", MOST_TITLE_ROWS) if line.strip()]
    for delimiter in ",;\t|" if lines else "":
        rows = [[cell.strip(' "') for cell in line.split(delimiter)] for line in lines[:4]]
        rows = [row[:3] if row[3:] == [""] else row for row in rows]
        if len(rows[0]) == 3 and None not in map(_zone, rows[0][:2]) and readings(rows[0][2]):
            if len(rows) == 3 and sorted(rows[0][1:]) == sorted(row[0] for row in rows[1:]):
                return None
            return headless_csv(path, text, delimiter, ("origin", "destination", "trips"))
    return None


def _is_header(cells: Sequence[str], below: Sequence[str]) -> bool:
    """A row of numbers alone is no header: it could as well be a list's first."""
    if _end_columns(cells):
        return True
    ids = [cell for cell in cells[1:] if _zone(cell) is not None]
    is_over_a_row = len(ids) > 1 and len(below) > len(ids) and _zone(below[0]) is not None
    return is_over_a_row and 2 * len(ids) > sum(map(bool, cells[1:])) and not readings(cells[0])


def _end_columns(header: Sequence[str]) -> tuple[int, int] | None:
    origins, destinations = (
        [index for index, name in enumerate(header) if pattern.fullmatch(heading_key(name))]
        for pattern in (_ORIGIN, _DESTINATION)
    )
    return (origins[0], destinations[0]) if len(origins) == len(destinations) == 1 else None


def _read_list(
    sheet: Sheet, core: str | None, decimal: str | None, diagnostics: Diagnostics
) -> TripTable:
    ends, names = _end_columns(sheet.header) or (), list(map(heading_key, sheet.header))
    others = [index for index, name in enumerate(names) if name and index not in ends]
    first_rows = list(islice(sheet.rows, ROWS_LOOKED_AT))
    if not first_rows:
        raise InputError(sheet.path, "", "the file lists no trips", "Export it again.")
    notes = [k for k in others if _is_text([cells[k] for _, cells in first_rows])]
    if core is None and 0 < len(notes) < len(others):
        others = [index for index in others if index not in notes]
        diagnostics.warn(sheet.path, "", f"columns not used: {listing(names[k] for k in notes)}")
    if not (cores := [names[index] for index in others]):
        raise InputError(sheet.path, "header", "there is no column of trips", _HEADER_CURE)
    core = choose_name(sheet.path, "core", core and heading_key(core), cores)
    if cores.count(core) > 1:
        raise InputError(sheet.path, "header", f"the column '{core}' appears twice", "Remove one.")
    places: list[str] = []
    columns: dict[int, list[str]] = {index: [] for index in (*ends, others[cores.index(core)])}
    for place, cells in chain(first_rows, sheet.rows):
        places.append(place)
        for index, column in columns.items():
            column.append(cells[index])
    origins, destinations, texts = columns.values()
    return TripTable(
        sheet.path,
        _zones(sheet.path, origins, places.__getitem__),
        _zones(sheet.path, destinations, places.__getitem__),
        _trips(sheet, texts, decimal, places.__getitem__),
    )


def _is_text(cells: Sequence[str]) -> bool:
    return not any(map(readings, cells))


def _read_square(sheet: Sheet, decimal: str | None) -> TripTable:
    """An empty cell is no trips, as in a pivot table."""
    ZONES.require(sum(bool(name.strip()) for name in sheet.header[1:]), sheet.path, "header")
    places, rows = zip(*sheet.rows, strict=True)
    width = len(rows[0]) - 1
    destinations = _zones(sheet.path, sheet.header[1 : width + 1], lambda _: "header")
    origins = _zones(sheet.path, [row[0] for row in rows], places.__getitem__)
    if missing := sorted(set(destinations.tolist()) - set(origins.tolist())):
        problem = f"zone {missing[0]} has a column, but no row"
        cure = "If the file is cut short, restore it; if not, add a row of zeros."
        raise InputError(sheet.path, "", problem, cure)

    def place_of(cell: int) -> str:
        return f"{places[cell // width]}, zone {destinations[cell % width]}"

    texts = [cell.strip() or "0" for row in rows for cell in row[1:]]
    trips = _trips(sheet, texts, decimal, place_of).reshape(-1, width)
    return from_matrix(sheet.path, "trips", origins, destinations, trips)


def _zone(text: str) -> int | None:
    return whole_number(re.sub(r",0{1,2}$", "", text.strip()))


def _zones(path: Path, texts: Sequence[str], place_of: Callable[[int], str]) -> Ints:
    # With a thousands separator, 1.000 would pass for zone 1.
    zones = list(map(cache(lambda t: None if re.search(r"\.[0-9]{3}\s*$", t) else _zone(t)), texts))
    if None in zones:
        first = zones.index(None)
        cure = "Give the centroids' node ids without separators, and remove any totals."
        raise InputError(path, place_of(first), f"{texts[first]!r} is not a zone id", cure)
    return np.array(zones, np.int64)


def _trips(
    sheet: Sheet, texts: list[str], decimal: str | None, place_of: Callable[[int], str]
) -> Floats:
    if decimal == "." or (decimal is None and sheet.is_point_usual):
        # Many times quicker, and right for what programs write.
        with suppress(ValueError):
            return np.array(texts, np.float64)
    values: dict[str, float | None] = dict.fromkeys(texts)
    decimal = decimal or decimal_mark(values, values, sheet.is_point_usual)
    for text in values:
        try:
            values[text] = np.nan if text.strip().lower() in _MISSING else parse(text, decimal)
        except ValueError as doubt:
            place = place_of(texts.index(text))
            cure = 'Set decimal = "." or decimal = "," beside the matrix.'
            raise InputError(sheet.path, place, f"the trips are {doubt}", cure) from None
        if values[text] is None:
            problem = f"the trips are {text!r}"
            cure = "Write a plain number, or 0 for none."
            raise InputError(sheet.path, place_of(texts.index(text)), problem, cure)
    return np.array([values[text] for text in texts], np.float64)
