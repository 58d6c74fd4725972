"""A flat table whose first column takes the room that the figures leave."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ..widgets import as_tip


def table_row(*cells: str) -> QTreeWidgetItem:
    row = QTreeWidgetItem(list(cells))
    for column, text in enumerate(cells):
        row.setToolTip(column, as_tip(text))
        if column:
            row.setTextAlignment(
                column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            )
    return row


class ResultTable(QTreeWidget):
    def __init__(self) -> None:
        super().__init__(rootIsDecorated=False, uniformRowHeights=True, minimumHeight=60)
        self.header().setStretchLastSection(False)

    @property
    def rows(self) -> list[QTreeWidgetItem]:
        return [self.topLevelItem(index) for index in range(self.topLevelItemCount())]

    def fill(self, headings: list[str], rows: list[QTreeWidgetItem], widest: int = 140) -> None:
        """Tells nobody of the rows that go or come."""
        self.blockSignals(True)
        self.clear()
        self.setColumnCount(len(headings))
        # Units go on a second line, or the figures' headings would leave the names no room.
        self.setHeaderLabels([headings[0], *(each.replace(" (", "\n(") for each in headings[1:])])
        self.addTopLevelItems(rows)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column in range(1, len(headings)):
            self.resizeColumnToContents(column)
            self.setColumnWidth(column, min(self.columnWidth(column), widest))
        self.blockSignals(False)
