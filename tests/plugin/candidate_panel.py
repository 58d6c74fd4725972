"""The Candidates tab beside a real canvas, and the engine's verdict on what it writes."""

from contextlib import contextmanager

from candidate_steps import settle
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox


class Panel:
    def __init__(self, iface):
        from dndp.dock.candidates.candidates_tab import CandidatesTab
        from dndp.dock.workbench import Workbench

        self.canvas, self.said = iface.mapCanvas(), []
        self.bench = Workbench(iface)
        self.document, self.tab = self.bench.document, CandidatesTab(self.bench)
        self.bench.said.connect(self.said.append)
        self.tab.resize(390, 520)
        self.tab.show()

    def open(self, study):
        self.document.open(study)
        settle(self.tab)
        return self.tab

    def errors(self):
        from dndp.engine.client import run_job
        from dndp.engine.job import Job

        self.document.save()
        job = Job("check", self.document.path, None)
        problems = run_job(job, lambda _: None, lambda: False).values["problems"]
        return [each for each in problems if each["severity"] == "error"]


@contextmanager
def shown_panel(iface, monkeypatch):
    """The map is in another CRS than any network."""
    canvas = QgsMapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.resize(700, 520)
    canvas.show()
    monkeypatch.setattr(iface, "mapCanvas", lambda: canvas)
    panel = Panel(iface)
    yield panel
    panel.tab.shut_down()
    panel.bench.shut_down()
    panel.tab.close()
    canvas.close()
    QgsProject.instance().clear()


@contextmanager
def answering(*answers):
    """Each is for one dialog: True or False, or a function that fills it in."""
    waiting = list(answers)

    def answer():
        if (dialog := QApplication.activeModalWidget()) is None:
            return
        given = waiting.pop(0) if waiting else False
        if callable(given):
            given(dialog)
            dialog.accept()
        elif given:
            dialog.button(QMessageBox.StandardButton.Yes).click()
        else:
            dialog.reject()

    timer = QTimer(interval=5, timeout=answer)
    timer.start()
    yield
    timer.stop()
    assert not waiting
