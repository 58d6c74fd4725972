"""Showing a file on the map once."""

from __future__ import annotations

from qgis.core import QgsLineSymbol, QgsProject, QgsVectorLayer

from .run_group import run_groups


def lines_on_map(source: str, title: str, style: dict[str, str]) -> QgsVectorLayer | None:
    """The project's layer of this source, added first if need be. None if it cannot be opened."""
    for known in QgsProject.instance().mapLayers().values():
        if known.source() == source:
            return known
    layer = QgsVectorLayer(source, title, "ogr")
    if layer.isValid() and layer.isSpatial():
        layer.renderer().setSymbol(QgsLineSymbol.createSimple(style))
    return add_below_run(layer) if layer.isValid() else None


def add_below_run(layer: QgsVectorLayer) -> QgsVectorLayer:
    """QGIS would put it wherever the user has last clicked, which may be in or over the run."""
    project = QgsProject.instance()
    root, groups = project.layerTreeRoot(), run_groups()
    places = [place for place, node in enumerate(root.children(), 1) if node in groups]
    project.addMapLayer(layer, False)
    root.insertLayer(max(places, default=0), layer)
    return layer
