"""Skims, written as an Open Matrix file."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from dndp_core.model.arrays import Floats, Ints

SKIMS, MAPPING = "skims.omx", "zone_id"
# Modellers keep files of this name too, so ours are marked.
_MARK = "WRITTEN_BY", "DNDP Planner"


class SkimFile(NamedTuple):
    zone_ids: Ints
    matrices: Iterable[tuple[str, Floats]]  # each with its name


def write_skims(path: Path, skims: SkimFile) -> None:
    import openmatrix

    try:
        with openmatrix.open_file(path, "w", locking=False) as file:
            file.attrs[_MARK[0]] = _MARK[1]
            for name, matrix in skims.matrices:
                file[name] = matrix
            file.lookup[MAPPING] = skims.zone_ids
    except RuntimeError as error:  # as HDF5 reports a full disk on closing
        raise OSError(str(error)) from error


def is_own_skim_file(path: Path) -> bool:
    import openmatrix

    try:
        with openmatrix.open_file(path, "r", locking=False) as file:
            return str(file.attrs.get(_MARK[0])) == _MARK[1]
    except (OSError, RuntimeError):
        return False
