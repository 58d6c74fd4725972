"""The study's classes or scenarios, of which the forms show one at a time."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ...study.document import StudyDocument
from ...toolkit import tr
from ..widgets import SteadyComboBox, is_agreed, side_by_side
from .controls import Controls, Enclosure
from .form import StudyForm
from .sections import Fold, column, entry_names

_BY_CLASS = ("class_values_of_time", "running_cost", "crash_cost", "co2", "tolls")


def append_entry(document: StudyDocument, table: str, entry: dict[str, Any]) -> None:
    if count := len(entry_names(document, table)):
        document.set(table, count, value=entry)
    else:
        document.set(table, value=[entry])


def unused_name(document: StudyDocument, table: str, wish: str) -> str:
    names = itertools.chain([wish], (f"{wish} {n}" for n in itertools.count(2)))
    taken = entry_names(document, table)
    return next(name for name in names if name not in taken)


class Entries(Enclosure):
    """`first` is a study's entry before it lists any; adding another must not replace it."""

    def __init__(
        self, document: StudyDocument, table: str, add_title: str, first: str = ""
    ) -> None:
        super().__init__()
        self._document, self._table, self._first, self._index = document, table, first, 0
        self._body, self.picker = QWidget(), SteadyComboBox()
        self.add_button = QPushButton(add_title, clicked=lambda: self._add())
        self.remove_button = QPushButton(tr("Remove"), clicked=lambda: self._remove())
        top = side_by_side(self.picker, self.add_button, self.remove_button)
        top.layout().setStretch(0, 1)
        column(self, top, self._body)
        self.picker.activated.connect(self._pick)
        # Before the forms are made, so that they refresh with an index that exists.
        document.opened.connect(self._start_over)
        document.changed.connect(self._list)

    def keys(self) -> tuple:
        return self._table, self._index

    def fill(self, form: StudyForm, *widgets: QWidget) -> None:
        """`form` has the row for the name."""
        column(self._body, form, *widgets)
        form.replaced.connect(self._follow_name)

    def reveal(self, keys: tuple) -> None:
        if len(keys) > 1 and isinstance(keys[1], int) and keys[1] != self._index:
            self._pick(keys[1])

    def _start_over(self) -> None:
        self._index = 0

    def _list(self) -> None:
        names = entry_names(self._document, self._table)
        self._index = max(min(self._index, len(names) - 1), 0)
        if names != [self.picker.itemText(i) for i in range(self.picker.count())]:
            self.picker.clear()
            self.picker.addItems(names)
        self.picker.setCurrentIndex(self._index)
        self._body.setVisible(bool(names))
        for widget in (self.picker, self.remove_button):
            widget.setEnabled(bool(names))

    def _pick(self, index: int) -> None:
        if Controls.of(self._document).confirm(self):
            self._index = index
        self._list()
        for form in self.findChildren(StudyForm):
            form.refresh()
        for fold in self.findChildren(Fold):
            fold.count_values()

    def _add(self) -> None:
        document, table = self._document, self._table
        if not Controls.of(document).confirm(self):
            return
        count = len(entry_names(document, table))
        wish = self._first if self._first and not count else f"{table} {count + 1}"
        append_entry(document, table, {"name": unused_name(document, table, wish)})
        self._pick(count)

    def _remove(self) -> None:
        document, name = self._document, self.picker.currentText()
        question = tr("Remove {} from the study, with all its values?", name)
        if not is_agreed(self, tr("Remove"), question):
            return
        for form in self.findChildren(StudyForm):
            form.forget_typing()
        names = entry_names(document, self._table)
        document.set(*(self.keys() if len(names) > 1 else [self._table]), value=None)
        if names.count(name) == 1:
            for table in self._tables_by_name():
                document.set(*table, name, value=None)

    def _follow_name(self, key: str, old: Any, new: Any) -> None:
        """What the study says of an entry elsewhere goes with its name."""
        document, names = self._document, entry_names(self._document, self._table)
        if key != "name" or None in (old, new) or str(old) in names or names.count(new) > 1:
            return
        for table in self._tables_by_name():
            if (value := document.get(*table, str(old))) is not None:
                document.set(*table, new, value=value)
                document.set(*table, str(old), value=None)
        for keys in self._mentions():
            value = document.get(*keys)
            if isinstance(value, list):
                document.set(*keys, value=[new if each == old else each for each in value])
            elif value == old:
                document.set(*keys, value=new)

    def _tables_by_name(self) -> Iterator[tuple]:
        if self._table == "class":
            yield from (("appraisal", key) for key in _BY_CLASS)
            for index, _ in enumerate(entry_names(self._document, "scenario")):
                yield "scenario", index, "demand"

    def _mentions(self) -> list[tuple]:
        if self._table == "class":
            return [("mode_shift", "class"), ("counts", "classes"), ("lanes", "shared_with")]
        return [("counts", "scenario"), ("bus_times", "scenario")]
