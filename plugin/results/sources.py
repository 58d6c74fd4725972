"""The study's inputs on the map, beside a run's layers."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer

from .run_group import run_groups

IS_EDITED_CANDIDATES = "dndp/candidates"


def add_below_run(layer: QgsVectorLayer) -> QgsVectorLayer:
    """QGIS would put it wherever the user has last clicked, which may be in or over the run."""
    project = QgsProject.instance()
    root, groups = project.layerTreeRoot(), run_groups()
    places = [place for place, node in enumerate(root.children(), 1) if node in groups]
    project.addMapLayer(layer, False)
    root.insertLayer(max(places, default=0), layer)
    return layer
