"""The output folder: results appear whole or not at all, and never in place of an input."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from shutil import copyfile, rmtree
from tempfile import TemporaryDirectory
from time import time
from typing import Any

from dndp_core.io.output.geopackage import Layer, write_geopackage
from dndp_core.io.output.skim_file import SKIMS, SkimFile, is_own_skim_file, write_skims
from dndp_core.io.output.workbook import WORKBOOK, Sheet, is_own_workbook, write_workbook
from dndp_core.model.errors import InputError, OutputError

GEOPACKAGE, JSON, REPORT = "results.gpkg", "result.json", "report.html"
_STAGING = ".dndp-staging-"
# A staging folder of this age was left by a run that was killed.
_ABANDONED_SECONDS = 3600

Writer = Callable[[Path], None]


def check_folder(
    folder: Path, inputs: Iterable[Path], names: Iterable[str] = (GEOPACKAGE, JSON, REPORT)
) -> None:
    """Refuse a folder now that would fail after the run. Creates nothing."""
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        problem = f"{existing} is not a folder that can be written to"
        raise InputError(folder, "", problem, "Choose another output folder.")
    targets = [folder / name for name in names if (folder / name).exists()]
    for source in inputs:
        if source.exists() and any(map(source.samefile, targets)):
            problem = "this input would be overwritten by the results"
            raise InputError(source, "", problem, "Choose another output folder.")


def check_skim_file(folder: Path, inputs: Iterable[Path]) -> None:
    """Skims replace those of an earlier run, and no other file."""
    check_folder(folder, inputs, [SKIMS])
    if (folder / SKIMS).exists() and not is_own_skim_file(folder / SKIMS):
        problem = "this was not written by DNDP Planner, and the skims would overwrite it"
        raise InputError(folder / SKIMS, "", problem, "Move it, or choose another output folder.")


def has_earlier_skims(folder: Path) -> bool:
    return (folder / SKIMS).is_file() and is_own_skim_file(folder / SKIMS)


def has_foreign_workbook(folder: Path) -> bool:
    return (folder / WORKBOOK).exists() and not is_own_workbook(folder / WORKBOOK)


def require_empty_folder(folder: Path) -> None:
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        cure = "Name a new or empty folder."
        raise InputError(folder, "", "this exists, and is not an empty folder", cure)


def write_results(
    folder: Path,
    result: Mapping[str, Any],
    layers: Mapping[str, Layer],
    report: str,
    skims: SkimFile | None = None,
    sheets: Mapping[str, Sheet] | None = None,
) -> None:
    """Someone else's workbook is left as it is."""
    others: dict[str, Writer] = {}
    if sheets and not has_foreign_workbook(folder):
        others[WORKBOOK] = lambda path: write_workbook(path, sheets)
    if skims:
        others[SKIMS] = lambda path: write_skims(path, skims)
    write_files(folder, {REPORT: report, JSON: json_text(result)}, {GEOPACKAGE: layers}, others)


def json_text(values: Mapping[str, Any]) -> str:
    return json.dumps(values, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def write_files(
    folder: Path,
    texts: Mapping[str, str],
    geopackages: Mapping[str, Mapping[str, Layer]],
    others: Mapping[str, Writer] | None = None,
) -> None:
    """By file name. Either all replace the earlier files, or none does."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(folder)
        with TemporaryDirectory(prefix=_STAGING, dir=folder, ignore_cleanup_errors=True) as staging:
            for name, text in texts.items():
                Path(staging, name).write_text(text, encoding="utf-8")
            for name, layers in geopackages.items():
                # GDAL reads some characters of a path as syntax, so it writes in a plain place.
                with TemporaryDirectory(prefix="dndp-") as scratch:
                    write_geopackage(Path(scratch, name), layers)
                    copyfile(Path(scratch, name), Path(staging, name))
            for name, write in (others or {}).items():
                write(Path(staging, name))
            # GeoPackages go first: they are what another program may hold locked.
            _swap_in(Path(staging), folder, [*geopackages, *(others or ()), *texts])
        for name in geopackages:
            # SQLite would apply an earlier file's journal to the new one.
            for suffix in ("-wal", "-shm", "-journal"):
                (folder / f"{name}{suffix}").unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"{folder}: the results cannot be written ({error.strerror or error}). "
            "Close earlier results in other programs, free some space, or choose another folder."
        ) from error


def _swap_in(staging: Path, folder: Path, names: list[str]) -> None:
    """All that takes time or space comes first, so that only the renames remain."""
    earlier = staging / "earlier"
    earlier.mkdir()
    for name in names:
        with (staging / name).open("ab") as file:
            os.fsync(file.fileno())
        if (folder / name).is_file():
            _link_or_copy(folder / name, earlier / name)
    replaced = []
    try:
        for name in names:
            os.replace(staging / name, folder / name)
            replaced.append(name)
    except OSError:
        for name in replaced:
            if (earlier / name).exists():
                os.replace(earlier / name, folder / name)
            else:
                (folder / name).unlink()
        raise


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        copyfile(source, target)


def _remove_abandoned(folder: Path) -> None:
    for path in folder.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if path.stat().st_mtime < time() - _ABANDONED_SECONDS:
                rmtree(path)
