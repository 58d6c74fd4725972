"""SQL that edits a SpatiaLite database, through the GDAL that comes with pyogrio.

AequilibraE's triggers call SpatiaLite's functions. That GDAL has them built in on every system,
whereas Python's `sqlite3` would need an extension that no wheel carries. pyogrio itself runs SQL
on read-only connections alone, so this calls GDAL's C interface.
"""

import ctypes
import math
import sqlite3
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from ctypes import c_char_p, c_int, c_uint, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

from dndp_core.io.gdal import load_pyogrio

_UPDATE_VECTOR_VERBOSELY = 0x01 | 0x04 | 0x40
_FAILURE = 3
# By function: what it returns, and what it takes.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "GDALOpenEx": (c_void_p, c_char_p, c_uint, c_void_p, c_void_p, c_void_p),
    "GDALClose": (None, c_void_p),
    "GDALDatasetExecuteSQL": (c_void_p, c_void_p, c_char_p, c_void_p, c_char_p),
    "GDALDatasetReleaseResultSet": (None, c_void_p, c_void_p),
    "OGR_L_GetNextFeature": (c_void_p, c_void_p),
    "OGR_F_GetFieldAsString": (c_char_p, c_void_p, c_int),
    "OGR_F_Destroy": (None, c_void_p),
    "CPLErrorReset": (None,),
    "CPLGetLastErrorType": (c_int,),
    "CPLGetLastErrorMsg": (c_char_p,),
}


class SpatialDatabase:
    """Each `?` in a statement stands for a value. Failures raise `sqlite3.OperationalError`."""

    def __init__(self, dataset: int) -> None:
        self._dataset = dataset

    def execute(self, statement: str, values: Sequence[Any] = ()) -> str | None:
        """The first cell of the answer, if there is one."""
        gdal = _gdal()
        gdal.CPLErrorReset()
        rows = gdal.GDALDatasetExecuteSQL(self._dataset, _filled(statement, values), None, None)
        if not rows:
            if gdal.CPLGetLastErrorType() >= _FAILURE:
                raise _last_error()
            return None
        cell = None
        if row := gdal.OGR_L_GetNextFeature(rows):
            cell = gdal.OGR_F_GetFieldAsString(row, 0).decode("utf-8", "replace")
            gdal.OGR_F_Destroy(row)
        gdal.GDALDatasetReleaseResultSet(self._dataset, rows)
        return cell


@contextmanager
def editing(path: Path) -> Iterator[SpatialDatabase]:
    """One transaction, which is kept only if the block ends well."""
    gdal, name = _gdal(), str(path.absolute()).encode("utf-8", "surrogateescape")
    gdal.CPLErrorReset()
    dataset = gdal.GDALOpenEx(name, _UPDATE_VECTOR_VERBOSELY, None, None, None)
    if not dataset:
        raise _last_error()
    try:
        database = SpatialDatabase(dataset)
        _require_spatialite(database)
        # GDAL turns these on, and AequilibraE's triggers are written for SQLite's default.
        database.execute("PRAGMA recursive_triggers = OFF")
        database.execute("BEGIN")
        yield database
        database.execute("COMMIT")
    finally:
        gdal.GDALClose(dataset)


def quoted(name: str) -> str:
    """A column's name, for a statement."""
    return '"' + name.replace('"', '""') + '"'


def _require_spatialite(database: SpatialDatabase) -> None:
    try:
        database.execute("SELECT spatialite_version()")
    except sqlite3.OperationalError:
        raise sqlite3.OperationalError(
            "pyogrio's GDAL lacks SpatiaLite; install pyogrio from its wheel"
        ) from None


def _filled(statement: str, values: Sequence[Any]) -> bytes:
    """GDAL binds no parameters. A `?` within a quoted name is part of that name."""
    parts, literals = statement.split('"'), [_literal(value) for value in reversed(values)]
    for index in range(0, len(parts), 2):
        first, *rest = parts[index].split("?")
        parts[index] = first + "".join(literals.pop() + text for text in rest)
    if literals:
        raise ValueError(f"too many values for: {statement}")
    return '"'.join(parts).encode()


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, bytes):
        return f"x'{value.hex()}'"
    if value is None or math.isnan(value):
        return "NULL"
    if isinstance(value, float):
        return repr(float(value)).replace("inf", "9e999")
    return str(int(value))


def _last_error() -> sqlite3.OperationalError:
    return sqlite3.OperationalError(_gdal().CPLGetLastErrorMsg().decode("utf-8", "replace"))


@cache
def _gdal() -> ctypes.CDLL:
    """The very library that pyogrio has loaded and set up."""
    pyogrio = load_pyogrio()
    if sys.platform == "win32":
        beside = Path(pyogrio.__file__).parent.with_name("pyogrio.libs")
        # Conda's has no wheel's folder, and is found by its plain name.
        library = ctypes.CDLL(str(next(beside.glob("gdal*.dll"), "gdal.dll")))
    else:
        # Here a module's handle also finds the functions of the libraries that it links to.
        library = ctypes.CDLL(pyogrio._ogr.__file__)
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library
