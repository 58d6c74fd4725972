"""The Candidates tab: the projects, their rows and rules, and new ones."""

from __future__ import annotations

from math import isfinite
from typing import Any

from qgis.core import QgsGeometry
from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QMessageBox,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ..candidates.rules import DUTIES, ProjectRules
from ..candidates.store import CandidateError, CandidateStore
from ..toolkit import tr
from .candidate_maker import CandidateMaker
from .form import StudyForm
from .widgets import side_by_side, zoom_to
from .workbench import Workbench

_SHOWN, _EDITED = ("option", "action"), ("cost", "capacity", "time")


class CandidatesTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._files = bench, list[Any]()
        self._row_ids: list[int] = []
        self.projects, self.duty, self.maker = QComboBox(), QComboBox(), CandidateMaker(bench)
        self.projects.setMinimumWidth(100)
        self.duty.addItems([tr("May be built"), tr("Must be built"), tr("Must not be built")])
        self.rows = QTableWidget(0, len(_SHOWN + _EDITED), minimumHeight=80)
        self.rows.setHorizontalHeaderLabels(
            [tr("Option"), tr("Action"), tr("Cost"), tr("Capacity"), tr("Minutes")]
        )
        self.rows.verticalHeader().hide()
        self.relations = {key: QgsCheckableComboBox() for key in ("requires", "excludes")}
        self.delete_button = QPushButton(tr("Delete"), clicked=lambda: self._delete())
        source, layout = StudyForm(bench.document, lambda: ("design",)), QFormLayout(self)
        source.file(tr("Road projects"), "candidates", "*.gpkg *.csv *.xlsx *.shp")
        for widget in (
            source,
            side_by_side(self.projects, self.duty, self.delete_button),
            self.rows,
        ):
            layout.addRow(widget)
        layout.addRow(tr("Requires"), self.relations["requires"])
        layout.addRow(tr("Excludes"), self.relations["excludes"])
        layout.addRow(self.maker)
        self.projects.activated.connect(lambda: self._show_project(zoom=True))
        self.duty.activated.connect(lambda index: self._rules().set_duty(("", *DUTIES)[index]))
        for key, box in self.relations.items():
            box.checkedItemsChanged.connect(
                lambda names, key=key: self._rules().set_others(key, names)
            )
        self.rows.itemChanged.connect(self._edit)
        self.maker.added.connect(self._list_projects)
        bench.document.changed.connect(self._follow_files)

    def _stores(self) -> list[CandidateStore]:
        return [CandidateStore(self._bench.document, name) for name in ("design", "lanes")]

    def _store(self) -> CandidateStore:
        return CandidateStore(self._bench.document, self.projects.currentData() or "design")

    def _rules(self) -> ProjectRules:
        return ProjectRules(
            self._bench.document, self._store().section, self.projects.currentText()
        )

    def _follow_files(self) -> None:
        files = [self._bench.document.file(each.section, "candidates") for each in self._stores()]
        if files != self._files:
            self._files = files
            self._list_projects()

    def _list_projects(self) -> None:
        self.projects.clear()
        for store in self._stores():
            features = layer.getFeatures() if (layer := store.layer()) is not None else ()
            for name in dict.fromkeys(str(each["project"]) for each in features):
                self.projects.addItem(name, store.section)
        self._show_project(zoom=False)

    def _show_project(self, *, zoom: bool) -> None:
        layer, name, rules = self._store().layer(), self.projects.currentText(), self._rules()
        own = [f for f in layer.getFeatures() if f["project"] == name] if layer is not None else []
        controls = self.rows, self.duty, self.delete_button, *self.relations.values()
        for widget in controls:
            widget.setEnabled(bool(own))
            widget.blockSignals(True)
        self._fill_rows(own)
        self.duty.setCurrentIndex(("", *DUTIES).index(rules.duty()))
        names = map(self.projects.itemText, range(self.projects.count()))
        others = [each for each in names if each != name]
        for key, box in self.relations.items():
            box.clear()
            box.addItems(list(dict.fromkeys(others + rules.others(key))))
            box.setCheckedItems(rules.others(key))
        for widget in controls:
            widget.blockSignals(False)
        if zoom and layer is not None:
            shape = QgsGeometry.collectGeometry([each.geometry() for each in own])
            zoom_to(self._bench.iface.mapCanvas(), shape, layer.crs())

    def _fill_rows(self, features: list[Any]) -> None:
        self._row_ids = [each.id() for each in features]
        self.rows.setRowCount(len(features))
        for row, feature in enumerate(features):
            cells = dict(zip(feature.fields().names(), feature.attributes()))
            for column, field in enumerate(_SHOWN + _EDITED):
                value = cells.get(field)
                is_number = isinstance(value, (int, float))
                item = QTableWidgetItem(
                    QLocale().toString(float(value or 0), "g", 9) if is_number else str(value or "")
                )
                if field in _SHOWN or field not in cells:
                    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self.rows.setItem(row, column, item)
        self.rows.resizeColumnsToContents()

    def _edit(self, item: QTableWidgetItem) -> None:
        value, is_number = QLocale().toDouble(item.text())
        try:
            if item.text() and not (is_number and isfinite(value)):
                raise CandidateError(tr("'{}' is not a number.", item.text()))
            field = (_SHOWN + _EDITED)[item.column()]
            self._store().change(self._row_ids[item.row()], field, value if is_number else None)
        except CandidateError as error:
            self._bench.said.emit(str(error))
            self._show_project(zoom=False)

    def _delete(self) -> None:
        question = tr("Delete this project from the candidates file?")
        if QMessageBox.question(self, tr("Delete"), question) != QMessageBox.StandardButton.Yes:
            return
        try:
            self._store().delete(self.projects.currentText())
        except CandidateError as error:
            self._bench.said.emit(str(error))
            return
        self._rules().forget()
        self._list_projects()
