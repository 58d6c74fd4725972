"""The installation as a background task."""

from __future__ import annotations

import threading

from qgis.core import QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ..engine.errors import EngineError, UnfitPythonError
from ..toolkit import tr
from .commands import Runner
from .steps import Choices, install_engine


class InstallTask(QgsTask):
    stage_began = pyqtSignal(int, str)
    printed = pyqtSignal(str)
    # Why it failed, which is empty on success, and whether another Python might help.
    ended = pyqtSignal(str, bool)

    def __init__(self, choices: Choices, variables: dict[str, str]) -> None:
        super().__init__(tr("Installing the DNDP Planner engine"), QgsTask.Flag.CanCancel)
        self._choices = choices
        self._variables = variables
        self._problem, self._blames_python = "", False
        self.idle = threading.Event()
        self.idle.set()

    def run(self) -> bool:
        self.idle.clear()
        runner = Runner(self.isCanceled, self.printed.emit, self._variables)
        try:
            install_engine(runner, self._announce, self._choices)
        except EngineError as error:
            self._problem, self._blames_python = str(error), isinstance(error, UnfitPythonError)
        except Exception as error:  # QGIS would swallow it, and leave the user no reason.
            self._problem = tr("The engine could not be installed: {}", error)
        self.idle.set()
        return not self._problem

    def finished(self, succeeded: bool) -> None:
        problem = self._problem or tr("The installation was cancelled.")
        self.ended.emit("" if succeeded else problem, self._blames_python)

    def _announce(self, percent: int, title: str) -> None:
        self.setProgress(percent)
        self.stage_began.emit(percent, title)
