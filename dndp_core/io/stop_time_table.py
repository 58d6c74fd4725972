"""Observed bus times from stop to stop, as a CSV file or a workbook has them."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from dndp_core.io.count_table import Subject, open_table, values_by_row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.text.decoding import composed
from dndp_core.io.text.sheet import heading_key
from dndp_core.model.errors import InputError

_STOPS = ("from_stop", "to_stop")


class StopTime(NamedTuple):
    place: str
    stops: tuple[str, ...]
    time: float | None


def read_stop_times(
    path: Path,
    diagnostics: Diagnostics,
    column: str | None,
    layer: str | None,
    encoding: str | None,
    decimal: str | None,
    subject: Subject,
) -> list[StopTime]:
    """Raises InputError for a fault of the whole file. Those of a row go to `diagnostics`."""
    cure = f"Head the table with: {', '.join(_STOPS)}, {subject.column}."
    sheet = open_table(path, layer, encoding, diagnostics, subject, _is_header, cure)
    rows = values_by_row(sheet, _STOPS, column, decimal, subject, diagnostics)
    times = [StopTime(place, tuple(map(_stop_id, ids)), time) for place, ids, time in rows]
    for each in times:
        if not all(each.stops):
            cure = "Give both from_stop and to_stop, and remove any totals."
            diagnostics.add(InputError(path, each.place, "a stop is missing", cure))
    return [each for each in times if all(each.stops)]


def _is_header(cells: Sequence[str], _below: Sequence[str]) -> bool:
    return set(_STOPS) <= set(map(heading_key, cells))


def _stop_id(cell: object) -> str:
    """GTFS ids are text, but a workbook keeps those of digits alone as numbers."""
    is_whole = isinstance(cell, float) and cell.is_integer()
    return "" if cell is None else composed(f"{cell:.0f}" if is_whole else str(cell).strip())
