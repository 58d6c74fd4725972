"""The names of the cores in matrix files, wherever those lie."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, QTimer

from ...engine.events import Result
from ...engine.job import Job
from ...engine.task import EngineTask
from ..workbench import Workbench

_WITH_CORES = (".omx", ".h5", ".hdf5", ".aem")
Version = tuple[Path, int]


class Cores(QObject):
    """Only the engine reads OMX. It is asked beside the workbench's job, so Run need not wait."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self._known: dict[Version, list[str]] = {}
        self._wanted: set[Version] = set()
        self._asking: tuple[Version, EngineTask] | None = None
        # Long enough for the reading of a study's project to have started.
        self._soon = QTimer(self, singleShot=True, interval=300, timeout=self._ask)
        bench.busy.connect(lambda _: self._soon.start())
        bench.document.opened.connect(self._known.clear)

    @classmethod
    def of(cls, bench: Workbench) -> Cores:
        return bench.findChild(cls) or cls(bench)

    def names(self, path: Path | None) -> list[str]:
        """Empty until they are known. The study then says that it has changed."""
        if path is None or path.suffix.lower() not in _WITH_CORES:
            return []
        try:
            version = path.resolve(), path.stat().st_mtime_ns
        except (OSError, ValueError):
            return []
        if version in self._known:
            return self._known[version]
        for name, cores in self._bench.inventory.get("matrices", {}).items():
            if Path(name).resolve() == version[0]:
                self._wanted.discard(version)
                return cores
        self._wanted.add(version)
        self._soon.start()
        return []

    def shut_down(self) -> None:
        self._soon.stop()
        self._wanted.clear()
        asking, self._asking = self._asking, None
        if asking:
            asking[1].cancel()

    def _ask(self) -> None:
        self._wanted -= self._known.keys()
        # The running job may be the one that lists the project's own matrices.
        if self._wanted and not self._asking and not self._bench.is_busy:
            version = self._wanted.pop()
            task = EngineTask("DNDP Planner: cores", Job("cores", version[0], None))
            task.succeeded.connect(self._take)
            task.failed.connect(self._take)
            self._asking = version, task
            QgsApplication.taskManager().addTask(task)

    def _take(self, outcome: Result | str) -> None:
        """After a failure the name can be typed, and the check says what is wrong with a file."""
        if self._asking:
            cores = outcome.values["cores"] if isinstance(outcome, Result) else []
            self._known[self._asking[0]], self._asking = cores, None
            self._bench.document.changed.emit()
            self._soon.start()
