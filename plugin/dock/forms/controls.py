"""All the controls of one study: finding the one for a key, naming it, and going to it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QObject
from qgis.PyQt.QtWidgets import QScrollArea, QTabWidget, QWidget

from ...study.document import StudyDocument
from ...toolkit import tr
from .rows import Row

if TYPE_CHECKING:
    from .form import StudyForm


class Enclosure(QWidget):
    """Something that may hide the rows within it."""

    title = ""

    def reveal(self, keys: tuple) -> None:
        raise NotImplementedError


class Controls(QObject):
    def __init__(self, document: StudyDocument) -> None:
        super().__init__(document)
        self._forms: list[StudyForm] = []
        self.switches: dict[str, Row] = {}  # of the sections that a study may leave out

    @classmethod
    def of(cls, document: StudyDocument) -> Controls:
        return document.findChild(cls) or cls(document)

    def add(self, form: StudyForm) -> None:
        self._forms.append(form)

    def remove(self, form: StudyForm) -> None:
        self._forms.remove(form)

    def rows(self) -> list[Row]:
        self._forms = [form for form in self._forms if not sip.isdeleted(form)]
        return [row for form in self._forms for row in form.rows.values() if row.keys]

    def find(self, keys: tuple) -> Row | None:
        """A class or scenario need not be the one that is shown."""
        rows = [row for row in self.rows() if _names(row.keys) == _names(keys)]
        return min(rows, key=Row.isHidden, default=None)

    def find_section(self, keys: tuple) -> Row | None:
        """Its switch, or else its first row."""
        names = _names(keys)
        rows = (row for row in self.rows() if _names(row.keys[:-1]) == names and not row.isHidden())
        return self.switches.get(".".join(names)) or next(rows, None)

    def name_of(self, dotted_key: str) -> str:
        """The address of the control for a key such as `class[2].pce`, or else the key itself."""
        keys = tuple(re.sub(r"\[[0-9]+\]", "", dotted_key).split("."))
        # The Run tab has one form for both questions, which holds the keys of one at a time.
        sibling = {"design": "lanes", "lanes": "design"}.get(keys[0], keys[0])
        if (row := self.find(keys) or self.find((sibling, *keys[1:]))) is None:
            return dotted_key
        numbers = re.findall(r"\[([0-9]+)\]", dotted_key)
        return address(row) + "".join(tr(", no. {}", each) for each in numbers)

    def confirm(self, within: QWidget | None = None) -> bool:
        """Enters all that is typed. Goes to what cannot be read, and is then False."""
        rows = [row for row in self.rows() if within is None or within.isAncestorOf(row)]
        refused = [row for row in rows if not row.confirm()]
        if refused:
            self.go_to(refused[0], refused[0].keys)
        return not refused

    def go_to(self, row: Row, keys: tuple) -> None:
        switch = self.switches.get(keys[0]) if keys else None
        if switch is not None and not switch.control.isChecked():
            row = switch
        for tabs, index in _tabs_of(row):
            tabs.setCurrentIndex(index)
        for each in _ancestors(row):
            if isinstance(each, Enclosure):
                each.reveal(keys)
            elif isinstance(each, QgsCollapsibleGroupBoxBasic):
                each.setCollapsed(False)
        row.show()
        row.control.setFocus()
        for each in _ancestors(row):
            # The row has its place only once what was unfolded is laid out, level by level.
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            if isinstance(each, QScrollArea):
                each.ensureWidgetVisible(row, 0, 60)


def address(row: Row, *, is_section: bool = False) -> str:
    """Its tab, its fold and its label."""
    tabs = [tabs.tabText(index) for tabs, index in _tabs_of(row)]
    folds = [each.title for each in _ancestors(row) if isinstance(each, Enclosure) and each.title]
    return " > ".join([*tabs, *reversed(folds), *([] if is_section else [row.title])])


def _names(keys: tuple) -> tuple[str, ...]:
    return tuple(key for key in keys if isinstance(key, str))


def _ancestors(widget: QWidget) -> Iterator[QWidget]:
    while (widget := widget.parentWidget()) is not None:
        yield widget


def _tabs_of(row: Row) -> Iterator[tuple[QTabWidget, int]]:
    for tabs in _ancestors(row):
        if isinstance(tabs, QTabWidget):
            yield from ((tabs, i) for i in range(tabs.count()) if tabs.widget(i).isAncestorOf(row))
