"""Small pieces that several tabs use."""

from __future__ import annotations

from html import escape

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QBoxLayout, QComboBox, QHBoxLayout, QLabel, QMessageBox, QWidget


def plain_label(text: str = "") -> QLabel:
    return QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)


def as_tip(text: str) -> str:
    """Qt would take a tip with tags in it for rich text."""
    return f"<qt>{escape(text)}</qt>"


def stack(layout: QBoxLayout, *widgets: QWidget) -> QBoxLayout:
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def side_by_side(*widgets: QWidget) -> QWidget:
    row = QWidget()
    stack(QHBoxLayout(row), *widgets).setContentsMargins(0, 0, 0, 0)
    return row


def number(value: float | None) -> str:
    if value is None:
        return "-"
    # QGIS leaves out the separators of thousands by default, and long figures are then misread.
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
    return locale.toString(float(value), *(("f", 0) if abs(value) >= 1000 else ("g", 4)))


def zoom_to(canvas: QgsMapCanvas, shape: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
    if shape.isEmpty():
        return
    to_map = QgsCoordinateTransform(
        crs, canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    extent = to_map.transformBoundingBox(shape.boundingBox())
    extent.grow(max(extent.width(), extent.height()) or canvas.extent().width() / 50)
    canvas.setExtent(extent)
    canvas.refresh()
    canvas.flashGeometries([shape], crs)


def bring_into_view(canvas: QgsMapCanvas, layer: QgsVectorLayer | None) -> None:
    """The view stays where it already shows a part of the layer."""
    if layer is not None and layer.isSpatial() and not layer.extent().isEmpty():
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        if not canvas.extent().intersects(extent):
            canvas.setExtent(extent)
    canvas.refresh()


class SteadyComboBox(QComboBox):
    """The wheel scrolls the page past it, and long entries do not widen the dock."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def is_agreed(parent: QWidget, title: str, question: str) -> bool:
    button = QMessageBox.StandardButton
    box = QMessageBox(QMessageBox.Icon.Question, title, question, button.Yes | button.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(button.No)
    answer = box.exec()
    box.deleteLater()
    return answer == button.Yes
