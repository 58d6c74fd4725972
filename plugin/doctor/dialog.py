"""Shows the report, and lets the user copy it. Nothing is sent."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ..install.commands import Runner
from ..toolkit import tr
from .report import full_report, qgis_facts


class DoctorDialog(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, windowTitle=tr("DNDP Planner: doctor"))
        self._task: QgsTask | None = None
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, rejected=self.reject)
        self.copy_button = buttons.addButton(tr("Copy"), QDialogButtonBox.ButtonRole.ActionRole)
        self.copy_button.clicked.connect(
            lambda: QApplication.clipboard().setText(self.text.toPlainText())
        )
        advice = tr("Read this, then copy it into your question. Nothing is sent from here.")
        layout = QVBoxLayout(self)
        for widget in (QLabel(advice, wordWrap=True), self.text, buttons):
            layout.addWidget(widget)
        self.resize(760, 560)

    def examine(self, last_failure: str) -> None:
        self.show()
        if self._task is not None:
            return
        self.text.setPlainText(tr("Checking..."))
        self.copy_button.setEnabled(False)
        work = partial(_report, qgis_facts(last_failure))
        self._task = QgsTask.fromFunction(self.windowTitle(), work, on_finished=self._show_report)
        QgsApplication.taskManager().addTask(self._task)

    def shut_down(self) -> None:
        task, self._task = self._task, None
        if task is not None:
            task.cancel()

    def _show_report(self, error: Exception | None, report: str = "") -> None:
        if self._task is not None:
            self._task = None
            self.text.setPlainText(report or tr("No report was made: {}", error))
            self.copy_button.setEnabled(True)


def _report(facts: list[str], task: QgsTask) -> str:
    return full_report(facts, Runner(task.isCanceled))
