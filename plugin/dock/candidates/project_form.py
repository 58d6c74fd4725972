"""The values of a new project. Each kind of project shows its own."""

from __future__ import annotations

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from ...candidates.project_rows import Widening
from ...toolkit import tr
from .widgets import typed_amount

LINK_KINDS = ("change", "bus_lane", "close")


class ProjectForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name = QLineEdit(placeholderText=tr("Automatic"), toolTip=tr("The project's name"))
        self.cost = QLineEdit(toolTip=tr("Of the whole project, in the budget's unit"))
        self.cost.setMaximumWidth(90)
        self.both_ways = QCheckBox(tr("Both directions"), checked=True)
        self.both_ways.setToolTip(tr("If not, only the way from your first click to the last"))
        self.added_lanes = _whole(1, 1, 9, tr("In each direction"))
        self.lanes = _whole(1, 1, 9, tr("In each direction"))
        self.capacity = _whole(1800, 1, 10**7, tr("PCE per period for all lanes of one direction"))
        self.speed = _whole(50, 1, 300, tr("At free flow. With the length, it gives the time"))
        self.lane_from = QComboBox(toolTip=tr("Only a traffic lane takes capacity from cars"))
        sources = {"traffic": tr("Traffic"), "parking": tr("Parking"), "shoulder": tr("Shoulder")}
        for key, title in sources.items():
            self.lane_from.addItem(title, key)
        self.lane_capacity = _whole(0, 0, 10**7, tr("PCE per period of each added lane"))
        self.lane_capacity.setSpecialValueText(tr("As today's lanes"))
        self.most = _whole(0, 0, 10**7, tr("The engine chooses the capacity, up to so many PCE"))
        self.most.setSpecialValueText(tr("Fixed"))
        self.rate = QLineEdit(toolTip=tr("Times the whole chosen capacity, on top of the cost"))
        self.penalty = QLineEdit(placeholderText=tr("None: it is banned"))
        self.penalty.setToolTip(tr("Minutes that the turn takes. 0 frees it"))
        self.more = QgsCollapsibleGroupBoxBasic(tr("More"))
        self._kinds: dict[QWidget, tuple[str, ...]] = {}
        usual, more = QVBoxLayout(self), QVBoxLayout(self.more)
        usual.setContentsMargins(0, 0, 0, 0)
        usual.setSpacing(4)
        self._row(
            usual,
            (tr("Lanes to add"), self.added_lanes, ("change",)),
            (tr("Lane from"), self.lane_from, ("bus_lane",)),
            (tr("Lanes"), self.lanes, ("new",)),
            ("", self.both_ways, (*LINK_KINDS, "new")),
        )
        self._row(
            usual, (tr("Capacity"), self.capacity, ("new",)), (tr("km/h"), self.speed, ("new",))
        )
        every, sized = (*LINK_KINDS, "new", "turn"), ("change", "new")
        self._row(usual, (tr("Name"), self.name, every), (tr("Cost"), self.cost, every))
        self._row(more, (tr("Capacity of a lane"), self.lane_capacity, ("change",)))
        self._row(more, (tr("Up to"), self.most, sized), (tr("Cost per PCE"), self.rate, sized))
        self._row(more, (tr("Penalty"), self.penalty, ("turn",)))
        self._kinds[self.more] = (*sized, "turn")
        usual.addWidget(self.more)
        self.more.setCollapsed(True)
        self._lane_count = self.lanes.value()
        self.lanes.valueChanged.connect(self._scale_capacity)

    def show_kind(self, kind: str) -> None:
        for widget, kinds in self._kinds.items():
            widget.setVisible(kind in kinds)
        self.cost.setPlaceholderText(tr("By length") if kind == "bus_lane" else tr("Needed"))

    def clear(self) -> None:
        """What is folded away, or is one project's own, must not slip into the next."""
        for edit in (self.name, self.cost, self.rate, self.penalty):
            edit.clear()
        self.most.setValue(0)

    def widening(self) -> Widening:
        return Widening(self.added_lanes.value(), self.lane_capacity.value() or None)

    def amount(self, edit: QLineEdit) -> float | None:
        return typed_amount(edit.text())

    def _scale_capacity(self, lanes: int) -> None:
        self.capacity.setValue(round(self.capacity.value() * lanes / self._lane_count))
        self._lane_count = lanes

    def _row(self, layout: QVBoxLayout, *fields: tuple[str, QWidget, tuple[str, ...]]) -> None:
        # The fold shows and hides its own children, so these are one level further down.
        holder = QWidget()
        row = QHBoxLayout(holder)
        row.setContentsMargins(0, 0, 0, 0)
        for title, widget, kinds in fields:
            for each in [QLabel(title), widget] if title else [widget]:
                row.addWidget(each, int(each is widget))
                self._kinds[each] = kinds
        layout.addWidget(holder)


def _whole(value: int, least: int, most: int, tip: str) -> QSpinBox:
    box = QSpinBox(minimum=least, maximum=most, toolTip=tip, minimumWidth=50)
    box.setValue(value)
    return box
