"""TNTP trip files."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.matrices.trip_table import TripTable
from dndp_core.io.text.decoding import read_text
from dndp_core.io.tntp.lines import Line, cost_factors, read_number, split_file
from dndp_core.model.errors import InputError

# Files round their cells, so the sum may differ this much from the declared total.
TOTAL_TOLERANCE = 1e-3


def has_tntp_trips(path: Path) -> bool:
    """Other text may be a table."""
    start = read_text(path, "latin-1")[:100_000]
    return re.search(r"(?im)^\s*(<.*>|origin[ \t]+[0-9]+(\s|$))", start) is not None


def read_trips(path: Path) -> TripTable:
    metadata, lines = split_file(path)
    if not lines:
        raise InputError(path, "", "the file lists no trips", "Export it again.")
    for column, factor in cost_factors(path, metadata).items():
        problem = f"a trips file cannot set a factor on '{column}'"
        cure = f'Move it to the network file, or give the class bias = "{column}" and bias_factor'
        raise InputError(path, "metadata", problem, f"{cure} = {factor:g}.")
    cells = list(_trip_cells(path, lines))
    origin, destination = (np.array([cell[k] for cell in cells], np.int64) for k in (0, 1))
    trips = np.array([cell[2] for cell in cells], np.float64)
    _require_declared_total(path, metadata, float(trips.sum()))
    return TripTable(path, origin, destination, trips)


def _trip_cells(path: Path, lines: list[Line]) -> Iterator[tuple[int, int, float]]:
    origin, diagnostics = None, Diagnostics()
    for number, text in lines:
        words = text.replace(":", " : ").split()
        try:
            if words[0].lower() == "origin":
                origin, words = _zone(words[1]), words[2:]
            if origin is None or len(words) % 3 or any(colon != ":" for colon in words[1::3]):
                raise ValueError
            for destination, trips in zip(words[::3], map(float, words[2::3]), strict=True):
                if trips != 0.0:
                    yield origin, _zone(destination), trips
        except (ValueError, IndexError):
            cure = "Write 'Origin 1', then entries such as '2 : 100.5;'."
            diagnostics.add(InputError(path, f"line {number}", f"cannot read {text[:40]!r}", cure))
            if origin is None:
                break
    diagnostics.raise_errors()


def _zone(word: str) -> int:
    if len(word) > 18:
        raise ValueError
    return int(word)


def _require_declared_total(path: Path, metadata: dict[str, str], total: float) -> None:
    if metadata.get("TOTAL OD FLOW"):
        declared = read_number(path, "<TOTAL OD FLOW>", metadata["TOTAL OD FLOW"])
        if abs(total - declared) > TOTAL_TOLERANCE * declared + 0.5:
            problem = f"{declared:,.1f} trips are declared, but the cells add up to {total:,.1f}"
            cure = "If the file is cut short, restore it; if not, correct or remove that line."
            raise InputError(path, "<TOTAL OD FLOW>", problem, cure)
