"""Showing a file on the map once."""

from __future__ import annotations

from qgis.core import QgsLineSymbol, QgsProject, QgsVectorLayer


def lines_on_map(source: str, title: str, style: dict[str, str]) -> QgsVectorLayer | None:
    """The project's layer of this source, added first if need be. None if it cannot be opened."""
    for known in QgsProject.instance().mapLayers().values():
        if known.source() == source:
            return known
    layer = QgsVectorLayer(source, title, "ogr")
    if layer.isValid() and layer.isSpatial():
        layer.renderer().setSymbol(QgsLineSymbol.createSimple(style))
    return QgsProject.instance().addMapLayer(layer) if layer.isValid() else None
