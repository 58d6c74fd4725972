"""Trips as a matrix file has them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.errors import InputError, listing, suggestion


@dataclass(frozen=True, eq=False)
class TripTable:
    """The cells that are not zero, by the file's own zone ids."""

    path: Path
    origin: Ints
    destination: Ints
    trips: Floats


def from_square(path: Path, core: str, zones: Ints, matrix: Any) -> TripTable:
    cells = np.asarray(matrix)
    if cells.shape != (len(zones), len(zones)):
        problem = f"the matrix has the shape {cells.shape}, but there are {len(zones)} zones"
        raise InputError(path, f"core '{core}'", problem, "Export a square matrix of all zones.")
    if cells.dtype.kind not in "fiub":
        raise InputError(path, f"core '{core}'", "the cells are not numbers", "Export it again.")
    ids, counts = np.unique(zones, return_counts=True)
    if (counts > 1).any():
        problem = f"zone {listing(ids[counts > 1])} is listed more than once"
        raise InputError(path, "zone mapping", problem, "Give each row its own zone id.")
    rows, columns = np.nonzero(cells)
    return TripTable(path, zones[rows], zones[columns], cells[rows, columns].astype(np.float64))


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
