"""The map tool that feeds a sketch, and shows it and what a click would snap to."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent

from ..styles import palette
from .sketches import Place, Sketch
from .table import CandidateError

SNAP_PIXELS = 12
# More would hide the roads, and slow the map down.
MOST_NODES_SHOWN = 3000


class SketchTool(QgsMapTool):
    edited = pyqtSignal()
    refused = pyqtSignal(str)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.sketch: Sketch | None = None
        icon = QgsRubberBand.IconType
        self.bands = {
            "nodes": _points(canvas, palette.PASSENGERS, icon.ICON_CIRCLE, 5, 1),
            "hover": _lines(canvas, palette.LESS_TRAFFIC, 4),
            "lines": _lines(canvas, palette.MORE_TRAFFIC, 4),
            "marks": _points(canvas, palette.MORE_TRAFFIC, icon.ICON_CIRCLE, 8, 2),
            "at_node": _points(canvas, palette.INK, icon.ICON_BOX, 13, 2),
            "on_link": _points(canvas, palette.INK, icon.ICON_X, 13, 2),
        }
        self.setCursor(Qt.CursorShape.CrossCursor)
        canvas.extentsChanged.connect(self._show_nodes)
        canvas.destinationCrsChanged.connect(self.redraw)

    def start(self, sketch: Sketch) -> None:
        self.canvas().setMapTool(self)
        self.canvas().setFocus()
        self.hold(sketch)

    def hold(self, sketch: Sketch | None) -> None:
        self.sketch = sketch
        if sketch is None:
            self.canvas().unsetMapTool(self)
        self.redraw()

    def shut_down(self) -> None:
        self.hold(None)
        self.canvas().extentsChanged.disconnect(self._show_nodes)
        self.canvas().destinationCrsChanged.disconnect(self.redraw)
        for band in self.bands.values():
            sip.delete(band)
        self.bands = {}

    def redraw(self) -> None:
        self._show_pointer(None)
        self._show_nodes()
        self._show("lines", self.sketch.lines() if self.sketch else [])
        self._show_points("marks", self.sketch.marks() if self.sketch else [])
        self.edited.emit()

    def deactivate(self) -> None:
        """What is complete stays, so that the map can be panned with another tool."""
        if self.sketch is not None and self.sketch.loose_end() is not None:
            self.sketch.clear()
        super().deactivate()
        self.redraw()
        self._show("nodes", [])

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        with suppress(QgsCsException):
            self._show_pointer(self._snapped(event.mapPoint()) if self.sketch else None)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if (sketch := self.sketch) is None:
            return
        if event.button() == Qt.MouseButton.RightButton:
            self._edit(sketch.finish)
        elif event.button() == Qt.MouseButton.LeftButton:
            with suppress(QgsCsException):
                pointer = self._to_network().transform(event.mapPoint())
                self._edit(sketch.click, self._snapped(event.mapPoint()), pointer)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (sketch := self.sketch) is None:
            return
        if event.key() == Qt.Key.Key_Escape:
            if not sketch.lines() and not sketch.marks():
                self.canvas().unsetMapTool(self)
            self._edit(sketch.clear)
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            self._edit(sketch.step_back)
            event.ignore()  # Otherwise QGIS deletes the selected features.

    def _edit(self, action: Callable[..., None], *arguments: Any) -> None:
        try:
            action(*arguments)
        except CandidateError as error:
            self.redraw()
            self.refused.emit(str(error))
        else:
            self.redraw()

    def _snapped(self, pointer: QgsPointXY) -> Place:
        """Distances are those on the screen. Nodes come before links."""
        assert self.sketch is not None
        roads, to_network, to_map = self.sketch.roads, self._to_network(), self._to_map()
        reach, around = (
            SNAP_PIXELS * self.canvas().mapUnitsPerPixel(),
            QgsRectangle(pointer, pointer),
        )
        around.grow(reach)
        around, here = to_network.transformBoundingBox(around), QgsGeometry.fromPointXY(pointer)
        nodes = roads.nodes_in(around) if self.sketch.snaps_to_nodes else []
        if nodes:
            node = min(nodes, key=lambda x: to_map.transform(roads.nodes[x]).distance(pointer))
            return Place(roads.nodes[node], node=node)
        place = Place(to_network.transform(pointer))
        for link in roads.links_in(around) if self.sketch.snaps_to_links else ():
            line = QgsGeometry(link.shape)
            line.transform(to_map)
            if link.a_node != link.b_node and (distance := line.distance(here)) < reach:
                nearest = line.nearestPoint(here)
                nearest.transform(to_network)
                place = Place(link.shape.nearestPoint(nearest).asPoint(), link=link)
                reach = distance
        return place

    def _show_pointer(self, place: Place | None) -> None:
        lines, at_node, on_link = [], [], []
        if place is not None and self.sketch is not None:
            if (end := self.sketch.loose_end()) is not None:
                lines.append(QgsGeometry.fromPolylineXY([end, place.point]))
            lines += [place.link.shape] if place.link else []
            at_node = [place.point] * (place.node is not None)
            on_link = [place.point] * (place.link is not None and self.sketch.snaps_to_nodes)
        self._show("hover", lines)
        self._show_points("at_node", at_node)
        self._show_points("on_link", on_link)

    def _show_nodes(self) -> None:
        sketch, points = self.sketch, []
        if sketch is not None and sketch.snaps_to_nodes and self.canvas().mapTool() is self:
            with suppress(QgsCsException):
                view = self._to_network().transformBoundingBox(self.canvas().extent())
                points = [sketch.roads.nodes[node] for node in sketch.roads.nodes_in(view)]
        self._show_points("nodes", points if len(points) <= MOST_NODES_SHOWN else [])

    def _show_points(self, name: str, points: list[QgsPointXY]) -> None:
        self._show(name, [QgsGeometry.fromMultiPointXY(points)] if points else [])

    def _show(self, name: str, shapes: list[QgsGeometry]) -> None:
        band = self.bands[name]
        if shapes and self.sketch is not None:
            band.setToGeometry(QgsGeometry.collectGeometry(shapes), self.sketch.roads.crs)
        band.setVisible(bool(shapes))
        if not shapes:
            band.reset()

    def _to_map(self) -> QgsCoordinateTransform:
        assert self.sketch is not None
        on_map = self.canvas().mapSettings().destinationCrs()
        return QgsCoordinateTransform(self.sketch.roads.crs, on_map, QgsProject.instance())

    def _to_network(self) -> QgsCoordinateTransform:
        assert self.sketch is not None
        on_map = self.canvas().mapSettings().destinationCrs()
        return QgsCoordinateTransform(on_map, self.sketch.roads.crs, QgsProject.instance())


def _lines(canvas: QgsMapCanvas, colour: str, width: int) -> QgsRubberBand:
    band = QgsRubberBand(canvas)
    band.setColor(QColor(colour))
    band.setWidth(width)
    return band


def _points(canvas: QgsMapCanvas, colour: str, icon: Any, size: int, width: int) -> QgsRubberBand:
    band = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.PointGeometry)
    band.setStrokeColor(QColor(colour))
    band.setFillColor(QColor(palette.HALO))
    band.setIcon(icon)
    band.setIconSize(size)
    band.setWidth(width)
    return band
