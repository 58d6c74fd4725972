"""Open Matrix files. Rows and columns are matched to zones by the file's mappings."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dndp_core.io.ceilings import ZONES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.matrices.trip_table import TripTable, choose_name, from_matrix
from dndp_core.io.text.decoding import require_file
from dndp_core.io.text.numbers import whole_number
from dndp_core.model.arrays import Ints
from dndp_core.model.errors import InputError, listing

# In place of a mapping's name: the rows are the network's zones, from the lowest id up.
ASCENDING = "ascending"
_SIDES = {"0": 0, "row": 0, "1": 1, "col": 1, "column": 1}
_UNREADABLE = (OSError, LookupError, RuntimeError, TypeError, AttributeError)


class _Lookup(NamedTuple):
    entries: list[Any]
    ids: list[int | None]  # None where the entry is no id
    side: int | None  # 0 if it is for the rows alone, 1 if for the columns


def read_omx(
    path: Path,
    core: str | None,
    mapping: str | None,
    network_zones: Ints | None,
    diagnostics: Diagnostics | None = None,
) -> TripTable:
    """`network_zones` is None if the network could not be read. `diagnostics` gets warnings."""
    import openmatrix

    require_file(path)
    faults, notes = Diagnostics(), diagnostics or Diagnostics()
    try:
        with openmatrix.open_file(path, "r", locking=False) as file:
            core = faults.attempt(choose_name, path, "core", core, list(file.list_matrices()))
            lookups = {name: _lookup(path, file.lookup[name]) for name in file.list_mappings()}
            is_mapped = bool(lookups or mapping) and (mapping != ASCENDING or mapping in lookups)
            given = path, mapping, lookups, network_zones, notes
            zones = faults.attempt(_mapped_zones, *given) if is_mapped else None
            faults.raise_errors()
            matrix = file[core]
            ZONES.require(max(matrix.shape, default=0), path, f"core '{core}'")
            zones = zones or _zones_by_position(path, len(matrix), mapping, network_zones)
            table = from_matrix(path, core or "", *zones, matrix)
            _mark_missing(table, matrix)
    except _UNREADABLE as error:
        cure = "Export the matrix again as OMX."
        raise InputError(path, "", f"cannot be read as OMX ({error})", cure) from None
    return table


def list_cores(path: Path) -> list[str]:
    """Empty if the file is no OMX."""
    import openmatrix

    try:
        with openmatrix.open_file(path, "r", locking=False) as file:
            return list(file.list_matrices())
    except _UNREADABLE:
        return []


def _lookup(path: Path, stored: Any) -> _Lookup:
    ZONES.require(stored.size, path, f"mapping '{stored.name.rpartition('/')[2]}'")
    entries = np.ravel(stored[()]).tolist()
    side = _attribute(stored, "DIM")
    side = side.decode("ascii", "replace") if isinstance(side, bytes) else str(side)
    return _Lookup(entries, list(map(whole_number, entries)), _SIDES.get(side.lower()))


def _attribute(stored: Any, name: str) -> Any:
    values = np.ravel(stored.attrs.get(name, [])).tolist()
    return values[0] if len(values) == 1 else None


def _mark_missing(table: TripTable, matrix: Any) -> None:
    """The attribute NA is the value that stands for a missing cell, such as 99999."""
    if isinstance(missing := _attribute(matrix, "NA"), int | float):
        stored = matrix.dtype.type(missing) if matrix.dtype.kind == "f" else missing
        table.trips[table.trips == stored] = np.nan


def _mapped_zones(
    path: Path,
    mapping: str | None,
    lookups: dict[str, _Lookup],
    network_zones: Ints | None,
    diagnostics: Diagnostics,
) -> tuple[Ints, Ints]:
    """The ids of the rows and of the columns."""
    if mapping is not None:
        choose_name(path, "mapping", mapping, list(lookups))

    def zones(side: int) -> Ints:
        names = [name for name, each in lookups.items() if each.side in (None, side)]
        names = [mapping] if mapping in names else names or list(lookups)
        likely = [name for name in names if _may_be_zones(lookups[name], network_zones)] or names
        if any(lookups[name].ids != lookups[likely[0]].ids for name in likely):
            choose_name(path, "mapping", None, likely)
        if others := [name for name in names if name not in likely]:
            problem = f"the mapping '{likely[0]}' is used, as {listing(others)} cannot be the zones"
            diagnostics.warn(
                path, "", problem, "Name it with 'mapping' beside the study's 'matrix'."
            )
        return _zone_ids(path, likely[0], lookups[likely[0]])

    return zones(0), zones(1)


def _may_be_zones(lookup: _Lookup, network_zones: Ints | None) -> bool:
    """Lenient, so that a true mapping with a few wrong ids is not passed over for another."""
    if network_zones is None:
        return True
    shared = set(lookup.ids) & set(network_zones.tolist())
    return 2 * len(shared) >= min(len(lookup.ids), len(network_zones))


def _zone_ids(path: Path, mapping: str, lookup: _Lookup) -> Ints:
    if None in lookup.ids:
        position = lookup.ids.index(None)
        place, entry = f"mapping '{mapping}', entry {position + 1}", lookup.entries[position]
        raise InputError(path, place, f"{entry!r} is not a zone id", "Use the centroids' node ids.")
    return np.array(lookup.ids, np.int64)


def _zones_by_position(
    path: Path, count: int, mapping: str | None, network_zones: Ints | None
) -> tuple[Ints, Ints]:
    """Unless the study says otherwise, rows can only mean zones 1, 2, 3 and so on."""
    zones = np.arange(1, count + 1)
    if network_zones is not None and mapping == ASCENDING:
        return network_zones, network_zones
    if network_zones is not None and not np.isin(network_zones, zones).all():
        problem = f"there is no zone mapping, and the network's zones are not within 1 to {count}"
        cure = "Export the matrix with a mapping of zone ids."
        if len(network_zones) == count:
            cure += f' If its rows run from the lowest id up, set mapping = "{ASCENDING}".'
        raise InputError(path, "", problem, cure)
    return zones, zones
