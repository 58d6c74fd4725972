"""The Run tab: the question, the input's problems, and the run's progress."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QListWidget,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..engine.events import Progress
from ..provider.flags import METHODS
from ..toolkit import tr
from .chart import Chart, Points
from .form import StudyForm, plain_label
from .widgets import side_by_side, stack, zoom_to
from .workbench import Workbench


class RunTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self.question = bench, QComboBox()
        self.question.addItem(tr("Choose road projects"), "design")
        self.question.addItem(tr("Choose bus lanes"), "lanes")
        self.question.addItem(tr("Assign today's traffic"), "assign")
        self.run_button = QPushButton(tr("Run"), clicked=lambda: self._run())
        self.stop_button = QPushButton(tr("Stop"), enabled=False, clicked=lambda: bench.stop())
        self.problems, self.chart = QListWidget(wordWrap=True), Chart(tr("Seconds"))
        self._stage, self._bar = plain_label(), QProgressBar()
        self._check: dict[str, Any] = {}
        self._best: Points = []
        self._bound: Points = []
        self._best_title = ""
        buttons = side_by_side(self.run_button, self.stop_button)
        watching = self._bar, self._stage, self.chart, self.problems
        stack(QVBoxLayout(self), self.question, *self._forms(), buttons, *watching).addStretch()
        for widget in (self._bar, self.chart, self.problems):
            widget.hide()
        self.question.currentIndexChanged.connect(self._show_question)
        self.problems.currentRowChanged.connect(self._zoom)
        bench.busy.connect(self._show_busy)
        bench.checked.connect(self._list_problems)
        bench.progressed.connect(self._show_progress)
        self._show_question()

    def _forms(self) -> list[StudyForm]:
        document = self._bench.document
        self.plan = StudyForm(document, lambda: (self.question.currentData(),))
        self.plan.text(tr("Budget"), "budget", tr("An amount, or a share such as 50%"))
        self.plan.text(tr("Budget curve at"), "sweep", "25%, 50%, 75%", separator=",")
        self.plan.text(tr("Best plans to prove"), "best_plans", "1")
        self.plan.choice(tr("Method"), "method", lambda: METHODS)
        self.lanes = StudyForm(document, lambda: ("lanes",))
        self.lanes.text(tr("Cost of a km of lane"), "cost_per_km", tr("1: the budget is in km"))
        self.lanes.text(tr("Most added car time"), "max_added_car_time", tr("Minutes or %"))
        self.lanes.text(tr("Accepted overall loss"), "accept_loss", tr("None"))
        self.lanes.tick(tr("Join links into corridors"), "corridors")
        self.lanes.tick(tr("Share the budget with road projects"), "with_projects")
        self.solver = StudyForm(document, lambda: ("solver",))
        self.solver.text(tr("Time limit (s)"), "time_limit", tr("Until proven or settled"))
        self.solver.tick(tr("Hard capacities, with queues"), "capacitated")
        return [self.plan, self.lanes, self.solver]

    def _show_question(self) -> None:
        self.plan.setVisible(self.question.currentData() != "assign")
        self.lanes.setVisible(self.question.currentData() == "lanes")
        self.plan.refresh()

    def _run(self) -> None:
        # On macOS a click does not end the editing of a text field.
        self.run_button.setFocus()
        self._bench.start(self.question.currentData())

    def _show_busy(self, is_busy: bool) -> None:
        self.run_button.setEnabled(not is_busy)
        self.stop_button.setEnabled(is_busy)
        self._bar.setVisible(is_busy)
        self._stage.clear()

    def _list_problems(self, check: dict[str, Any]) -> None:
        self.problems.clear()
        self._check, self._best, self._bound = check, [], []
        self._best_title = tr("Best plan (min)")
        for each in check["problems"]:
            kind = tr("Error") if each["severity"] == "error" else tr("Warning")
            place = ", ".join(
                filter(None, (each["file"].replace("\\", "/").split("/")[-1], each["place"]))
            )
            self.problems.addItem(f"{kind} ({place}): {each['problem']}. {each['cure']}")
        self.problems.setVisible(bool(check["problems"]))
        self.chart.show_lines({})

    def _zoom(self, row: int) -> None:
        if row >= 0 and (wkt := self._check["problems"][row]["wkt"]):
            crs = QgsCoordinateReferenceSystem(self._check["crs"] or "")
            zoom_to(self._bench.iface.mapCanvas(), QgsGeometry.fromWkt(wkt), crs)

    def _show_progress(self, progress: Progress) -> None:
        self._stage.setText(progress.message)
        self._bar.setValue(round(100 * (progress.fraction or 0.0)))
        values = progress.best, progress.lower_bound
        if progress.is_passenger_time:
            self._best_title = tr("Bus passengers (min)")
        if progress.user_benefit is not None:
            values = progress.user_benefit, progress.user_benefit_bound
            self._best_title = tr("Best plan (minutes gained)")
        if progress.npv is not None:
            values, self._best_title = (progress.npv, progress.npv_bound), tr("Best plan (NPV)")
        for points, value in zip((self._best, self._bound), values):
            if value:
                points.append((progress.seconds or 0.0, value))
        self.chart.show_lines({self._best_title: self._best, tr("Proven bound"): self._bound})
