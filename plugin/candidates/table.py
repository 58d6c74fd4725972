"""Rows of candidates in memory, whichever file they come from."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

NAME_COLUMNS = ("project", "option", "action", "modes", "lane_from")
ID_COLUMNS = ("link_id", "a_node", "b_node", "direction", "from_node", "via_node", "to_node")
AMOUNT_COLUMNS = (
    *("cost", "capacity", "time", "speed", "penalty", "alpha", "beta", "tau"),
    *("capacity_max", "capacity_step", "cost_per_capacity"),
)


class CandidateError(Exception):
    """Its text is for the user."""


@dataclass
class Row:
    cells: dict[str, Any]  # by lower-case column; empty cells are left out
    shape: QgsGeometry = field(default_factory=QgsGeometry)
    feature: int = -1  # its id in a GeoPackage
    numbers: dict[str, float] = field(default_factory=dict)  # the engine's reading of text cells
    doubtful: list[str] = field(default_factory=list)  # those that depend on the decimal mark
    lanes_today: float | None = None

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        is_whole = isinstance(cell, float) and cell.is_integer()
        return composed(str(int(cell) if is_whole else cell))

    @property
    def action(self) -> str:
        return self.text("action").lower()


@dataclass
class Table:
    columns: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    decimal: str | None = None
    faults: list[str] = field(default_factory=list)  # cells that a copy could misread
    warnings: list[str] = field(default_factory=list)

    def rows_of(self, project: str) -> list[Row]:
        return [row for row in self.rows if row.text("project") == project]


def described_table(values: dict[str, Any]) -> Table:
    """From the engine's `describe-candidates`."""
    rows = [
        Row(row["cells"], shape_of(row["shape"]), -1, row["numbers"], row["doubtful"])
        for row in values["rows"]
    ]
    crs = QgsCoordinateReferenceSystem(values["crs"] or "")
    notes = values["faults"], values["warnings"]
    return Table(values["columns"], rows, crs, values["decimal"], *notes)


def shape_of(hex_wkb: str | None) -> QgsGeometry:
    shape = QgsGeometry()
    if hex_wkb:
        shape.fromWkb(bytes.fromhex(hex_wkb))
    return shape


def composed(text: str) -> str:
    """As the engine compares names."""
    return unicodedata.normalize("NFC", text.strip())


def spelling(name: str) -> str:
    """The engine refuses two projects that have this in common."""
    return " ".join(composed(name).casefold().split())
