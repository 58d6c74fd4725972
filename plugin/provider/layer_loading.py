"""Hands a run's layers to Processing, which adds them to the project on the main thread."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from ..results.legend_group import LegendGroup
from ..results.views import View, open_layers


class _LayerFinisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, view: View, rank: int, group: LegendGroup) -> None:
        super().__init__()
        self._view = view
        self._rank = rank
        self._group = group

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self._view.apply_to(layer)
        self._group.place(layer, self._rank, visible=self._view.visible)


# Processing does not keep the Python half of a post-processor alive.
_finishers: list[_LayerFinisher] = []


def load_on_completion(
    geopackage: Path, views: list[View], title: str, context: QgsProcessingContext
) -> None:
    group = LegendGroup(context.project(), title)
    for rank, (view, layer) in enumerate(open_layers(geopackage, views)):
        details = QgsProcessingContext.LayerDetails(view.title, context.project())
        details.forceName = True
        _finishers.append(_LayerFinisher(view, rank, group))
        details.setPostProcessor(_finishers[-1])
        context.temporaryLayerStore().addMapLayer(layer)
        context.addLayerToLoadOnCompletion(layer.id(), details)
