"""Drawing a new road from node to node."""

from __future__ import annotations

from qgis.core import (
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ..styles import palette

SNAP_PIXELS = 15


class DrawRoadTool(QgsMapTool):
    """Left clicks add points, and a right click ends the road at the last of them."""

    drawn = pyqtSignal(object, object, object, float)  # line in the nodes' CRS, end nodes, km
    missed = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.nodes: QgsVectorLayer | None = None
        self._points: list[QgsPointXY] = []
        self._band = QgsRubberBand(canvas)
        self._band.setColor(QColor(palette.MORE_TRAFFIC))
        self._band.setWidth(3)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self._finish()
        elif self._points or self._node_at(event.mapPoint()):
            self._points.append(event.mapPoint())
            self._band.addPoint(event.mapPoint())
        else:
            self.missed.emit()

    def deactivate(self) -> None:
        self._points = []
        self._band.reset()
        super().deactivate()

    def _finish(self) -> None:
        ends = [self._node_at(point) for point in self._points[:1] + self._points[1:][-1:]]
        if self.nodes is None or len(ends) < 2 or not (ends[0] and ends[1]) or ends[0] == ends[1]:
            self.missed.emit()
            return
        between = [self.toLayerCoordinates(self.nodes, point) for point in self._points[1:-1]]
        line, ruler = (
            QgsGeometry.fromPolylineXY([ends[0][1], *between, ends[1][1]]),
            QgsDistanceArea(),
        )
        ruler.setSourceCrs(self.nodes.crs(), QgsProject.instance().transformContext())
        ruler.setEllipsoid("EPSG:7030")
        unit = QgsUnitTypes.DistanceUnit.DistanceKilometers
        kilometres = ruler.convertLengthMeasurement(ruler.measureLength(line), unit)
        self.drawn.emit(line, ends[0][0], ends[1][0], kilometres)
        self.canvas().unsetMapTool(self)

    def _node_at(self, point: QgsPointXY) -> tuple[int, QgsPointXY] | None:
        if self.nodes is None:
            return None
        around = QgsRectangle(point, point)
        around.grow(SNAP_PIXELS * self.canvas().mapUnitsPerPixel())
        near = self.nodes.getFeatures(self.toLayerCoordinates(self.nodes, around))
        places = [(each["node_id"], each.geometry().asPoint()) for each in near]
        return min(
            places,
            key=lambda n: self.toMapCoordinates(self.nodes, n[1]).distance(point),
            default=None,
        )
