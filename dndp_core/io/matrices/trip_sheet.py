"""Trips as CSV: a list with a row per pair of zones, or a square with zone ids along two sides."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from dndp_core.io.ceilings import ZONES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.matrices.trip_table import TripTable, choose_name, from_matrix
from dndp_core.io.text.decoding import read_text
from dndp_core.io.text.numbers import decimal_mark, parse, readings, whole_number
from dndp_core.io.text.sheet import Sheet, heading_key, read_csv
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.errors import InputError

_ZONE = r"_?(zone|taz|node)?_?(id|no)?"
_ORIGIN = re.compile(rf"(origins?|orig|from|o){_ZONE}")
_DESTINATION = re.compile(rf"(destinations?|dest|to|d){_ZONE}")
_HEADER_CURE = (
    "Head a list with: origin, destination, trips. "
    "Head a square with an empty or named corner cell, then the zone ids."
)


def read_trip_sheet(
    path: Path, core: str | None, decimal: str | None, diagnostics: Diagnostics
) -> TripTable:
    """`core` names a list's column of trips. `diagnostics` gets warnings."""
    sheet = read_csv(path, read_text(path, None, diagnostics), _is_header, _HEADER_CURE)
    if _end_columns(sheet.header):
        table = _read_list(sheet, core, decimal)
    else:
        table = _read_square(sheet, decimal)
    has_trips = table.trips != 0.0
    return TripTable(path, *(a[has_trips] for a in (table.origin, table.destination, table.trips)))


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


def _read_list(sheet: Sheet, core: str | None, decimal: str | None) -> TripTable:
    ends, names = _end_columns(sheet.header) or (), list(map(heading_key, sheet.header))
    cores = [name for index, name in enumerate(names) if name and index not in ends]
    if not cores:
        raise InputError(sheet.path, "header", "there is no column of trips", _HEADER_CURE)
    core = choose_name(sheet.path, "core", core and heading_key(core), cores)
    if cores.count(core) > 1:
        raise InputError(sheet.path, "header", f"the column '{core}' appears twice", "Remove one.")
    places: list[str] = []
    columns: dict[int, list[str]] = {index: [] for index in (*ends, names.index(core))}
    for place, cells in sheet.rows:
        places.append(place)
        for index, column in columns.items():
            column.append(cells[index])
    if not places:
        raise InputError(sheet.path, "", "the file lists no trips", "Export it again.")
    origins, destinations, texts = columns.values()
    return TripTable(
        sheet.path,
        _zones(sheet.path, origins, places.__getitem__),
        _zones(sheet.path, destinations, places.__getitem__),
        _trips(sheet, texts, decimal, places.__getitem__),
    )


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
            values[text] = parse(text, decimal)
        except ValueError as doubt:
            place = place_of(texts.index(text))
            cure = 'Set decimal = "." or decimal = "," beside the matrix.'
            raise InputError(sheet.path, place, f"the trips are {doubt}", cure) from None
        if values[text] is None:
            problem = f"the trips are {repr(text) if text.strip() else 'empty'}"
            cure = "Write a plain number, or 0 for none."
            raise InputError(sheet.path, place_of(texts.index(text)), problem, cure)
    return np.array([values[text] for text in texts], np.float64)
