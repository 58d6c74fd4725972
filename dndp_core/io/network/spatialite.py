"""SpatiaLite databases, read with plain SQLite: no extension is loaded and no file is touched."""

import sqlite3
import struct
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from dndp_core.model.arrays import Records
from dndp_core.model.errors import InputError

# A SpatiaLite geometry is a marker, a byte order, an SRID and a box, then WKB, then an end mark.
_WKB_START = 39
_POLYGON, _MULTIPOLYGON = 3, 6
# By the thousands of a type's code: the coordinates of a point, which may have a Z, an M or both.
_DIMENSIONS = {0: 2, 1: 3, 2: 3, 3: 4}


def connect(path: Path) -> sqlite3.Connection:
    # Even read-only, SQLite would put side files beside a database in write-ahead mode.
    try:
        with path.open("rb") as file:
            is_write_ahead = file.read(19)[18:] == b"\x02"
    except OSError as error:
        cure = "Check its permissions."
        raise InputError(path, "", f"cannot be read ({error.strerror})", cure) from None
    is_at_rest = is_write_ahead and not Path(f"{path}-wal").exists()
    # The host of a Windows share has to stand in the path: SQLite refuses it as an authority.
    place = quote(path.resolve().as_posix(), safe="/:")
    address = "file://" + (place if place.startswith("/") else "/" + place)
    database = sqlite3.connect(f"{address}?mode=ro&immutable={int(is_at_rest)}", uri=True)
    database.text_factory = partial(str, encoding="utf-8", errors="replace")
    return database


def copy_database(source: Path, target: Path) -> None:
    """With the saved edits of a program that still has it open, which the file alone may lack."""
    with closing(connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)


def geometries(blobs: Sequence[Any]) -> Records:
    import shapely

    wkb = [blob[1:2] + blob[_WKB_START:-1] if isinstance(blob, bytes) else None for blob in blobs]
    return shapely.force_2d(shapely.from_wkb(np.array(wkb, object), on_invalid="ignore"))


def polygons(blob: bytes) -> Any:
    """A polygon or multipolygon as a multipolygon. None if it is neither, or is compressed."""
    import shapely

    # Each part starts with a marker where WKB has a byte order, so Shapely cannot read the whole.
    try:
        order, starts = "<" if blob[1] else ">", [_WKB_START]
        kind, count = struct.unpack_from(f"{order}II", blob, _WKB_START)
        if kind % 1000 == _MULTIPOLYGON:
            starts = [_WKB_START + 9]
            for _ in range(count):
                starts.append(_polygon_end(blob, order, starts[-1]) + 1)
            starts.pop()
        wkb = [blob[1:2] + blob[start : _polygon_end(blob, order, start)] for start in starts]
    except (struct.error, LookupError):
        return None
    parts = shapely.force_2d(shapely.from_wkb(np.array(wkb, object), on_invalid="ignore"))
    return shapely.MultiPolygon([part for part in parts if part]) or None


def _polygon_end(blob: bytes, order: str, start: int) -> int:
    """From the place of its type's code."""
    kind, rings = struct.unpack_from(f"{order}II", blob, start)
    if kind % 1000 != _POLYGON:
        raise LookupError(kind)
    end = start + 8
    for _ in range(rings):
        (points,) = struct.unpack_from(f"{order}I", blob, end)
        end += 4 + 8 * _DIMENSIONS[kind // 1000] * points
    return end


def crs_of(blob: bytes) -> str | None:
    srid = int.from_bytes(blob[2:6], "little" if blob[1] else "big", signed=True)
    return f"EPSG:{srid}" if srid > 0 else None
