"""What the scripts that run inside QGIS desktop share. A test passes them its request."""

import json
import os
import sys
import traceback
from pathlib import Path

import pyplugin_installer
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLabel, QMessageBox
from qgis.utils import iface, plugins
from waiting import FAULTS, in_next_dialog

REQUEST = json.loads(os.environ["DNDP_DESKTOP_REQUEST"])
DIALOG_SECONDS = 15


def picture(dock, tab, name):
    dock.tabs.setCurrentWidget(tab)
    iface.messageBar().clearWidgets()
    iface.mapCanvas().refresh()
    QTest.qWait(250)
    iface.mapCanvas().waitWhileRendering()
    assert iface.mainWindow().height() <= 768
    iface.mainWindow().grab().save(str(Path(REQUEST["pictures"], f"dock_{name}.png")))


def layers(name):
    return QgsProject.instance().mapLayersByName(name)


def quit_and_answer(choice):
    in_next_dialog(lambda prompt: prompt.button(choice).click())
    # Otherwise QGIS asks whether to keep the project.
    QgsProject.instance().clear()
    iface.actionExit().trigger()


def install():
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1366, 768)
    if "dndp" not in plugins:
        pyplugin_installer.instance().installFromZipFile(REQUEST["zip"])
    iface.messageBar().clearWidgets()
    for other in window.findChildren(QDockWidget):
        other.setVisible(other.objectName() in ("Layers", "DndpDock"))
    return plugins["dndp"].dock


def close_forgotten_dialogs():
    """A dialog that no step answers is a fault, and must not hang the test."""
    before = [None]

    def look():
        if (dialog := QApplication.activeModalWidget()) is not None and dialog is before[0]:
            labels = [each.text() for each in dialog.findChildren(QLabel)]
            FAULTS.append(f"Nobody answered '{dialog.windowTitle()}': {labels}")
            dialog.grab().save(str(Path(REQUEST["report"]).with_name("dialog.png")))
            dialog.reject()
        before[0] = dialog

    timer = QTimer(iface.mainWindow(), timeout=look)
    timer.start(DIALOG_SECONDS * 1000)


def start(drive):
    """Once QGIS is up: drives it, reports what that returns or raises, and quits."""

    def report_and_quit():
        sys.excepthook = lambda *fault: FAULTS.append("".join(traceback.format_exception(*fault)))
        close_forgotten_dialogs()
        try:
            report = drive()
            assert not FAULTS
        except Exception:
            report = {"error": "\n".join([traceback.format_exc(), *FAULTS])}
            iface.mainWindow().grab().save(str(Path(REQUEST["report"]).with_name("failure.png")))
        Path(REQUEST["report"]).write_text(json.dumps(report))
        quit_and_answer(QMessageBox.StandardButton.Save)

    QTimer.singleShot(0, report_and_quit)
