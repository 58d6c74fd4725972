"""Telling that files have changed, without reading them."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

Stamp = tuple[tuple[int, int], ...]


def stamp_of(paths: Iterable[Path]) -> Stamp:
    """Raises OSError."""
    return tuple((status.st_size, status.st_mtime_ns) for status in map(Path.stat, paths))
