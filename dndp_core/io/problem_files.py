"""A check's output: `problems.gpkg` and `check.json`."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from shutil import copyfile
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from dndp_core.io.geopackage import Layer, write_geopackage
from dndp_core.model.errors import InputError, OutputError

GEOPACKAGE, JSON = "problems.gpkg", "check.json"
_TYPES: dict[str, type] = dict.fromkeys(("severity", "file", "place", "problem", "cure"), str)


def write_problems(folder: Path, check: Mapping[str, Any], inputs: Iterable[Path]) -> None:
    for source in inputs:
        for target in (folder / GEOPACKAGE, folder / JSON):
            if target.exists() and source.exists() and target.samefile(source):
                problem = "this input would be overwritten by the check"
                raise InputError(source, "", problem, "Choose another output folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".dndp-", dir=folder) as name:
            staging = Path(name)
            text = json.dumps(check, indent=2, ensure_ascii=False)
            (staging / JSON).write_text(text + "\n", encoding="utf-8")
            # GDAL reads some characters of a path as syntax, so it writes in a plain place.
            with TemporaryDirectory(prefix="dndp-") as scratch:
                write_geopackage(Path(scratch) / GEOPACKAGE, _layers(check))
                copyfile(Path(scratch) / GEOPACKAGE, staging / GEOPACKAGE)
            (staging / GEOPACKAGE).replace(folder / GEOPACKAGE)
            for suffix in ("-wal", "-shm", "-journal"):
                (folder / f"{GEOPACKAGE}{suffix}").unlink(missing_ok=True)
            (staging / JSON).replace(folder / JSON)
    except OSError as error:
        raise OutputError(
            f"{folder}: the problems cannot be written ({error.strerror or error}). "
            "Close an earlier check in other programs, free some space, or choose another folder."
        ) from error


def _layers(check: Mapping[str, Any]) -> dict[str, Layer]:
    import shapely

    layers = {"problems": Layer.of_rows(_TYPES, check["problems"])}
    for name, kind, gather in (
        ("problem_lines", "LineString", shapely.multilinestrings),
        ("problem_points", "Point", shapely.multipoints),
    ):
        rows = [row for row in check["problems"] if kind.upper() in (row["wkt"] or "")]
        shapes = np.empty(len(rows), object)
        shapes[:] = [gather(shapely.get_parts(shapely.from_wkt(row["wkt"]))) for row in rows]
        table = Layer.of_rows(_TYPES, rows)
        layers[name] = replace(
            table, geometry=shapes, geometry_type=f"Multi{kind}", crs=check["crs"]
        )
    return layers
