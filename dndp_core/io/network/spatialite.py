"""SpatiaLite databases, read with plain SQLite: no extension is loaded and no file is touched."""

import sqlite3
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


def crs_of(blob: bytes) -> str | None:
    srid = int.from_bytes(blob[2:6], "little" if blob[1] else "big", signed=True)
    return f"EPSG:{srid}" if srid > 0 else None
