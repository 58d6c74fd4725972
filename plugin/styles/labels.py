"""Project names on the map."""

from qgis.core import (
    QgsPalLayerSettings,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QFont

from . import palette

# Names are read from the fields, never pasted into the expression.
_PROJECT_AND_OPTION = """"project" || coalesce(' (' || nullif("option", '') || ')', '')"""
# Beside the middle of the project: a bridge is too short to carry its name along the line.
_ANCHOR = "closest_point($geometry, centroid($geometry))"


def label_projects(layer: QgsVectorLayer, colour: str, *, prominent: bool) -> None:
    labels = QgsPalLayerSettings()
    labels.fieldName = _PROJECT_AND_OPTION
    labels.isExpression = True
    labels.geometryGenerator = _ANCHOR
    labels.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    labels.geometryGeneratorEnabled = True
    labels.placement = QgsPalLayerSettings.Placement.AroundPoint
    labels.dist = 2.5
    labels.priority = 10 if prominent else 3
    labels.setFormat(_text_format(colour, prominent))
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _text_format(colour: str, prominent: bool) -> QgsTextFormat:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    halo.setColor(QColor(palette.HALO))
    font = QFont()
    font.setBold(prominent)
    text = QgsTextFormat()
    text.setFont(font)
    text.setSize(9 if prominent else 7.5)
    text.setColor(QColor(colour))
    text.setBuffer(halo)
    text.setAllowHtmlFormatting(False)
    return text
