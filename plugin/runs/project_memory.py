"""The study and the shown run, as entries of the QGIS project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .study_runs import StudyRuns

FORMAT = 1
_SCOPE = "dndp"


class ProjectMemory(QObject):
    recalled = pyqtSignal(object, object)  # the study's path, and the run's folder or None

    def __init__(self, runs: StudyRuns) -> None:
        super().__init__()
        self._runs, self._project = runs, QgsProject.instance()
        # A study stays open in the panel when another project opens, without being that one's.
        self._is_of_project = False
        runs.document.opened.connect(self._attach)
        runs.document.edited.connect(self._attach)
        runs.shown_changed.connect(self._attach_by_run)
        self._project.cleared.connect(self._detach)
        self._project.readProject.connect(self.recall)
        self._project.writeProject.connect(self._write)

    def shut_down(self) -> None:
        self._project.cleared.disconnect(self._detach)
        self._project.readProject.disconnect(self.recall)
        self._project.writeProject.disconnect(self._write)

    def recall(self, *_: object) -> None:
        study, run = (self._project.readEntry(_SCOPE, key)[0] for key in ("study", "run"))
        if study and self._project.readNumEntry(_SCOPE, "format")[0] <= FORMAT:
            path = Path(self._project.readPath(study))
            self.recalled.emit(path, path.parent / run if run else None)

    def _write(self, *_: object) -> None:
        """Only now is it known where the project lies, which the path is relative to."""
        document, run = self._runs.document, self._runs.shown
        if not self._is_of_project or document.path is None:
            return
        study = self._project.writePath(document.path.absolute().as_posix())
        self._project.writeEntry(_SCOPE, "format", FORMAT)
        self._project.writeEntry(_SCOPE, "study", study)
        self._project.writeEntry(_SCOPE, "run", document.name_of(run.folder) if run else "")

    def _attach(self) -> None:
        self._is_of_project = True

    def _attach_by_run(self) -> None:
        self._is_of_project |= self._runs.shown is not None

    def _detach(self) -> None:
        self._is_of_project = False
