"""The Results tab: the answer, other plans on the map, and what to do with them."""

from __future__ import annotations

import csv
from io import StringIO
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..engine.events import Result
from ..engine.job import Job
from ..results.run_layers import RunLayers
from ..toolkit import tr
from .chart import Chart
from .form import plain_label
from .verdict import saving, saving_columns, verdict
from .widgets import number, side_by_side, stack
from .workbench import Workbench


def _label(project: str, option: str | None) -> str:
    return f"{project}: {option}" if option else project


def _describe(plan: dict[str, Any]) -> str:
    def one(name: str) -> str:
        size = plan["selected_capacities"].get(name)
        return _label(name, plan["selected_options"].get(name)) + f" ({number(size)} PCE)" * bool(
            size
        )

    return "; ".join(map(one, plan["selected"])) or tr("Nothing")


class ResultsTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(enabled=False)
        self._bench, self._folder = bench, Path()
        self.values: dict[str, Any] = {}
        self._listed: list[dict[str, Any]] = []
        self.layers: RunLayers | None = None
        self.words = QPlainTextEdit(readOnly=True, minimumHeight=90)
        self.plans = QTreeWidget(rootIsDecorated=False, minimumHeight=70)
        self.curve, self.ticks = Chart(tr("Budget")), QListWidget(minimumHeight=50)
        self.evaluate_button = QPushButton(
            tr("Evaluate the ticked projects"), clicked=lambda: self._evaluate()
        )
        self._apply_button = QPushButton(tr("Apply to a copy..."), clicked=lambda: self._apply())
        report = QPushButton(tr("Open report"), clicked=lambda: self._open_report())
        self._of_plans = self.plans, self.ticks, self.evaluate_button, self._apply_button
        self.verdict = plain_label()
        self.verdict.setStyleSheet("font-weight: bold")
        parts = self.verdict, self.words, self.plans, self.curve, self.ticks, self.evaluate_button
        stack(QVBoxLayout(self), *parts, side_by_side(report, self._apply_button))
        self.curve.hide()
        self.plans.currentItemChanged.connect(self._show_plan)
        self.curve.picked.connect(self._pick_budget)
        bench.finished.connect(self._show)

    def _show(self, folder: Path, result: Result) -> None:
        self._folder, self.values = folder, result.values
        self.layers = RunLayers(folder, self.values["command"])
        warnings = (tr("Warning: {}", each) for each in result.warnings)
        self.words.setPlainText("\n\n".join([*self.values["in_words"], *warnings]))
        self.verdict.setText(verdict(result))
        self.setEnabled(True)
        for widget in self._of_plans:
            widget.setVisible("plans" in self.values)
        self._list_plans()
        self.ticks.clear()
        for each in self.values.get("candidates", ()):
            item = QListWidgetItem(_label(each["project"], each["option"]), self.ticks)
            item.setCheckState(
                Qt.CheckState.Checked if each["selected"] else Qt.CheckState.Unchecked
            )

    def _list_plans(self) -> None:
        sweep = [
            each for each in self.values.get("budget_sweep", ()) if each["selected"] is not None
        ]
        titled = [
            (tr("Yours") + tr(" (not allowed)") * bool(each["breaks"]), each)
            for each in self.values.get("named_plans", ())
        ]
        titled += [(tr("No. {}", each["rank"]), each) for each in self.values.get("plans", ())]
        titled += [(tr("Budget {}", number(each["budget"])), each) for each in sweep]
        columns, unit = saving_columns(self.values), self.values.get("cost_label")
        cost = tr("Cost ({})", unit) if unit else tr("Cost")
        self.plans.clear()
        self.plans.setHeaderLabels([tr("Plan"), cost, *columns.values(), tr("Projects")])
        self.plans.setColumnCount(len(columns) + 3)
        self._listed = [plan for _, plan in titled]
        for title, plan in titled:
            savings = (saving(plan, key) for key in columns)
            QTreeWidgetItem(self.plans, [title, number(plan["cost"]), *savings, _describe(plan)])
        for column in range(self.plans.columnCount()):
            self.plans.resizeColumnToContents(column)
        key, heading = next(iter(columns.items()))
        self.curve.x_title = tr("Budget ({})", unit) if unit else tr("Budget")
        self.curve.show_lines({heading: [(p["budget"], p[key]) for p in sweep]})

    def _shown_plan(self) -> dict[str, Any]:
        row = self.plans.indexOfTopLevelItem(self.plans.currentItem())
        return self._listed[row] if row >= 0 else self.values["plans"][0]

    def _pick_budget(self, point: int) -> None:
        rows = [row for row, plan in enumerate(self._listed) if "budget" in plan]
        self.plans.setCurrentItem(self.plans.topLevelItem(rows[point]))

    def _show_plan(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and self.layers is not None:
            self.layers.show_plan(self._shown_plan(), item.text(0))

    def _evaluate(self) -> None:
        items = map(self.ticks.item, range(self.ticks.count()))
        names = StringIO()
        ticked = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        csv.writer(names, lineterminator="").writerow(ticked)
        self._bench.start(self.values["command"], {"evaluate": names.getvalue()})

    def _open_report(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._folder / "report.html")))

    def _apply(self) -> None:
        study, rank = self._bench.document.path, self._shown_plan().get("rank")
        if study is None or rank is None:
            self._bench.said.emit(tr("Only a numbered plan can be applied."))
        elif folder := QFileDialog.getExistingDirectory(self, tr("An empty folder for the copy")):
            options = {"result": str(self._folder / "result.json"), "rank": rank}
            job = Job("apply", study, Path(folder), options)
            self._bench.submit(job, lambda result: self._bench.said.emit(result.summary))
