"""The picked links, direction by direction, with what they have today and would have."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ...candidates.project_rows import Widening
from ...candidates.roads import Way
from ...candidates.sketches import PickedLinks
from ...toolkit import tr
from .widgets import shown_amount

_ROWS_SHOWN = 3


class PickedLinksTable(QTreeWidget):
    ticked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(rootIsDecorated=False, uniformRowHeights=True)
        self._picked: PickedLinks | None = None
        self._ways: list[Way] = []
        self.setHeaderLabels([tr("Direction"), tr("Lanes"), tr("Capacity")])
        self.setToolTip(tr("Capacities are in PCE for all lanes. Untick a direction to leave it."))
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.itemChanged.connect(self._tick)

    def show_links(self, picked: PickedLinks | None, widening: Widening | None) -> None:
        ways = list(picked.is_way_back) if picked else []
        self.blockSignals(True)
        if ways != self._ways:
            self.clear()
            self.addTopLevelItems([QTreeWidgetItem() for _ in ways])
        self._picked, self._ways = picked, ways
        for index, way in enumerate(ways):
            item, is_taken = self.topLevelItem(index), picked and way not in picked.left_out
            for column, text in enumerate(_texts(way, widening if is_taken else None)):
                item.setText(column, text)
            item.setCheckState(0, Qt.CheckState.Checked if is_taken else Qt.CheckState.Unchecked)
        self.blockSignals(False)
        # Once: columns that fit themselves would do so after every cell.
        for column in (1, 2):
            self.resizeColumnToContents(column)
        self.setVisible(bool(ways))
        rows = self.sizeHintForRow(0) * min(len(ways), _ROWS_SHOWN)
        self.setFixedHeight(self.header().sizeHint().height() + rows + 2 * self.frameWidth())

    def _tick(self, item: QTreeWidgetItem) -> None:
        if self._picked is not None:
            is_taken, left_out = item.checkState(0) == Qt.CheckState.Checked, self._picked.left_out
            (left_out.discard if is_taken else left_out.add)(
                self._ways[self.indexOfTopLevelItem(item)]
            )
            self.ticked.emit()


def _texts(way: Way, widening: Widening | None) -> list[str]:
    lanes, capacity = (
        shown_amount(way.lanes) or "?",
        shown_amount(way.capacity, 4) or tr("No limit"),
    )
    if widening is not None:
        lanes += f" → {shown_amount(way.lanes + widening.lanes)}" if way.lanes else ""
        capacity += f" → {shown_amount(widening.capacity_of(way), 4) or '?'}"
    return [f"{way.tail} → {way.head}  {way.link.name}".strip(), lanes, capacity]
