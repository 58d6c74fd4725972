"""A run's plans, and its budget curve."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...toolkit import tr
from ..chart import Chart
from ..widgets import number, stack
from .figures import saving, saving_columns, unit_of
from .listed_plans import ListedPlan, listed_plans
from .result_table import ResultTable, table_row


class PlanList(QWidget):
    picked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._plans: list[ListedPlan] = []
        self.table, self.curve = ResultTable(), Chart(tr("Budget"))
        stack(QVBoxLayout(self), self.table, self.curve).setContentsMargins(2, 2, 2, 2)
        self.table.currentItemChanged.connect(self.picked)
        self.curve.picked.connect(self._pick_budget)

    @property
    def plan(self) -> ListedPlan | None:
        row = self.table.indexOfTopLevelItem(self.table.currentItem())
        return self._plans[max(row, 0)] if self._plans else None

    def show_result(self, result: dict[str, Any]) -> None:
        self._plans = listed_plans(result)
        columns, unit = saving_columns(result), result.get("cost_label")
        rows = [
            table_row(
                tr("{} (not allowed)", title) if plan.get("breaks") else title,
                str(len(plan["selected"])),
                number(plan["cost"]),
                *(saving(plan, key, unit_of(result, key)) for key in columns),
            )
            for title, plan, _ in self._plans
        ]
        cost = tr("Cost ({})", unit) if unit else tr("Cost")
        self.table.fill([tr("Plan"), tr("Projects"), cost, *columns.values()], rows)
        self.table.setColumnHidden(1, len(columns) > 1)
        self.blockSignals(True)
        self.pick(0)
        self.blockSignals(False)
        key, heading = next(iter(columns.items()))
        sweep = [plan for _, plan, flags in self._plans if "budget" in flags]
        self.curve.x_title = tr("Budget ({})", unit) if unit else tr("Budget")
        size = unit_of(result, key)
        self.curve.show_lines({heading: [(plan["budget"], plan[key] / size) for plan in sweep]})

    def pick(self, row: int) -> None:
        self.table.setCurrentItem(self.table.topLevelItem(row))

    def _pick_budget(self, point: int) -> None:
        self.pick([row for row, plan in enumerate(self._plans) if "budget" in plan.flags][point])
