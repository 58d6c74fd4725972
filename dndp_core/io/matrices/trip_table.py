"""Trips as a matrix file has them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dndp_core.io.ceilings import PAIRS
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.errors import InputError, listing, suggestion

_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False)
class TripTable:
    """The cells that are not zero, by the file's own zone ids."""

    path: Path
    origin: Ints
    destination: Ints
    trips: Floats
    # By a zone id that the network lacks: the trips that were taken out of the cells.
    outside: Mapping[int, float] = field(default_factory=dict)


def from_matrix(path: Path, core: str, origins: Ints, destinations: Ints, matrix: Any) -> TripTable:
    """`matrix` may be on disk: it is read a few rows at a time."""
    place = f"core '{core}'"
    if matrix.shape != (len(origins), len(destinations)):
        problem = f"the matrix has the shape {matrix.shape}, but there are {len(origins)} zones"
        raise InputError(path, place, problem, "Export a square matrix of all zones.")
    if matrix.dtype.kind not in "fiub":
        raise InputError(path, place, "the cells are not numbers", "Export it again.")
    for zones in (origins, destinations):
        ids, counts = np.unique(zones, return_counts=True)
        if (counts > 1).any():
            problem = f"zone {listing(ids[counts > 1])} is listed more than once"
            raise InputError(path, "zone mapping", problem, "Give each row its own zone id.")
    parts = [(origins[:0], destinations[:0], np.zeros(0))]
    step = _CELLS_AT_ONCE // max(len(destinations), 1) + 1
    for first in range(0, len(origins), step):
        cells = np.asarray(matrix[first : first + step], np.float64)
        rows, columns = np.nonzero(cells)
        parts.append((origins[first + rows], destinations[columns], cells[rows, columns]))
        PAIRS.require(sum(len(part[0]) for part in parts), path, place)
    origin, destination, trips = map(np.concatenate, zip(*parts, strict=True))
    return TripTable(path, origin, destination, trips)


def choose_name(path: Path, kind: str, wanted: str | None, names: list[str]) -> str:
    """The core or mapping that the study names, or the only one that there is."""
    if not names:
        raise InputError(path, "", f"the file holds no {kind}", "Export the matrix again.")
    if wanted is None and len(names) > 1:
        problem = f"the file holds several {kind}s: {listing(names, most=30)}"
        raise InputError(path, "", problem, f"Name one with '{kind}' beside the study's 'matrix'.")
    if wanted is not None and wanted not in names:
        raise InputError(path, "", f"there is no {kind} '{wanted}'", suggestion(wanted, names))
    return wanted or names[0]
