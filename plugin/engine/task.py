"""A job in the background."""

from __future__ import annotations

from qgis.core import QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from .client import run_job
from .errors import EngineError
from .events import Progress
from .job import Job


class EngineTask(QgsTask):
    """Cancelling it keeps the best plan so far, so `succeeded` may follow."""

    progressed = pyqtSignal(object)
    succeeded = pyqtSignal(object)
    failed = pyqtSignal(str)

    def __init__(self, title: str, job: Job) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt)
        self._job = job
        self._outcome: object = ""

    def run(self) -> bool:
        try:
            self._outcome = run_job(self._job, self._show, self.isCanceled)
        except EngineError as error:
            self._outcome = str(error)
        return True

    def finished(self, _is_success: bool) -> None:
        (self.failed if isinstance(self._outcome, str) else self.succeeded).emit(self._outcome)

    def _show(self, progress: Progress) -> None:
        self.setProgress(100 * (progress.fraction or 0.0))
        self.progressed.emit(progress)
