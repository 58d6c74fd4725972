"""What the tabs share: the study, its runs and network, and the engine's one running job."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.events import Progress, Result
from ..engine.job import Job
from ..engine.task import EngineTask
from ..runs.run import Run
from ..runs.store import checkpoint_command
from ..runs.study_runs import StudyRuns
from ..study.document import StudyDocument
from ..study.network_copy import network_layer
from ..toolkit import plugin_display_name, tr
from .forms.controls import Controls
from .forms.study_paths import make_guesses_relative
from .widgets import is_agreed

_SOLVING = ("assign", "design", "lanes")


class Workbench(QObject):
    said = pyqtSignal(str)
    busy = pyqtSignal(bool)
    progressed = pyqtSignal(object)
    checked = pyqtSignal(object)
    finished = pyqtSignal(object, object)  # the results' folder, and the result

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self.iface, self.document = iface, StudyDocument()
        self.inventory: dict[str, Any] = {}  # the project's fields, modes and matrices
        # Each is asked before the study runs, and says whether it may.
        self.before_run: list[Callable[[], bool]] = []
        self.shown_folder: Path | None = None  # the results on the map, of the open study
        self._task: EngineTask | None = None
        self._openings = 0  # so that a job's outcome never reaches a study opened meanwhile
        self.document.opened.connect(self._forget_study)
        self.runs = StudyRuns(self.document)
        self.runs.said.connect(self.said)
        self.runs.shown_changed.connect(self._note_shown_run)
        self.finished.connect(self.runs.show_new)

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def submit(self, job: Job, then: Callable[[Result], None]) -> None:
        if self._is_refused():
            return
        opening, study = self._openings, self.document.path

        def show(progress: Progress) -> None:
            if opening == self._openings:
                self.progressed.emit(progress)
            else:
                other = tr("Another study is still running: {}", study)
                self.progressed.emit(
                    Progress("", other, progress.fraction, None, None, None, None, ())
                )

        def end(outcome: Result | str) -> None:
            self._task = None
            self.runs.end()
            if opening != self._openings:
                self.read_inventory()
                if job.command in _SOLVING:
                    self.said.emit(tr("The run of {} has ended. Open it for the result.", study))
            elif isinstance(outcome, Result):
                # Reading the model's fields must not wipe out what opening the study has said.
                if job.command != "init":
                    self.said.emit("")
                then(outcome)
            if isinstance(outcome, str):
                self.said.emit(outcome)
            self.busy.emit(self.is_busy)

        self._task = task = EngineTask(f"DNDP Planner: {job.command}", job)
        task.progressed.connect(show)
        task.succeeded.connect(end)
        task.failed.connect(end)
        self.busy.emit(True)
        QgsApplication.taskManager().addTask(task)

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def shut_down(self) -> None:
        task, self._task = self._task, None
        if task is not None:
            task.blockSignals(True)
            task.cancel()
        self.runs.shut_down()

    def save(self) -> bool:
        if not Controls.of(self.document).confirm():
            self.said.emit(tr("The study was not saved, as a value cannot be read. Mend it first."))
            return False
        if not (self.follow_file() and self._may_overwrite()):
            return False
        try:
            self.document.save()
        except OSError as error:
            self.said.emit(tr("The study cannot be saved: {}", error))
            return False
        return True

    def follow_file(self) -> bool:
        """Takes over what a text editor has saved, unless the panel has edits of its own."""
        if self.document.has_edits or not self.document.is_behind_file:
            return True
        try:
            self.document.read_again()
        except (OSError, ValueError) as error:
            self.said.emit(tr("The study's file has changed, and cannot be read: {}", error))
            return False
        self.said.emit(tr("The study's file has changed, and was read again."))
        return True

    def start(self, command: str, options: dict[str, Any] | None = None, name: str = "") -> None:
        """Save the study, check it, and make a new run of it unless it has errors."""
        self._solve(command, options or {}, name, None)

    def resume(self, stopped: Run) -> None:
        """As a new run, which takes over the checkpoint. Any result of the stopped one stays."""
        try:
            command = checkpoint_command(stopped.folder)
        except (OSError, ValueError, LookupError) as error:
            self.said.emit(tr("The checkpoint cannot be read: {}", error))
            return
        name = tr("{}, resumed", stopped.name) if stopped.has_result else stopped.name
        self._solve(command, stopped.options, name, stopped)

    def read_inventory(self) -> None:
        """While a job of the study before is running, this is left to the end of that."""
        if not self.is_busy and (project := self.document.file("network", "project")):
            self.read_project(project, adopt_guesses=False)

    def read_project(self, folder: Path, *, adopt_guesses: bool) -> None:
        def take(guess: Result) -> None:
            self.inventory = guess.values
            if adopt_guesses:
                self.said.emit("")
                for key, value in guess.values["study"].items():
                    if key in ("network", "class", "transit") or self.document.get(key) is None:
                        self.document.set(key, value=value)
                make_guesses_relative(self.document, guess.values["study"])
            self.document.changed.emit()

        self.submit(Job("init", folder, None), take)

    def network_layer(self, table: str) -> QgsVectorLayer | None:
        """The project's `links` or `nodes`, read-only. The links are put on the map."""
        try:
            return network_layer(self.document, table)
        except OSError as error:
            self.said.emit(tr("The network cannot be shown: {}", error))
            return None

    def _may_overwrite(self) -> bool:
        if not self.document.is_behind_file:
            return True
        question = tr("{} holds text that the panel has not read. Replace it?", self.document.path)
        if is_agreed(self.iface.mainWindow(), plugin_display_name(), question):
            return True
        self.said.emit(tr("The study was not saved. To take the file's text, open it again."))
        return False

    def _note_shown_run(self) -> None:
        self.shown_folder = self.runs.shown.folder if self.runs.shown else None

    def _forget_study(self) -> None:
        self.inventory = {}
        self._openings += 1

    def _solve(self, command: str, options: dict[str, Any], name: str, stopped: Run | None) -> None:
        study = self.document.path
        if self._is_refused() or study is None:
            return
        if not all(ask() for ask in self.before_run) or not self.save():
            return
        keys = self.document.get()

        def solve(check: Result) -> None:
            self.checked.emit(check.values)
            if any(each["severity"] == "error" for each in check.values["problems"]):
                return
            try:
                run = self.runs.begin(command, options, name, keys, stopped)
            except OSError as error:
                self.said.emit(tr("The run cannot be kept beside the study: {}", error))
                return
            job = Job(command, study, run.folder, options)
            self.submit(job, lambda result: self.finished.emit(run.folder, result))

        self.submit(Job("check", study, None, {"command": command}), solve)

    def _is_refused(self) -> bool:
        if self.is_busy:
            self.said.emit(tr("Wait for the running job, or stop it."))
        return self.is_busy
