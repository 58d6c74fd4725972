"""Waiting for the panel, for its runs and for its dialogs, while Qt's events go on."""

import time

from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication

# What went wrong in a slot, where no exception reaches the test.
FAULTS = []
# Only so that a step that never ends says which it was.
HANG_SECONDS = 120


def wait_until(is_done):
    deadline = time.monotonic() + HANG_SECONDS
    QApplication.processEvents()
    while not is_done():
        assert not FAULTS, FAULTS[0]
        assert time.monotonic() < deadline, "It never happened."
        loop = QEventLoop()
        QTimer.singleShot(20, loop.quit)
        loop.exec()


def in_next_dialog(act):
    def when_open():
        if (dialog := QApplication.activeModalWidget()) is None:
            QTimer.singleShot(20, when_open)
        else:
            act(dialog)

    QTimer.singleShot(0, when_open)


def run_question(dock, question=None):
    if question:
        dock.run.question.setCurrentIndex(dock.run.question.findData(question))
    dock.run.run_button.click()
    wait_until(lambda: not dock.bench.is_busy)
    return dock.results.values
