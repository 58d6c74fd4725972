"""The tabs that describe the city: Model, Demand and Transit."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QPushButton, QVBoxLayout, QWidget

from ..toolkit import tr
from .form import StudyForm, plain_label
from .widgets import side_by_side, stack
from .workbench import Workbench

_FUNCTIONS = ("bpr", "bpr2", "conical", "inrets", "akcelik")


def _fields(bench: Workbench) -> list[str]:
    return bench.inventory.get("fields", [])


def _add_matrix_rows(bench: Workbench, form: StudyForm) -> None:
    def cores() -> list[str]:
        chosen = bench.document.path and bench.document.path.parent / form.value("matrix", "")
        matrices = bench.inventory.get("matrices", {}).items()
        return next((names for path, names in matrices if Path(path) == chosen), [])

    form.file(tr("Trip matrix"), "matrix", "*.omx *.csv *.aem *.tntp")
    form.choice(tr("Core"), "core", cores)


class ModelTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._place = bench, plain_label()
        choose = QPushButton(tr("Choose an AequilibraE project..."), clicked=lambda: self._choose())
        self.network = network = StudyForm(bench.document, lambda: ("network",))
        network.choice(tr("Free-flow time (min)"), "time", lambda: _fields(bench), rival="speed")
        network.choice(tr("or speed (km/h)"), "speed", lambda: _fields(bench), rival="time")
        network.choice(tr("Capacity (PCE)"), "capacity", lambda: _fields(bench))
        network.choice(tr("Lanes"), "lanes", lambda: _fields(bench))
        network.tick(tr("No routes through zone centroids"), "block_centroid_flows", True)
        delay = StudyForm(bench.document, lambda: ("network", "delay"))
        delay.choice(tr("Delay function"), "function", lambda: _FUNCTIONS)
        for key in ("alpha", "beta", "tau", "length"):
            delay.text(key, key, tr("A number or a link field, if the function uses it"))
        self._delay_note = plain_label()
        stack(QVBoxLayout(self), choose, self._place, network, delay, self._delay_note).addStretch()
        bench.document.changed.connect(self._show_delay_note)
        bench.document.changed.connect(self._show_place)

    def _show_place(self) -> None:
        folder = self._bench.document.file("network", "project")
        self._place.setText(tr("Project: {}", folder.resolve().name) if folder else "")

    def _show_delay_note(self) -> None:
        """The form has no rows for curves and types, and must not seem to be the whole model."""
        document, notes = self._bench.document, []
        if document.get("network", "delay", "points"):
            notes.append(tr("The curve's points are in the study file."))
        if isinstance(types := document.get("network", "delay", "types"), dict) and types:
            field = document.get("network", "delay", "by", default="link_type")
            text = tr("The study file has other functions for {}: {}.", field, ", ".join(types))
            notes.append(text)
        self._delay_note.setText(" ".join(notes))

    def _choose(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, tr("AequilibraE project")):
            self._bench.read_project(Path(folder), adopt_guesses=True)


class DemandTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._document, self._classes = bench.document, QComboBox()
        bench.document.changed.connect(self._list_classes)
        self.form = form = StudyForm(
            bench.document, lambda: ("class", self._classes.currentIndex())
        )
        form.text(tr("Name"), "name")
        form.choice(tr("Mode"), "mode", lambda: bench.inventory.get("modes", []))
        _add_matrix_rows(bench, form)
        form.text(tr("Car equivalents (PCE)"), "pce", "1")
        form.text(tr("Value of a minute"), "weight", tr("Its PCE"))
        form.choice(tr("Route bias or toll"), "bias", lambda: _fields(bench))
        form.text(tr("Minutes per unit of bias"), "bias_factor", "1")
        self._classes.activated.connect(form.refresh)
        add = QPushButton(tr("Add class"), clicked=lambda: self._add())
        remove = QPushButton(tr("Remove"), clicked=lambda: self._remove())
        stack(QVBoxLayout(self), side_by_side(self._classes, add, remove), form).addStretch()

    def _list_classes(self) -> None:
        shown = max(self._classes.currentIndex(), 0)
        self._classes.clear()
        self._classes.addItems(
            [str(each.get("name")) for each in self._document.get("class", default=[])]
        )
        self._classes.setCurrentIndex(min(shown, self._classes.count() - 1))
        self.form.setEnabled(self._classes.count() > 0)

    def _add(self) -> None:
        count = self._classes.count()
        new = {"name": f"class {count + 1}"}
        self._document.set(*("class", count)[: 1 + bool(count)], value=new if count else [new])
        self._classes.setCurrentIndex(count)
        self.form.refresh()

    def _remove(self) -> None:
        self._document.set("class", self._classes.currentIndex(), value=None)


class TransitTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        loads, timetable = (StudyForm(bench.document, lambda: ("transit",)) for _ in range(2))
        loads.choice(tr("Buses (PCE)"), "background", lambda: _fields(bench))
        loads.choice(tr("Passengers"), "passengers", lambda: _fields(bench))
        timetable.file(tr("Timetable"), "timetable", "*.sqlite")
        timetable.text(tr("Period"), "period", "07:00, 08:00", separator=",")
        _add_matrix_rows(bench, timetable)
        first = plain_label(tr("Buses are optional. Give them as link fields:"))
        second = plain_label(tr("Or as a timetable, on which passengers choose their routes:"))
        stack(QVBoxLayout(self), first, loads, second, timetable).addStretch()
