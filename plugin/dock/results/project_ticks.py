"""A run's projects, with those of the shown plan ticked and first."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit, QPushButton, QTreeWidgetItem, QVBoxLayout, QWidget

from ...results.run_layers import options_of
from ...toolkit import tr
from ..widgets import as_tip, number, side_by_side, stack
from .figures import saving, unit_of
from .listed_plans import ListedPlan, option_label
from .result_table import ResultTable, table_row

_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def _added(option: dict[str, Any], chosen: dict[str, Any] | None, key: str) -> float | None:
    """The engine sets each option against none. But ticking one unticks its project's `chosen`."""
    own = option.get(f"{key}_in_plan")
    lost = 0.0 if chosen is None or chosen is option else chosen.get(f"{key}_in_plan")
    return None if own is None or lost is None else float(own - lost)


class ProjectTicks(QWidget):
    evaluation_asked = pyqtSignal(list)  # the ticked options, named as a study names them
    ticked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._options: list[dict[str, Any]] = []  # in the order of the rows
        self.table = ResultTable()
        # A long name ends in its option, which alone tells it from the next.
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.search = QLineEdit(placeholderText=tr("Find a project"), clearButtonEnabled=True)
        self.evaluate_button = QPushButton(clicked=lambda: self._ask())
        parts = self.table, side_by_side(self.search, self.evaluate_button)
        stack(QVBoxLayout(self), *parts).setContentsMargins(2, 2, 2, 2)
        self.table.itemChanged.connect(self._tick)
        self.search.textChanged.connect(self._filter)

    def show_plan(self, result: dict[str, Any], plan: ListedPlan) -> None:
        built, sizes = options_of(plan.values), plan.values["selected_capacities"]
        options = [
            each | {"selected": (each["project"], each["option"] or "") in built}
            for each in result["candidates"]
        ]
        self._options = sorted(options, key=lambda each: not each["selected"])
        is_npv = result["objective"] == "npv"
        key = "npv" if is_npv else "benefit"
        # A project's worth, and the cost of its size, are known for the run's own plan only.
        has_worth = plan.is_own and result["status"] != "evaluated"
        rows, chosen = [], {each["project"]: each for each in options if each["selected"]}
        for each in self._options:
            label, cost = option_label(each["project"], each["option"]), number(each["cost"])
            if size := each["selected"] and sizes.get(each["project"]):
                label = tr("{} ({} PCE)", label, number(size))
                cost = cost if size == each["capacity"] else number(None)
            added = _added(each, chosen.get(each["project"]), key)
            worth = saving(each | {key: added}, key, unit_of(result, key))
            rows.append(table_row(label, cost, *[worth] * has_worth))
            rows[-1].setCheckState(0, _TICKED if each["selected"] else _CLEAR)
        adds = [tr("Adds NPV") if is_npv else tr("Adds (min)")] * has_worth
        unit = result.get("cost_label")
        first = tr("Project (amounts in {})", unit) if unit and is_npv else tr("Project")
        self.table.fill([first, tr("Cost"), *adds], rows)
        if has_worth:
            tip = tr(
                "What the plan gains by having this project rather than not having it. For "
                "another option of a chosen project: by having it in the chosen one's place."
            )
            self.table.headerItem().setToolTip(2, as_tip(tip))
        self._filter()
        self._count()

    @property
    def is_as_planned(self) -> bool:
        """Whether the ticks are still those of the shown plan."""
        return self._ticked() == [each for each in self._options if each["selected"]]

    def _ticked(self) -> list[dict[str, Any]]:
        pairs = zip(self._options, self.table.rows)
        return [option for option, row in pairs if row.checkState(0) == _TICKED]

    def _tick(self, ticked: QTreeWidgetItem) -> None:
        """A project is built in one way at most."""
        if ticked.checkState(0) == _TICKED:
            project = self._options[self.table.indexOfTopLevelItem(ticked)]["project"]
            for option, row in zip(self._options, self.table.rows):
                if option["project"] == project and row is not ticked:
                    row.setCheckState(0, _CLEAR)
        self._count()
        self.ticked.emit()

    def _count(self) -> None:
        self.evaluate_button.setText(tr("Evaluate the {} ticked", len(self._ticked())))

    def _filter(self) -> None:
        wanted = self.search.text().casefold()
        for row in self.table.rows:
            row.setHidden(wanted not in row.text(0).casefold())

    def _ask(self) -> None:
        labels = [option_label(each["project"], each["option"]) for each in self._ticked()]
        self.evaluation_asked.emit(labels)
