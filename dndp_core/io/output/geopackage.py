"""Result layers, written as a GeoPackage."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dndp_core.io.gdal import load_pyogrio
from dndp_core.model.arrays import Flags, Records

# The newest version that QGIS 3.22 opens without a warning.
GEOPACKAGE_VERSION = "1.2"


@dataclass(frozen=True, eq=False)
class Layer:
    """Each column is its type (int, float or str) and its values; None and NaN are empty."""

    columns: Mapping[str, tuple[type, Sequence[Any] | Records]]
    geometry: Records | None = None
    geometry_type: str | None = None
    crs: str | None = None

    @classmethod
    def of_rows(cls, types: Mapping[str, type], rows: Sequence[Mapping[str, Any]]) -> "Layer":
        return cls({name: (kind, [row[name] for row in rows]) for name, kind in types.items()})


def write_geopackage(path: Path, layers: Mapping[str, Layer]) -> None:
    import shapely

    pyogrio = load_pyogrio()
    for name, layer in layers.items():
        values, masks = zip(*(_column(*column) for column in layer.columns.values()), strict=True)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="'crs' was not provided")
            try:
                pyogrio.raw.write(
                    str(path),
                    None if layer.geometry is None else shapely.to_wkb(layer.geometry),
                    list(values),
                    list(layer.columns),
                    field_mask=list(masks),
                    layer=name,
                    driver="GPKG",
                    geometry_type=layer.geometry_type,
                    crs=layer.crs,
                    dataset_options={"VERSION": GEOPACKAGE_VERSION},
                )
            except RuntimeError as error:
                raise OSError(str(error)) from error


def _column(kind: type, values: Sequence[Any] | Records) -> tuple[Records, Flags]:
    if kind is float:
        numbers = np.array(values, np.float64)
        return numbers, ~np.isfinite(numbers)
    is_empty = np.array([value is None for value in values], bool)
    filled = [kind() if value is None else kind(value) for value in values]
    return np.array(filled, np.int64 if kind is int else object), is_empty
