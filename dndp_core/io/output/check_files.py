"""A check's output: `problems.gpkg` and `check.json`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dndp_core.io.output.folder import check_folder, json_text, write_files
from dndp_core.io.output.geopackage import Layer

GEOPACKAGE, JSON = "problems.gpkg", "check.json"
_TYPES: dict[str, type] = dict.fromkeys(("severity", "file", "place", "problem", "cure"), str)


def write_problems(folder: Path, check: Mapping[str, Any], inputs: Iterable[Path]) -> None:
    check_folder(folder, inputs, (GEOPACKAGE, JSON))
    write_files(folder, {JSON: json_text(check)}, {GEOPACKAGE: _layers(check)})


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
