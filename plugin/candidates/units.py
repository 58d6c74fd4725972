"""Keeping one file in one set of units, where the network has its own."""

from __future__ import annotations

from dataclasses import replace

from ..study.document import StudyDocument
from ..toolkit import tr
from .store import CandidateStore, Undo
from .table import CandidateError, Row

STANDARD, NETWORK = "standard", "network"
_MINUTES_PER = {"min": 1.0, "s": 1.0 / 60.0, "h": 60.0}


def doubtful_columns(document: StudyDocument) -> set[str]:
    """The standard columns whose unit is another in the network."""
    network = document.get("network", default={})
    differs = {
        "time": network.get("time_unit", "min") != "min",
        "speed": network.get("speed_unit", "km/h") != "km/h",
        "capacity": bool(network.get("capacity_per_lane")),
    }
    return {column for column, is_own in differs.items() if is_own}


def in_units_of(
    store: CandidateStore, document: StudyDocument, rows: list[Row], units: str | None, undo: Undo
) -> list[Row]:
    """`rows` are in `units`. A file that has no such values yet takes those as its own."""
    columns, own = doubtful_columns(document), store.keys()["units"]
    if not _have_any(rows, columns) or (own is not None and own == units):
        return rows
    if units is None:
        raise CandidateError(tr("The network has its own units. Say which the file is in."))
    if not _have_any(store.table.rows, columns) and own is None:
        store.set_keys(undo, units=units)
        return rows
    if own is None:
        raise CandidateError(tr("First say, under Files, which units the candidates are in."))
    if units != STANDARD:
        raise CandidateError(tr("That file is in the network's units, unlike the study's."))
    return [_in_network_units(row, document, columns) for row in rows]


def _have_any(rows: list[Row], columns: set[str]) -> bool:
    return any(not columns.isdisjoint(row.cells) for row in rows)


def _in_network_units(row: Row, document: StudyDocument, columns: set[str]) -> Row:
    divisors = {
        "time": _MINUTES_PER.get(document.get("network", "time_unit")),
        "speed": {"mph": 1.609344, "m/s": 3.6}.get(document.get("network", "speed_unit")),
        "capacity": None
        if "capacity_max" in row.cells
        else row.cells.get("lanes", row.lanes_today),
    }
    cells = dict(row.cells)
    for column in columns & cells.keys():
        if not divisors[column]:
            problem = tr("'{}' cannot be given in the network's units, as the file's are.", column)
            raise CandidateError(problem)
        cells[column] /= divisors[column]
    return replace(row, cells=cells)
