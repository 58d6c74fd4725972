"""The page of one project: its rows and its rules."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QTableWidget, QTableWidgetItem, QWidget

from ...candidates.catalogue import Catalogue, Project
from ...candidates.rules import DUTIES, RELATIONS, ProjectRules
from ...candidates.table import AMOUNT_COLUMNS, Row
from ...candidates.units import NETWORK
from ...study.document import StudyDocument
from ...toolkit import tr
from ..widgets import plain_label
from .widgets import attempt, shown_amount, typed_amount

_AMOUNTS = (*AMOUNT_COLUMNS, "lanes")
_EDITED = (*_AMOUNTS, "modes", "lane_from")
_FIRST = ("option", "action", "cost", "capacity", "lanes", "time")
_USUAL = {"new": ("capacity", "time"), "change": ("capacity", "time"), "turn": ("penalty",)}


class ProjectDetails(QWidget):
    def __init__(
        self, document: StudyDocument, catalogue: Catalogue, say: Callable[[str], None]
    ) -> None:
        super().__init__()
        self._document, self._catalogue, self._say = document, catalogue, say
        self._project: Project | None = None
        self._typed: list[tuple[Project, int, str, str]] = []
        self.columns: list[str] = []
        self.rows, self.units = QTableWidget(minimumHeight=90, wordWrap=False), plain_label()
        self.rows.setToolTip(tr("One row for each edit. The costs of an option's rows add up."))
        self.rows.verticalHeader().hide()
        self.rows.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.duty = QComboBox(toolTip=tr("Whether the plan is free to choose it"))
        self.duty.addItems([tr("May be built"), tr("Must be built"), tr("Must not be built")])
        self.relations = {key: QgsCheckableComboBox() for key in RELATIONS}
        self.relations["requires"].setToolTip(tr("It is built only if all of these are"))
        self.relations["excludes"].setToolTip(tr("It is built only if none of these is"))
        layout = QFormLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addRow(self.rows)
        layout.addRow(self.units)
        layout.addRow(tr("Rule"), self.duty)
        layout.addRow(tr("Requires"), self.relations["requires"])
        layout.addRow(tr("Excludes"), self.relations["excludes"])
        self.duty.activated.connect(lambda index: self._rules().set_duty(("", *DUTIES)[index]))
        for key, box in self.relations.items():
            # Long names must not widen the dock.
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.checkedItemsChanged.connect(partial(self._relate, key))
        self.rows.itemChanged.connect(self._note_edit)
        self.show_project(None)

    def show_project(self, project: Project | None) -> None:
        self._project = project
        self.setEnabled(project is not None)
        controls = self.rows, self.duty, *self.relations.values()
        for widget in controls:
            widget.blockSignals(True)
        self._fill_rows(project.rows if project else [])
        self._fill_rules(project)
        for widget in controls:
            widget.blockSignals(False)

    def write_edits(self) -> bool:
        """Also that of a cell that is still being typed in. False if any is refused."""
        self.rows.setCurrentItem(None)
        typed, self._typed = self._typed, []
        has_worked = all([attempt(partial(self._write, *each), self._say) for each in typed])  # noqa: C419
        if not has_worked:
            self.show_project(self._project)
        return has_worked

    def _write(self, project: Project, row: int, column: str, text: str) -> None:
        value = typed_amount(text) if column in _AMOUNTS else text.strip() or None
        self._catalogue.change(project, row, column, value)
        self._say("")

    def _note_edit(self, item: QTableWidgetItem) -> None:
        """Writing may ask a question and refill the table, so the cell's editor closes first."""
        if self._project is not None:
            self._typed.append(
                (self._project, item.row(), self.columns[item.column()], item.text())
            )
            QTimer.singleShot(0, self._write_typed)

    def _write_typed(self) -> None:
        if self._typed:
            self.write_edits()

    def _rules(self) -> ProjectRules:
        assert self._project is not None
        return ProjectRules(self._document, self._project.section, self._project.name)

    def _relate(self, relation: str, names: list[str]) -> None:
        self._rules().set_others(relation, names)

    def _fill_rows(self, rows: list[Row]) -> None:
        usual = (name for row in rows for name in ("cost", *_USUAL.get(row.action, ())))
        names = dict.fromkeys([*usual, *(name for row in rows for name in row.cells)])
        self.columns = [name for name in _FIRST if name in names]
        self.columns += [name for name in names if name not in (*_FIRST, "project")]
        self.rows.setRowCount(0)
        self.rows.setRowCount(len(rows))
        self.rows.setColumnCount(len(self.columns))
        self.rows.setHorizontalHeaderLabels(self.columns)
        for index, row in enumerate(rows):
            for column, name in enumerate(self.columns):
                item = QTableWidgetItem(shown_amount(row.cells.get(name)))
                if name not in _EDITED:
                    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self.rows.setItem(index, column, item)
        self.rows.resizeColumnsToContents()

    def _fill_rules(self, project: Project | None) -> None:
        for box in self.relations.values():
            box.clear()
        self.units.clear()
        if project is None:
            return
        if project.is_in_network or self._document.get(project.section, "units") == NETWORK:
            self.units.setText(tr("Times and capacities are in the network's units."))
        self.units.setVisible(bool(self.units.text()))
        rules, sections = self._rules(), {project.section}
        if project.section == "lanes" and self._document.get("lanes", "with_projects"):
            sections.add("design")
        names = [each.name for each in self._catalogue.projects if each.section in sections]
        self.duty.setCurrentIndex(("", *DUTIES).index(rules.duty()))
        for key, box in self.relations.items():
            chosen = rules.others(key)
            box.addItems(list(dict.fromkeys([x for x in names if x != project.name] + chosen)))
            box.setCheckedItems(chosen)
