"""The installation as a background task."""

from __future__ import annotations

import threading

from qgis.core import QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ..engine.errors import EngineError
from ..toolkit import tr
from .commands import Runner
from .steps import install_engine


class InstallTask(QgsTask):
    stage_began = pyqtSignal(int, str)
    printed = pyqtSignal(str)
    ended = pyqtSignal(str)  # Why it failed; empty on success.

    def __init__(self, python: str, wheels: str, variables: dict[str, str]) -> None:
        super().__init__(tr("Installing the DNDP Planner engine"), QgsTask.Flag.CanCancel)
        self._choices = (python, wheels)
        self._variables = variables
        self._problem = ""
        self.idle = threading.Event()
        self.idle.set()

    def run(self) -> bool:
        self.idle.clear()
        runner = Runner(self.isCanceled, self.printed.emit, self._variables)
        try:
            install_engine(runner, self._announce, *self._choices)
        except EngineError as error:
            self._problem = str(error)
        except Exception as error:  # QGIS would swallow it, and leave the user no reason.
            self._problem = tr("The engine could not be installed: {}", error)
        self.idle.set()
        return not self._problem

    def finished(self, succeeded: bool) -> None:
        self.ended.emit("" if succeeded else self._problem or tr("The installation was cancelled."))

    def _announce(self, percent: int, title: str) -> None:
        self.setProgress(percent)
        self.stage_began.emit(percent, title)
