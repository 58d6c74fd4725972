"""The one owner of the open study's runs, and of which of them is shown."""

from __future__ import annotations

import itertools
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine.events import Result
from ..results.geopackage import CHECKPOINT, RESULTS
from ..results.run_group import folder_on_map, remove_run_groups
from ..results.run_layers import RunLayers
from ..results.stored_styles import store_styles
from ..results.views import views_of
from ..study.document import StudyDocument
from ..toolkit import tr
from .differences import changed_keys, keys_read_by
from .input_watch import InputWatch
from .run import Run, question_title, read_result
from .store import discard_if_empty, list_runs, new_run


class StudyRuns(QObject):
    said = pyqtSignal(str)
    listed = pyqtSignal()  # The runs, their names or their marks have changed.
    shown_changed = pyqtSignal()

    def __init__(self, document: StudyDocument) -> None:
        super().__init__()
        self.document, self.inputs = document, InputWatch()
        self.all: list[Run] = []
        self.shown: Run | None = None
        # Of the shown run. One that ended without a result has neither.
        self.values: dict[str, Any] = {}
        self.layers: RunLayers | None = None
        self._running: Run | None = None
        self.inputs.changed.connect(self.listed)
        document.opened.connect(self._open)
        QgsProject.instance().cleared.connect(self._let_go)

    def shut_down(self) -> None:
        QgsProject.instance().cleared.disconnect(self._let_go)

    def refresh(self) -> list[str]:
        """Look at the disk again. Returns why any runs cannot be read."""
        if (study := self.document.path) is None:
            return []
        found, faults = list_runs(study)
        running = self._running.folder if self._running else None
        before, self.all = self.all, [run for run in found if run.folder != running]
        if shown := self.shown:
            self.shown = self._find(shown.folder)
            if self.shown is None or (self.values and not self.shown.has_result):
                self.said.emit(tr("The files of the run '{}' are gone.", shown.name))
                self._hide()
        self.inputs.look(study, self.all)
        if self.all != before:
            self.listed.emit()
        return faults

    def still_has_result(self) -> bool:
        """Ask before using the shown run's files, which the user may have deleted."""
        if self.shown and not self.shown.has_result:
            self.refresh()
        return bool(self.values)

    def begin(
        self,
        command: str,
        options: dict[str, Any],
        name: str,
        keys: dict[str, Any],
        stopped: Run | None,
    ) -> Run:
        """A folder for a new run, with the checkpoint of the `stopped` one. Raises OSError."""
        assert self.document.path is not None
        if stopped is None:
            taken, stem = {run.name for run in self.all}, name or question_title(command)
            name = next(each for n in itertools.count(1) if (each := f"{stem} {n}") not in taken)
        self._running = run = new_run(self.document.path, name, command, options, keys)
        if stopped is not None:
            try:
                (stopped.folder / CHECKPOINT).replace(run.folder / CHECKPOINT)
            except OSError:
                self.end()
                raise
            discard_if_empty(stopped)
            if not self.values:
                self._hide()
            self.refresh()
        return run

    def end(self) -> None:
        """The engine has exited, with or without a result."""
        run, self._running = self._running, None
        if run is None:
            return
        if run.has_result:
            store_styles(run.folder / RESULTS, views_of(run.command))
        discard_if_empty(run)
        self.refresh()

    def show_new(self, folder: Path, result: Result) -> None:
        """The engine's own answer may carry a warning about its version, which the file lacks."""
        self.show(folder, result.values)

    def show(self, folder: Path, values: dict[str, Any] | None = None) -> bool:
        self.refresh()
        try:
            if (run := self._find(folder)) is None:
                raise OSError(tr("Its files are gone."))
            values = values or (read_result(run.folder) if run.has_result else {})
        except (OSError, ValueError) as error:
            self.said.emit(tr("The run in {} cannot be opened: {}", folder.name, error))
            self.listed.emit()
            return False
        if not values:
            remove_run_groups()
        self.layers = RunLayers(run.folder, run.command, run.name) if values else None
        self.shown, self.values = run, values
        self.shown_changed.emit()
        return True

    def rename(self, name: str) -> None:
        if self.shown is None:
            return
        try:
            replace(self.shown, name=name).write()
        except OSError as error:
            self.said.emit(tr("The run cannot be renamed: {}", error))
            return
        if self.layers:
            self.layers.rename(name)
        self.refresh()

    def changes_since(self, run: Run) -> list[str]:
        """The names of the files, and then of the study's keys, saved or not, that differ now."""
        files = self.inputs.files.get(run.folder, [])
        if run.study_keys is None:
            return files
        then, now = (keys_read_by(run.command, k) for k in (run.study_keys, self.document.get()))
        return [*files, *changed_keys(then, now)]

    def _find(self, folder: Path) -> Run | None:
        place = folder.resolve()
        return next((run for run in self.all if run.folder.resolve() == place), None)

    def _open(self) -> None:
        """A run that is on the map stays only if it is of this study."""
        self._let_go()
        if faults := self.refresh():
            self.said.emit(tr("A run cannot be read. {}", faults[0]))
        folder = folder_on_map()
        if not (folder and self._find(folder) and self.show(folder)):
            remove_run_groups()

    def _hide(self) -> None:
        remove_run_groups()
        self._let_go()

    def _let_go(self) -> None:
        self.shown, self.values, self.layers = None, {}, None
        self.shown_changed.emit()
