"""Forms that show and edit keys of the study."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from ...study.document import StudyDocument
from ..notation import NUMBER, TEXT, Notation, texts
from ..widgets import plain_label
from .controls import Controls
from .rows import ChoiceRow, Choices, FileRow, NameRow, Row, TickRow, TypedRow
from .study_paths import stored_name

Keys = Callable[[], tuple]
# Keys that a value replaces: one, or several.
Rivals = Any


class StudyForm(QWidget):
    """`table` gives the keys of the table that the rows belong to; it may change."""

    replaced = pyqtSignal(str, object, object)  # a key, its old value and the user's new one

    def __init__(self, document: StudyDocument, table: Keys) -> None:
        super().__init__()
        self._document, self._table = document, table
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self.rows: dict[str, Row] = {}
        self.inputs: dict[str, Any] = {}
        Controls.of(document).add(self)
        document.opened.connect(self.forget_typing)
        document.changed.connect(self.refresh)

    def refresh(self) -> None:
        table, folder = self._table(), self._document.path.parent if self._document.path else ""
        values = self._document.get(*table)
        for key, row in self.rows.items():
            row.follow((*table, key), values.get(key) if isinstance(values, dict) else None)
            if isinstance(row, FileRow):
                row.control.setDefaultRoot(str(folder))

    def forget_typing(self) -> None:
        for row in self.rows.values():
            row.forget_typing()

    def value(self, key: str, default: Any = None) -> Any:
        return self._document.get(*self._table(), key, default=default)

    def put(self, key: str, value: Any) -> None:
        self._document.set(*self._table(), key, value=value)

    def text(self, title: str, key: str, hint: str = "", separator: str = "") -> Row:
        """Stored as text, whatever it looks like. With a separator, the value is a list."""
        return self.number(title, key, hint, texts(separator) if separator else TEXT)

    def number(self, title: str, key: str, hint: str = "", notation: Notation = NUMBER) -> Row:
        edit = QLineEdit(placeholderText=hint)
        return self._add(key, TypedRow(title, edit, edit, notation))

    def name(self, title: str, key: str, names: Choices, hint: str = "", rival: Rivals = ()) -> Row:
        return self._add(key, NameRow(title, names, hint), rival)

    def choice(
        self, title: str, key: str, choices: Choices, rival: Rivals = (), default: Any = None
    ) -> Row:
        """Without a default, the first choice removes the key; a table may name it under None."""
        return self._add(key, ChoiceRow(title, choices, default), rival)

    def tick(
        self, title: str, key: str, default: Any = False, values: tuple[Any, Any] = (False, True)
    ) -> Row:
        return self._add(key, TickRow(title, default, values))

    def file(self, title: str, key: str, patterns: str, rival: Rivals = ()) -> Row:
        row = FileRow(title, patterns, lambda name: stored_name(self._document, name))
        return self._add(key, row, rival)

    def note(self, text: str) -> None:
        self._column.addWidget(plain_label(text))

    def _add(self, key: str, row: Row, rival: Rivals = ()) -> Row:
        def write(value: Any) -> None:
            old = self.value(key)
            self.put(key, value)
            for other in [rival] if isinstance(rival, str) else rival:
                if other and value is not None:
                    self.put(other, None)
            if value != old:
                self.replaced.emit(key, old, value)
            # The study may not have changed, and the row shows what was understood.
            self.refresh()

        row.entered.connect(write)
        self._column.addWidget(row)
        self.rows[key], self.inputs[key] = row, row.control
        return row
