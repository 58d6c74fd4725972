"""Writes the GeoPackages that lie beside the AequilibraE project."""

from pathlib import Path

import geopandas

from . import layout
from .geometry import to_degrees
from .link_edits import LinkEdit

# Columns with empty cells would otherwise be written as floats.
_OPTIONAL_INTEGERS = dict.fromkeys(
    ("link_id", "a_node", "b_node", "direction", "lanes", "from_node", "via_node", "to_node"),
    "Int64",
)


def write_candidates(edits: list[LinkEdit], folder: Path) -> None:
    table = geopandas.GeoDataFrame([vars(edit) for edit in edits]).astype(_OPTIONAL_INTEGERS)
    _write_layer(table, folder / "candidates.gpkg")


def write_river(folder: Path) -> None:
    table = geopandas.GeoDataFrame({"name": ["River"], "geometry": [layout.river()]})
    _write_layer(table, folder / "river.gpkg")


def _write_layer(table: geopandas.GeoDataFrame, path: Path) -> None:
    in_degrees = table.set_geometry([to_degrees(shape) for shape in table.geometry], crs=4326)
    # The GDAL of older QGIS releases warns about GeoPackage versions after 1.2.
    in_degrees.to_file(path, layer=path.stem, dataset_options={"VERSION": "1.2"})
