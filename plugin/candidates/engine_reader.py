"""Asking the engine how it reads an input, in the background and beside any run."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTemporaryDir

from ..engine.events import Result
from ..engine.job import Job
from ..engine.task import EngineTask
from ..toolkit import tr

Answer = Callable[[dict[str, Any]], object]


class EngineReader:
    """A new question replaces an open one, whose answer then never comes."""

    def __init__(self, command: str) -> None:
        self._command, self._folder = command, QTemporaryDir()
        self._task: EngineTask | None = None
        self._count = 0

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def ask(self, request: dict[str, Any], then: Answer, failed: Callable[[str], None]) -> None:
        self.cancel()
        self._count += 1
        path = Path(self._folder.filePath(f"{self._count}.json"))
        try:
            path.write_text(json.dumps(request, default=str), encoding="utf-8")
        except OSError as error:
            failed(str(error))
            return

        def end(outcome: Result | str) -> None:
            self._task = None
            if isinstance(outcome, Result):
                then(outcome.values)
            else:
                failed(outcome or tr("The reading was stopped."))

        self._task = task = EngineTask(tr("DNDP Planner: reading"), Job(self._command, path, None))
        task.succeeded.connect(end)
        task.failed.connect(end)
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        task, self._task = self._task, None
        if task is not None:
            # The task manager needs the task's other signals to let go of it.
            task.succeeded.disconnect()
            task.failed.disconnect()
            task.cancel()
