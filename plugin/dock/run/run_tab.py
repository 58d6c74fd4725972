"""The Run tab: the question, the input's problems, and the run's progress."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem, QProgressBar, QPushButton, QWidget

from ...engine.events import Progress
from ...toolkit import tr
from ..chart import Chart, Points
from ..forms.controls import Controls
from ..forms.cures import Advice
from ..forms.sections import Fold, Page, column
from ..widgets import SteadyComboBox, plain_label, side_by_side, zoom_to
from ..workbench import Workbench
from . import run_forms


class RunTab(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._controls = bench, Controls.of(bench.document)
        self.question, self._asked = SteadyComboBox(), "design"
        self.question.addItem(tr("Choose road projects"), "design")
        self.question.addItem(tr("Choose bus lanes"), "lanes")
        self.question.addItem(tr("Assign today's traffic"), "assign")
        self.run_button = QPushButton(tr("Run"), clicked=lambda: bench.start(self._asked))
        self.stop_button = QPushButton(tr("Stop"), enabled=False, clicked=lambda: bench.stop())
        self.problems, self.chart = QListWidget(wordWrap=True), Chart(tr("Seconds"))
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.problems.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.problems.setSpacing(3)
        self.problems.setMinimumHeight(160)
        self.problems.setToolTip(
            tr("Click a problem to go to its control, or to see it on the map.")
        )
        self._stage, self._bar = plain_label(), QProgressBar()
        self._check: dict[str, Any] = {}
        self._best: Points = []
        self._bound: Points = []
        self._best_title = ""
        self._lay_out()
        for widget in (self._bar, self._stage, self.chart, self.problems):
            widget.hide()
        self.question.currentIndexChanged.connect(self._change_question)
        self.problems.currentRowChanged.connect(self._zoom)
        self.problems.itemClicked.connect(self._go_to_control)
        self.problems.itemActivated.connect(self._go_to_control)
        bench.before_run.insert(0, self._confirm_typing)
        bench.document.opened.connect(self._forget_study)
        bench.busy.connect(self._show_busy)
        bench.checked.connect(self._list_problems)
        bench.progressed.connect(self._show_progress)
        self._show_question()

    def _lay_out(self) -> None:
        bench = self._bench
        self.plan = run_forms.plan_form(bench, lambda: (self._asked,))
        self._search = run_forms.search_form(bench, lambda: (self._asked,))
        self.lanes, self.solver = run_forms.lanes_form(bench), run_forms.solver_form(bench)
        self._lane_folds = column(QWidget(), *run_forms.lane_folds(bench))
        details = self._search, run_forms.solver_details(bench)
        self._more = Fold(bench.document, tr("More about the run"), *details)
        buttons = side_by_side(self.run_button, self.stop_button)
        forms = self.question, self.plan, self.lanes, self.solver
        watching = self._bar, self._stage, self.chart, self.problems
        self.fill(*forms, buttons, *watching, self._lane_folds, self._more)

    def _change_question(self) -> None:
        """What was typed belongs to the question that was shown."""
        if self.question.currentData() == self._asked:
            return
        if self._controls.confirm(self):
            self._asked = self.question.currentData()
            self._show_question()
        else:
            self.question.setCurrentIndex(self.question.findData(self._asked))

    def _show_question(self) -> None:
        for form in (self.plan, self._search):
            form.setVisible(self._asked != "assign")
            form.refresh()
        for widget in (self.lanes, self._lane_folds):
            widget.setVisible(self._asked == "lanes")
        self._more.count_values()

    def _confirm_typing(self) -> bool:
        if not (is_read := self._controls.confirm()):
            self._bench.said.emit(tr("Nothing was run, as a value cannot be read. Mend it first."))
        return is_read

    def _show_busy(self, is_busy: bool) -> None:
        self.run_button.setEnabled(not is_busy)
        self.stop_button.setEnabled(is_busy)
        self._bar.setVisible(is_busy)
        self._stage.setVisible(is_busy)
        self._stage.clear()

    def _list_problems(self, check: dict[str, Any]) -> None:
        self.problems.clear()
        self._check, self._best, self._bound = check, [], []
        self._best_title = tr("Best plan (min)")
        self.problems.addItems([self._advice(each).text for each in check["problems"]])
        self.problems.setVisible(bool(check["problems"]))
        self.chart.show_lines({})

    def _forget_study(self) -> None:
        self.problems.clear()
        self.problems.hide()
        self._stage.clear()
        self._best, self._bound = [], []
        self.chart.show_lines({})
        document = self._bench.document
        is_of_lanes = document.get("lanes") is not None and document.get("design") is None
        self._asked = "lanes" if is_of_lanes else "design"
        self.question.setCurrentIndex(self.question.findData(self._asked))
        self._show_question()
        self.verticalScrollBar().setValue(0)

    def _advice(self, problem: dict[str, Any]) -> Advice:
        path = self._bench.document.path
        return Advice(problem, self._controls, path.name if path else "")

    def _go_to_control(self, item: QListWidgetItem) -> None:
        # Looked up anew, as forms come and go with the classes.
        advice = self._advice(self._check["problems"][self.problems.row(item)])
        if advice.row is not None:
            self._controls.go_to(advice.row, advice.keys)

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
