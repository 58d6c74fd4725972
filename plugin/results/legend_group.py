"""The group that holds one run's layers in the Layers panel."""

from __future__ import annotations

import itertools

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsProject, QgsVectorLayer

RANK = "dndp/rank"


class LegendGroup:
    """Keeps its layers in order of rank, whichever arrives first."""

    def __init__(self, project: QgsProject, title: str) -> None:
        self._root = project.layerTreeRoot()
        titles = itertools.chain([title], (f"{title} ({number})" for number in itertools.count(2)))
        self.title = next(title for title in titles if self._root.findGroup(title) is None)

    def place(self, layer: QgsVectorLayer, rank: int, *, visible: bool) -> None:
        """Shows a layer of the project here, taking it from wherever it is in the panel."""
        former_node = self._root.findLayer(layer.id())
        node = QgsLayerTreeLayer(layer)
        node.setCustomProperty(RANK, rank)
        node.setItemVisibilityChecked(visible)
        node.setExpanded(False)
        group = self._group()
        # QGIS may have put the former node, which has no rank, anywhere in this very group.
        ranks = [child.customProperty(RANK, -1) for child in group.children()]
        position = next((index for index, other in enumerate(ranks) if other > rank), len(ranks))
        # Insert first: QGIS drops a layer from the project when its last node goes.
        group.insertChildNode(position, node)
        if former_node is not None:
            former_node.parent().removeChildNode(former_node)
        # Last, because the panel follows changes of this state only.
        node.setExpanded(visible)

    def _group(self) -> QgsLayerTreeGroup:
        group = self._root.findGroup(self.title)
        return self._root.insertGroup(0, self.title) if group is None else group
