"""A print layout's own copies of a run's layers, which outlast the showing of that run."""

from __future__ import annotations

from qgis.core import QgsLayoutItemMap, QgsMapLayer, QgsProject

from ..toolkit import tr
from .run_group import ROLE

_IS_OF_LAYOUT = "dndp/layout"


def copy_for_layout(layer: QgsMapLayer) -> QgsMapLayer:
    """It is saved with the project, but is not in the Layers panel."""
    copy = layer.clone()
    copy.setName(tr("{} (layout)", layer.name()))
    copy.removeCustomProperty(ROLE)
    copy.setCustomProperty(_IS_OF_LAYOUT, True)
    return QgsProject.instance().addMapLayer(copy, False)


def remove_unused_copies() -> None:
    """Those of layouts that the user has deleted."""
    project = QgsProject.instance()
    items = (item for layout in project.layoutManager().printLayouts() for item in layout.items())
    frames = [item for item in items if isinstance(item, QgsLayoutItemMap)]
    used = {layer.id() for frame in frames for layer in frame.layers()}
    copies = {
        key for key, each in project.mapLayers().items() if each.customProperty(_IS_OF_LAYOUT)
    }
    project.removeMapLayers(list(copies - used))
