"""Keeping the styles in the GeoPackage, so that it looks the same without the plugin."""

from __future__ import annotations

from pathlib import Path

from .views import View, open_layers


def store_styles(geopackage: Path, views: list[View]) -> None:
    """A table's first view becomes its default style."""
    styled: set[str] = set()
    for view, layer in open_layers(geopackage, views):
        if view.style is not None and layer.isSpatial():
            view.apply_to(layer)
            # QGIS 3.44 logs a warning for the older name.
            save = getattr(layer, "saveStyleToDatabaseV2", layer.saveStyleToDatabase)
            save(view.title, "", view.table not in styled, "")
            styled.add(view.table)
