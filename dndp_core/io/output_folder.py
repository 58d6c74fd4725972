"""The output folder: results appear whole or not at all, and never in place of an input."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from shutil import copyfile
from tempfile import TemporaryDirectory
from typing import Any

from dndp_core.io.geopackage import Layer, write_geopackage
from dndp_core.model.errors import InputError, OutputError

GEOPACKAGE, JSON, REPORT = "results.gpkg", "result.json", "report.html"


def check_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse a folder now that would fail after the run. Creates nothing."""
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        problem = f"{existing} is not a folder that can be written to"
        raise InputError(folder, "", problem, "Choose another output folder.")
    for source in inputs:
        for target in (folder / GEOPACKAGE, folder / JSON, folder / REPORT):
            if target.exists() and source.exists() and target.samefile(source):
                problem = "this input would be overwritten by the results"
                raise InputError(source, "", problem, "Choose another output folder.")


def write_results(
    folder: Path, result: Mapping[str, Any], layers: Mapping[str, Layer], report: str
) -> None:
    write_files(folder, {REPORT: report, JSON: json_text(result)}, {GEOPACKAGE: layers})


def json_text(values: Mapping[str, Any]) -> str:
    return json.dumps(values, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def write_files(
    folder: Path, texts: Mapping[str, str], geopackages: Mapping[str, Mapping[str, Layer]]
) -> None:
    """By file name. None replaces an earlier file until all are written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".dndp-", dir=folder) as staging:
            for name, text in texts.items():
                Path(staging, name).write_text(text, encoding="utf-8")
            for name, layers in geopackages.items():
                # GDAL reads some characters of a path as syntax, so it writes in a plain place.
                with TemporaryDirectory(prefix="dndp-") as scratch:
                    write_geopackage(Path(scratch, name), layers)
                    copyfile(Path(scratch, name), Path(staging, name))
            # GeoPackages go first: they are what another program may hold locked.
            for name in geopackages:
                Path(staging, name).replace(folder / name)
                # SQLite would apply an earlier file's journal to the new one.
                for suffix in ("-wal", "-shm", "-journal"):
                    (folder / f"{name}{suffix}").unlink(missing_ok=True)
            for name in texts:
                Path(staging, name).replace(folder / name)
    except OSError as error:
        raise OutputError(
            f"{folder}: the results cannot be written ({error.strerror or error}). "
            "Close earlier results in other programs, free some space, or choose another folder."
        ) from error
