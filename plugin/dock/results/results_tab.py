"""The Results tab: the shown run's plan, its worth and any warning, above the details."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QShowEvent
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QLabel,
    QPlainTextEdit,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...engine.events import Result
from ...engine.job import Job
from ...results.print_layout import open_print_layout
from ...results.run_layers import options_of
from ...runs.run import RESULT
from ...styles import palette
from ...toolkit import tr
from ..forms.controls import Controls
from ..widgets import as_tip, plain_label, side_by_side, stack
from ..workbench import Workbench
from .comparison import Comparison
from .figures import headline
from .listed_plans import evaluation_flags
from .plan_list import PlanList
from .project_ticks import ProjectTicks
from .run_picker import RunPicker
from .verdict import verdict

# About two lines. The whole text is in the tip and in the summary.
_NOTICE_LENGTH = 110


def _shortened(text: str) -> str:
    return text if len(text) <= _NOTICE_LENGTH else text[: _NOTICE_LENGTH - 3].rstrip() + "..."


def _say(label: QLabel, text: str) -> None:
    label.setText(text)
    label.setVisible(bool(text))


class ResultsTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._runs, self.picker = bench, bench.runs, RunPicker(bench)
        self.headline, self.verdict, self.notice = plain_label(), plain_label(), plain_label()
        self.headline.setStyleSheet("font-weight: bold")
        self.notice.setStyleSheet(
            f"background: {palette.CHOSEN}; color: {palette.INK}; padding: 2px"
        )
        self.projects, self.plans = ProjectTicks(), PlanList()
        self.words, self.comparison = QPlainTextEdit(readOnly=True), Comparison(bench)
        self.pages = QTabWidget(documentMode=True)
        self.pages.addTab(self.projects, tr("Projects"))
        self.pages.addTab(self.plans, tr("Plans"))
        self.pages.addTab(self.words, tr("Summary"))
        self.pages.addTab(self.comparison, tr("Compare"))
        self.report_button = QPushButton(tr("Open report"), clicked=lambda: self._open_report())
        self.print_button = QPushButton(tr("Print layout"), clicked=lambda: self._print())
        self.apply_button = QPushButton(tr("Apply to a copy..."), clicked=lambda: self._apply())
        self._buttons = side_by_side(self.report_button, self.print_button, self.apply_button)
        layout = stack(QVBoxLayout(self), self.picker, self.headline, self.verdict, self.notice)
        layout.addWidget(self.pages, 1)
        layout.addWidget(self._buttons)
        layout.addStretch()
        layout.setSpacing(4)
        self.plans.picked.connect(self._pick_plan)
        self.comparison.map_changed.connect(self._compare_on_map)
        self.projects.evaluation_asked.connect(self._evaluate)
        self.projects.ticked.connect(self._offer_buttons)
        self._runs.shown_changed.connect(self._show_run)
        self._runs.listed.connect(self._show_notices)
        bench.document.changed.connect(self._show_notices)
        self._show_run()

    @property
    def values(self) -> dict[str, Any]:
        return self._runs.values

    def showEvent(self, _event: QShowEvent) -> None:
        self._runs.refresh()

    def _show_run(self) -> None:
        self.comparison.on_map.setChecked(False)
        self.comparison.start_anew()
        self.plans.show_result(self.values)
        self.projects.search.clear()
        warnings = [tr("Warning: {}", each) for each in self.values.get("warnings", ())]
        self.words.setPlainText("\n\n".join([*warnings, *self.values.get("in_words", ())]))
        has_plans = self.plans.plan is not None
        for page in (self.projects, self.plans):
            self.pages.tabBar().setTabEnabled(self.pages.indexOf(page), has_plans)
        self.pages.setCurrentWidget(self.projects if has_plans else self.words)
        self.pages.setVisible(bool(self.values))
        self._buttons.setVisible(bool(self.values))
        self._describe_plan()

    def _describe_plan(self) -> None:
        plan, values = self.plans.plan, self.values
        if plan is not None:
            self.projects.show_plan(values, plan)
        if not values:
            lead, standing = "", tr("This run ended without a result.") * bool(self._runs.shown)
        elif plan is None or plan.is_own:
            lead = headline(values, plan.values if plan else None)
            standing = verdict(Result("", values))
        else:
            lead = f"{_shortened(plan.title)}: {headline(values, plan.values)}"
            standing = tr("This is not the run's own plan. Evaluate it for its flows and report.")
        _say(self.headline, lead)
        _say(self.verdict, standing)
        self._offer_buttons()

    def _offer_buttons(self) -> None:
        plan = self.plans.plan
        is_as_ticked = plan is None or self.projects.is_as_planned
        # Both give the figures of the run's own plan, which must not pass for another's.
        is_own = is_as_ticked and (plan is None or plan.is_own)
        self.report_button.setEnabled(is_own)
        self.print_button.setEnabled(is_own and not self.comparison.on_map.isChecked())
        self.apply_button.setEnabled(plan is not None and is_as_ticked)
        self._show_notices()

    def _show_notices(self) -> None:
        plan, run, notices = self.plans.plan, self._runs.shown, []
        if plan and not self.projects.is_as_planned:
            notices.append(tr("Your ticks are not the plan above. Evaluate them to go on."))
        if broken := plan and plan.values.get("breaks"):
            notices.append(tr("Not allowed. It breaks: {}.", "; ".join(broken)))
        if changes := run and self._runs.changes_since(run):
            names = map(Controls.of(self._bench.document).name_of, changes)
            notices.append(tr("Changed since this run: {}.", ", ".join(names)))
        # The engine's own warning of a broken rule is the first notice already.
        said = f"It breaks: {'; '.join(broken or ())}."
        warnings = [each for each in self.values.get("warnings", ()) if not each.endswith(said)]
        if len(warnings) > 1:
            notices.append(tr("{} warnings, all under Summary: {}", len(warnings), warnings[0]))
        elif warnings:
            notices.append(tr("Warning: {}", warnings[0]))
        _say(self.notice, "\n".join(map(_shortened, notices)))
        self.notice.setToolTip("".join(map(as_tip, notices)))

    def _pick_plan(self) -> None:
        self.comparison.on_map.setChecked(False)
        self._draw()

    def _compare_on_map(self) -> None:
        """Runs are compared by their own plans."""
        self.plans.show_result(self.values)
        self._draw()

    def _draw(self) -> None:
        if not self._runs.still_has_result():
            return
        layers, plan, other = self._runs.layers, self.plans.plan, self.comparison.box.folder
        if layers and other and self.comparison.on_map.isChecked():
            own, theirs = options_of(self.values), options_of(self.comparison.other)
            layers.show_difference(own, other, theirs)
        elif layers and plan:
            layers.show_plan(plan.values, plan.title)
        self._describe_plan()

    def _evaluate(self, labels: list[str]) -> None:
        command = self.values["command"]
        self._bench.start(command, evaluation_flags(command, labels), tr("Your plan"))

    def _open_report(self) -> None:
        if self._runs.still_has_result() and (run := self._runs.shown):
            report = run.folder / "report.html"
            if not (report.is_file() and QDesktopServices.openUrl(QUrl.fromLocalFile(str(report)))):
                self._bench.said.emit(tr("{} cannot be opened.", report))

    def _print(self) -> None:
        if self._runs.still_has_result() and (layers := self._runs.layers):
            open_print_layout(self._bench.iface, self.values, layers.visible())

    def _apply(self) -> None:
        study, run, plan = self._bench.document.path, self._runs.shown, self.plans.plan
        if not (self._runs.still_has_result() and study and run and plan):
            return
        if folder := QFileDialog.getExistingDirectory(self, tr("An empty folder for the copy")):
            flags = {"result": str(run.folder / RESULT), **plan.flags}
            built = tr("Built the plan '{}' of the run '{}'.", plan.title, run.name)
            job = Job("apply", study, Path(folder), flags)
            self._bench.submit(
                job, lambda result: self._bench.said.emit(f"{built}\n{result.summary}")
            )
