"""AequilibraE's own matrix format. Its reader opens files for writing, so we have our own."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from dndp_core.io.ceilings import ZONES
from dndp_core.io.matrices.trip_table import TripTable, choose_name, from_matrix
from dndp_core.io.text.decoding import require_file
from dndp_core.model.errors import InputError

_HEADER = np.dtype(
    [
        ("version", "u1"),
        ("compressed", "u1"),
        ("cells", "<u8"),
        ("zones", "<u4"),
        ("cores", "u1"),
        ("indices", "u1"),
        ("is_float", "u1"),
        ("cell_bytes", "u1"),
        ("name", "S20"),
        ("description", "S144"),
    ]
)
_CORE_NAME, _INDEX_NAME = np.dtype("S50"), np.dtype("S20")


def read_aem(path: Path, core: str | None, mapping: str | None) -> TripTable:
    """As in AequilibraE, the first index is the default mapping."""
    require_file(path)
    try:
        with path.open("rb") as file:
            header = np.fromfile(file, _HEADER, 1)[0]
            zones, cores, indices = (int(header[key]) for key in ("zones", "cores", "indices"))
            if header["version"] != 1 or header["compressed"] or header["is_float"] > 1:
                raise ValueError("unknown header")
            cell = np.dtype(f"<{'if'[header['is_float']]}{header['cell_bytes']}")
            core_names = _names(np.fromfile(file, _CORE_NAME, cores))
            index_names = _names(np.fromfile(file, _INDEX_NAME, indices))
            size = zones * (8 * indices + zones * cores * cell.itemsize)
            if not indices or path.stat().st_size < file.tell() + size:
                raise ValueError("the file is cut short")
            ids = np.fromfile(file, "<i8", zones * indices).reshape(zones, indices)
            cells = np.memmap(path, cell, "r", file.tell(), (zones, zones, cores))
    except (OSError, ValueError, IndexError, TypeError) as error:
        cure = "Export it again, as AEM or OMX."
        raise InputError(path, "", f"cannot be read as an AEM matrix ({error})", cure) from None
    ZONES.require(zones, path)
    core = choose_name(path, "core", core, core_names)
    mapping = choose_name(path, "mapping", mapping or index_names[0], index_names)
    zone_ids = ids[:, index_names.index(mapping)]
    return from_matrix(path, core, zone_ids, zone_ids, cells[:, :, core_names.index(core)])


def _names(fields: np.ndarray) -> list[str]:
    return [name.decode("utf-8", "replace") for name in fields.tolist()]


def list_aem_cores(path: Path) -> list[str]:
    """Empty if the file is no AEM."""
    with suppress(OSError, IndexError), path.open("rb") as file:
        header = np.fromfile(file, _HEADER, 1)[0]
        if header["version"] == 1:
            return _names(np.fromfile(file, _CORE_NAME, int(header["cores"])))
    return []
