"""The chosen project on the map. That of a table without lines is on no layer."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from ...styles import palette
from ..widgets import zoom_to


class Highlight:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas, self.band = canvas, QgsRubberBand(canvas)
        colour = QColor(palette.CHOSEN)
        colour.setAlpha(170)
        self.band.setColor(colour)
        self.band.setWidth(8)

    def go_to(self, shapes: list[QgsGeometry], crs: QgsCoordinateReferenceSystem) -> None:
        whole = QgsGeometry.collectGeometry(shapes)
        self.band.setToGeometry(whole, crs)
        zoom_to(self._canvas, whole, crs)

    def clear(self) -> None:
        if not sip.isdeleted(self.band):
            self.band.reset()

    def shut_down(self) -> None:
        sip.delete(self.band)
