"""Project names on the map."""

from qgis.core import (
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsSimpleLineCallout,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QFont

from . import palette

# Names are read from the fields, never pasted into the expressions.
_NAME = 'wordwrap("project", 16)'
_NAME_AND_OPTION = f"""{_NAME} || coalesce('\\n(' || nullif("option", '') || ')', '')"""
_WITH_SIZE = (
    _NAME_AND_OPTION + """ || coalesce('\\n' || format_number("capacity", 0) || ' PCE', '')"""
)
# Beside the middle of the project: a bridge is too short to carry its name along the line.
_ANCHOR = "closest_point($geometry, centroid($geometry))"


def label_selected(layer: QgsVectorLayer) -> None:
    _label(layer, _WITH_SIZE, palette.INK, prominent=True)


def label_without_size(layer: QgsVectorLayer) -> None:
    """For any plan but the run's own, whose capacities the table holds."""
    _label(layer, _NAME_AND_OPTION, palette.INK, prominent=True)


def label_rejected(layer: QgsVectorLayer) -> None:
    """Once for each project, and not for the losing options of a project that is chosen."""
    # Not by an aggregate in the expression: QGIS can crash on one in its drawing threads.
    rows = [(each.id(), each["project"], each["selected"]) for each in layer.getFeatures()]
    chosen = {project for _, project, is_selected in rows if is_selected}
    first_rows = {project: row for row, project, _ in reversed(rows) if project not in chosen}
    ids = ", ".join(map(str, sorted(first_rows.values()))) or "-1"
    _label(layer, f"if($id IN ({ids}), {_NAME}, NULL)", palette.REJECTED, prominent=False)


def _label(layer: QgsVectorLayer, expression: str, colour: str, *, prominent: bool) -> None:
    labels = QgsPalLayerSettings()
    labels.fieldName = expression
    labels.isExpression = True
    labels.geometryGenerator = _ANCHOR
    labels.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    labels.geometryGeneratorEnabled = True
    labels.placement = QgsPalLayerSettings.Placement.AroundPoint
    labels.dist = 4 if prominent else 2.5
    labels.priority = 10 if prominent else 3
    labels.setFormat(_text_format(colour, prominent))
    labels.setCallout(_leader_line(colour))
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _leader_line(colour: str) -> QgsSimpleLineCallout:
    line = QgsSimpleLineCallout()
    line.setEnabled(True)
    line.setLineSymbol(QgsLineSymbol.createSimple({"line_color": colour, "line_width": "0.15"}))
    return line


def _text_format(colour: str, prominent: bool) -> QgsTextFormat:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    halo.setColor(QColor(palette.HALO))
    font = QFont()
    font.setBold(prominent)
    text = QgsTextFormat()
    text.setFont(font)
    text.setSize(8.5 if prominent else 7)
    text.setColor(QColor(colour))
    text.setBuffer(halo)
    text.setAllowHtmlFormatting(False)
    return text
