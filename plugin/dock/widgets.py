"""Small pieces that several tabs use."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsGeometry, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QBoxLayout, QHBoxLayout, QWidget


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
    return QLocale().toString(float(value), *(("f", 0) if abs(value) >= 1000 else ("g", 4)))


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
