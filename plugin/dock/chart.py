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
        sides = align.AlignLeft, align.AlignHCenter, align.AlignRight
        for place, text in zip(sides, (number(left), self.x_title, number(right))):
            painter.drawText(below, place | align.AlignBottom, text)
        painter.setPen(QColor(palette.QUIET_ROAD))
        painter.drawRect(area)
        styles = zip((palette.BUS_LANE, palette.MORE_TRAFFIC), (align.AlignLeft, align.AlignRight))
        for (name, points), (colour, place) in zip(self.lines.items(), styles):
            painter.setPen(QPen(QColor(colour), 2))
            painter.drawText(area.translated(0, -18), place | align.AlignTop, name)
            painter.drawPolyline(QPolygonF(places := self._places(points)))
            for point in places if len(places) < 20 else ():
                painter.drawEllipse(point, 2.0, 2.0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if points := next(iter(self.lines.values()), []):
            distances = [abs(each.x() - event.pos().x()) for each in self._places(points)]
            self.picked.emit(distances.index(min(distances)))

    def _area(self) -> QRectF:
        """A figure that is cut off at the left would read as another."""
        widths = (self.fontMetrics().horizontalAdvance(number(each)) for each in self._range(1))
        return QRectF(self.rect()).adjusted(max(widths) + 8, 20, -8, -20)

    def _range(self, axis: int) -> tuple[float, float]:
        values = [point[axis] for points in self.lines.values() for point in points]
        return min(values), max(values)

    def _places(self, points: Points) -> list[QPointF]:
        area, (left, right), (low, high) = self._area(), self._range(0), self._range(1)
        across, up = area.width() / (right - left or 1.0), area.height() / (high - low or 1.0)
        return [
            QPointF(area.left() + across * (x - left), area.bottom() - up * (y - low))
            for x, y in points
        ]
