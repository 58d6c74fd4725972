"""The button that installs or updates the engine. Hidden while there is nothing to do."""

from __future__ import annotations

import os

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QFormLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from .. import settings
from ..engine.errors import EngineNotFoundError, InstallError
from ..engine.location import ENGINE_VARIABLE, find_engine_python, is_users_own
from ..messages import log_warning
from ..toolkit import tr
from .proxy import proxy_variables
from .python_download import download_offer
from .record import is_outdated
from .steps import Choices
from .systems import size_notice
from .task import InstallTask

_SHUT_DOWN_SECONDS = 15


def _needs_update() -> bool:
    return not is_users_own() and is_outdated()


class EnginePanel(QWidget):
    ready = pyqtSignal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._task: InstallTask | None = None
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.sizes = QLabel(size_notice(), wordWrap=True)
        self.last_failure = ""
        self.progress = QProgressBar()
        self.details = QPlainTextEdit(readOnly=True, maximumHeight=90)
        self.install_button = QPushButton(tr("Install engine"), clicked=lambda: self.install())
        self.download_button = QPushButton(
            tr("Download Python and install"), clicked=lambda: self.install(downloads_python=True)
        )
        self.cancel_button = QPushButton(tr("Cancel"), clicked=lambda: self.cancel())
        self._options = QgsCollapsibleGroupBoxBasic(tr("Options"))
        form, modes = QFormLayout(self._options), QgsFileWidget.StorageMode
        self.python = _chooser(settings.BASE_PYTHON, modes.GetFile, tr("Found automatically"))
        self.wheels = _chooser(settings.WHEEL_FOLDER, modes.GetDirectory, tr("None: download"))
        form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        form.addRow(tr("Python 3.11 to 3.14"), self.python)
        form.addRow(tr("Offline wheel folder"), self.wheels)
        self._options.setCollapsed(True)
        layout = QVBoxLayout(self)
        texts = (self.status, self.sizes, self.progress, self.details)
        buttons = (self.download_button, self.install_button, self.cancel_button)
        for widget in (*texts, *buttons, self._options):
            layout.addWidget(widget)
        self.status.setText(
            tr("The engine is not installed yet. It takes a few minutes, and leaves QGIS as it is.")
        )
        self.details.hide()
        self._show_busy(False)
        if self.is_ready():
            self.hide()
        self._update = QTimer(self, singleShot=True, timeout=lambda: self.install())
        if _needs_update():
            self._update.start(0)

    def is_ready(self) -> bool:
        try:
            find_engine_python()
        except EngineNotFoundError:
            return False
        return not _needs_update()

    def install(self, *, downloads_python: bool = False) -> None:
        if self._task is not None:
            return
        if downloads_python:
            # Or the next update would go back to it.
            self.python.setFilePath("")
        python, wheels = self.python.filePath().strip(), self.wheels.filePath().strip()
        settings.set_text(settings.BASE_PYTHON, python)
        settings.set_text(settings.WHEEL_FOLDER, wheels)
        try:
            if os.environ.get(ENGINE_VARIABLE):
                problem = tr("Mend or remove the variable {}, and restart QGIS.", ENGINE_VARIABLE)
                raise InstallError(problem)
            choices = Choices(python, wheels, downloads_python)
            is_offline = wheels and not downloads_python
            self._task = InstallTask(choices, {} if is_offline else proxy_variables())
        except InstallError as error:
            self._end(str(error))
            return
        self._task.stage_began.connect(self._show_stage)
        self._task.printed.connect(self.details.appendPlainText)
        self._task.ended.connect(self._end)
        self.details.clear()
        self.details.show()
        self._show_stage(0, tr("Starting"))
        self._show_busy(True)
        QgsApplication.taskManager().addTask(self._task)

    def is_installing(self) -> bool:
        return self._task is not None

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def shut_down(self) -> None:
        self._update.stop()
        task, self._task = self._task, None
        if task is not None:
            task.ended.disconnect(self._end)
            task.cancel()
            task.idle.wait(_SHUT_DOWN_SECONDS)

    def _show_stage(self, percent: int, title: str) -> None:
        self.progress.setValue(percent)
        self.status.setText(title)

    def _show_busy(self, busy: bool) -> None:
        self.progress.setVisible(busy)
        self.cancel_button.setVisible(busy)
        self.install_button.setVisible(not busy)
        self.download_button.hide()
        self._options.setVisible(not busy)

    def _end(self, problem: str, blames_python: bool = False) -> None:
        self._task, self.last_failure = None, problem
        self._show_busy(False)
        if problem:
            log_warning(problem)
            summary, _, details = problem.partition("\n")
            self.status.setText(f"{summary} {download_offer()}" if blames_python else summary)
            self.download_button.setVisible(blames_python)
            self.details.setPlainText(details)
            self.details.setVisible(bool(details))
            self.install_button.setText(tr("Try again"))
            return
        # A setting that leads nowhere would hide the engine just installed.
        if not self.is_ready():
            settings.set_text(settings.ENGINE_LOCATION, "")
        self.hide()
        self.ready.emit()


def _chooser(key: str, mode: QgsFileWidget.StorageMode, hint: str) -> QgsFileWidget:
    chooser = QgsFileWidget()
    chooser.setStorageMode(mode)
    chooser.setFilePath(settings.text(key))
    chooser.lineEdit().setPlaceholderText(hint)
    return chooser
