"""Open Matrix files. Rows are matched to zones by the file's mapping."""

from pathlib import Path
from typing import Any

import numpy as np

from dndp_core.io.problems import Problems
from dndp_core.io.text import require_file
from dndp_core.io.trip_table import TripTable, choose_name, from_square
from dndp_core.model.arrays import Ints
from dndp_core.model.errors import InputError


def read_omx(
    path: Path, core: str | None, mapping: str | None, network_zones: Ints | None
) -> TripTable:
    """`network_zones` is None if the network could not be read."""
    import openmatrix

    require_file(path)
    problems = Problems()
    try:
        with openmatrix.open_file(path, "r", locking=False) as file:
            core = problems.attempt(choose_name, path, "core", core, list(file.list_matrices()))
            matrix = file[core][()] if core else ()
            lookups = {name: file.lookup[name][()] for name in file.list_mappings()}
    except (OSError, KeyError, RuntimeError) as error:
        cure = "Export the matrix again as OMX."
        raise InputError(path, "", f"cannot be read as OMX ({error})", cure) from None
    zones = problems.attempt(_mapped_zones, path, mapping, lookups)
    problems.raise_errors()
    if zones is None:
        zones = _zones_by_position(path, matrix, network_zones)
    return from_square(path, core or "", zones, matrix)


def _mapped_zones(path: Path, mapping: str | None, lookups: dict[str, Any]) -> Ints | None:
    if not lookups and mapping is None:
        return None
    first = next(iter(lookups.values()), ())
    if mapping is None and all(np.array_equal(first, other) for other in lookups.values()):
        mapping = next(iter(lookups))
    mapping = choose_name(path, "mapping", mapping, list(lookups))
    return _zone_ids(path, mapping, lookups[mapping])


def list_cores(path: Path) -> list[str]:
    """Empty if the file is no OMX."""
    import openmatrix

    try:
        with openmatrix.open_file(path, "r", locking=False) as file:
            return list(file.list_matrices())
    except (OSError, KeyError, RuntimeError):
        return []


def _zones_by_position(path: Path, matrix: Any, network_zones: Ints | None) -> Ints:
    """Without a mapping, rows can only mean zones 1, 2, 3 and so on."""
    zones = np.arange(1, len(matrix) + 1)
    if network_zones is not None and not np.array_equal(network_zones, zones):
        problem = f"there is no zone mapping, and the network's zones are not 1 to {len(matrix)}"
        raise InputError(path, "", problem, "Export the matrix with a mapping of zone ids.")
    return zones


def _zone_ids(path: Path, mapping: str, entries: Any) -> Ints:
    if entries.dtype.kind in "iu":
        return entries.astype(np.int64).ravel()
    ids = []
    for position, entry in enumerate(entries.ravel().tolist(), start=1):
        try:
            if not float(entry).is_integer():
                raise ValueError
        except (TypeError, ValueError):
            place, cure = f"mapping '{mapping}', entry {position}", "Use the centroids' node ids."
            raise InputError(path, place, f"{entry!r} is not a zone id", cure) from None
        ids.append(int(float(entry)))
    return np.array(ids, np.int64)
