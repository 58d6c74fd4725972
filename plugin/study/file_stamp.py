"""Telling that files have changed, without reading them."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

Stamp = tuple[tuple[int, int], ...]


def stamp_of(paths: Iterable[Path]) -> Stamp:
    """Raises OSError."""
    return tuple((status.st_size, status.st_mtime_ns) for status in map(Path.stat, paths))


def stamp_of_table(path: Path | None) -> tuple[int, ...]:
    """It differs once the file, its write-ahead log or a shapefile's table has changed."""
    stamp: list[int] = []
    for each in (path, Path(f"{path}-wal"), path.with_suffix(".dbf")) if path and path.name else ():
        try:
            status = each.stat()
        except OSError:
            continue
        stamp += [status.st_mtime_ns, status.st_size] * bool(status.st_size)
    return tuple(stamp)
