"""A small line chart."""

from __future__ import annotations

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..styles import palette
from .widgets import number

Points = list[tuple[float, float]]


class Chart(QWidget):
    picked = pyqtSignal(int)  # the nearest point of the first line

    def __init__(self, x_title: str) -> None:
        super().__init__()
        self.x_title = x_title
        self.lines: dict[str, Points] = {}
        self.setMinimumHeight(100)

    def show_lines(self, lines: dict[str, Points]) -> None:
        self.lines = {name: points for name, points in lines.items() if points}
        self.setVisible(bool(self.lines))
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if not self.lines:
            return
        painter, area, align = QPainter(self), self._area(), Qt.AlignmentFlag
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        (left, right), (low, high) = self._range(0), self._range(1)
        side, below = QRectF(0, area.top(), area.left() - 5, area.height()), area.translated(0, 18)
        painter.drawText(side, align.AlignRight | align.AlignTop, number(high))
        painter.drawText(side, align.AlignRight | align.AlignBottom, number(low))
        places = align.AlignLeft, align.AlignHCenter, align.AlignRight
        for place, text in zip(places, (number(left), self.x_title, number(right))):
            painter.drawText(below, place | align.AlignBottom, text)
        painter.setPen(QColor(palette.QUIET_ROAD))
        painter.drawRect(area)
        styles = zip((palette.BUS_LANE, palette.MORE_TRAFFIC), (align.AlignLeft, align.AlignRight))
        for (name, points), (colour, place) in zip(self.lines.items(), styles):
            painter.setPen(QPen(QColor(colour), 2))
            painter.drawText(area.translated(0, -18), place | align.AlignTop, name)
            painter.drawPolyline(QPolygonF([self._place(*point) for point in points]))
            for point in points if len(points) < 20 else ():
                painter.drawEllipse(self._place(*point), 2.0, 2.0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        points = next(iter(self.lines.values()), [])
        if distances := [abs(self._place(*point).x() - event.pos().x()) for point in points]:
            self.picked.emit(distances.index(min(distances)))

    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(70, 20, -8, -20)

    def _range(self, axis: int) -> tuple[float, float]:
        values = [point[axis] for points in self.lines.values() for point in points]
        return min(values), max(values)

    def _place(self, x: float, y: float) -> QPointF:
        area, (left, right), (low, high) = self._area(), self._range(0), self._range(1)
        across, up = (x - left) / (right - left or 1.0), (y - low) / (high - low or 1.0)
        return QPointF(area.left() + across * area.width(), area.bottom() - up * area.height())
