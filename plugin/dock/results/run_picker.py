"""The list of the study's runs, at the top of the Results tab."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QDate, QDateTime, QLocale
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QInputDialog, QToolButton, QWidget

from ...runs.run import Run
from ...runs.study_runs import StudyRuns
from ...toolkit import tr
from ..widgets import stack
from ..workbench import Workbench


class RunBox(QComboBox):
    """A long name must not widen the panel."""

    def __init__(self, runs: StudyRuns) -> None:
        super().__init__(minimumContentsLength=12)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._runs = runs

    @property
    def folder(self) -> Path | None:
        return Path(self.currentData()) if self.currentData() else None

    def fill(self, runs: list[Run], current: Path | None, prompt: str) -> None:
        self.clear()
        if current not in [run.folder for run in runs]:
            self.addItem(prompt, "")
        for run in runs:
            self.addItem(self._title(run), str(run.folder))
        self.setCurrentIndex(max(self.findData(str(current)), 0))

    def _title(self, run: Run) -> str:
        started = QDateTime.fromSecsSinceEpoch(int(run.started.timestamp()))
        is_this_year = started.date().year() == QDate.currentDate().year()
        marks = [
            tr("unfinished") * (run.can_resume or not run.has_result),
            tr("inputs changed") * bool(self._runs.inputs.files.get(run.folder)),
            QLocale().toString(started, "d MMM HH:mm" if is_this_year else "d MMM yyyy"),
        ]
        return f"{run.name} ({', '.join(filter(None, marks))})"


class RunPicker(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._runs, self.box = bench, bench.runs, RunBox(bench.runs)
        self.rename_button = QToolButton(text=tr("Rename..."), clicked=lambda: self._rename())
        self.resume_button = QToolButton(text=tr("Resume"), clicked=lambda: self._resume())
        row = stack(QHBoxLayout(self), self.box, self.resume_button, self.rename_button)
        row.setContentsMargins(0, 0, 0, 0)
        self.box.activated.connect(self._open)
        for signal in (bench.runs.listed, bench.runs.shown_changed, bench.busy):
            signal.connect(self._list)
        self._list()

    def _list(self, *_: object) -> None:
        runs, shown = self._runs.all, self._runs.shown
        prompt = tr("Choose a run") if runs else tr("This study has no runs yet")
        self.box.fill(runs, shown.folder if shown else None, prompt)
        self.rename_button.setEnabled(shown is not None)
        self.resume_button.setVisible(shown is not None and shown.can_resume)
        self.resume_button.setEnabled(not self._bench.is_busy)

    def _open(self) -> None:
        if folder := self.box.folder:
            self._bench.said.emit("")
            self._runs.show(folder)

    def _rename(self) -> None:
        if run := self._runs.shown:
            name, is_accepted = QInputDialog.getText(self, tr("Run"), tr("Name"), text=run.name)
            if is_accepted and name.strip():
                self._runs.rename(name.strip())

    def _resume(self) -> None:
        if run := self._runs.shown:
            self._bench.resume(run)
