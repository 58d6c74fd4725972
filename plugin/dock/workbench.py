"""What the tabs share: the study, its network on the map, and the engine's one running job."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.events import Result
from ..engine.job import Job
from ..engine.task import EngineTask
from ..results.geopackage import folder_free_to_write
from ..results.sources import lines_on_map
from ..study.document import StudyDocument
from ..styles import palette
from ..toolkit import tr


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
        self.finished.connect(lambda folder, _: setattr(self, "shown_folder", folder))
        self.document.opened.connect(lambda: setattr(self, "shown_folder", None))

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def submit(self, job: Job, then: Callable[[Result], None]) -> None:
        if self._task is not None:
            self.said.emit(tr("Wait for the running job, or stop it."))
            return

        def end(outcome: Result | str) -> None:
            self._task = None
            self.said.emit(outcome if isinstance(outcome, str) else "")
            if isinstance(outcome, Result):
                then(outcome)
            self.busy.emit(self.is_busy)

        self._task = task = EngineTask(f"DNDP Planner: {job.command}", job)
        task.progressed.connect(self.progressed)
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

    def save(self) -> bool:
        try:
            self.document.save()
        except OSError as error:
            self.said.emit(tr("The study cannot be saved: {}", error))
            return False
        return True

    def start(self, command: str, options: dict[str, Any] | None = None) -> None:
        """Save the study, check it, and run it unless it has errors."""
        study = self.document.path
        if study is None or not all(ask() for ask in self.before_run) or not self.save():
            return

        def solve(check: Result) -> None:
            self.checked.emit(check.values)
            if not any(each["severity"] == "error" for each in check.values["problems"]):
                folder = folder_free_to_write(study.parent / "results", QgsProject.instance())
                job = Job(command, study, folder, options or {})
                self.submit(job, lambda result: self.finished.emit(folder, result))

        self.submit(Job("check", study, None, {"command": command}), solve)

    def read_project(self, folder: Path, *, adopt_guesses: bool) -> None:
        def take(guess: Result) -> None:
            self.inventory = guess.values
            for key, value in guess.values["study"].items() if adopt_guesses else ():
                if key in ("network", "class", "transit") or self.document.get(key) is None:
                    self.document.set(key, value=value)
            self.document.changed.emit()

        self.submit(Job("init", folder, None), take)

    def network_layer(self, table: str) -> QgsVectorLayer | None:
        """The project's `links` or `nodes`, read-only. The links are put on the map."""
        folder = self.document.file("network", "project")
        if folder is None:
            return None
        scenario = self.document.get("network", "project_scenario", default="root")
        folder = folder if scenario == "root" else folder / "scenarios" / str(scenario)
        database = folder if folder.is_file() else folder / "project_database.sqlite"
        source = f"{database}|layername={table}"
        grey = {"line_color": palette.QUIET_ROAD, "line_width": "0.2"}
        layer = (
            lines_on_map(source, tr("Network"), grey)
            if table == "links"
            else QgsVectorLayer(source)
        )
        if layer is None or not layer.isValid():
            return None
        layer.setReadOnly(True)
        return layer
