"""Form rows that show and edit keys of the study."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLabel, QLineEdit, QWidget

from ..study.document import StudyDocument

Keys = Callable[[], tuple]


def plain_label(text: str = "") -> QLabel:
    return QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)


def _typed(text: str) -> Any:
    """A number if it is one. Anything else goes to the engine as text, which it checks."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text or None


class StudyForm(QWidget):
    """`table` gives the keys of the table that the rows belong to; it may change."""

    def __init__(self, document: StudyDocument, table: Keys) -> None:
        super().__init__()
        self._document, self._table = document, table
        self._rows, self._refreshers = QFormLayout(self), list[Callable[[], None]]()
        self._rows.setContentsMargins(0, 0, 0, 0)
        self.inputs: dict[str, Any] = {}
        document.changed.connect(self.refresh)

    def refresh(self) -> None:
        for refresh in self._refreshers:
            refresh()

    def value(self, key: str, default: Any = None) -> Any:
        return self._document.get(*self._table(), key, default=default)

    def put(self, key: str, value: Any) -> None:
        self._document.set(*self._table(), key, value=value)

    def text(self, title: str, key: str, hint: str = "", separator: str = "") -> None:
        """With a separator, the value is a list."""
        edit = QLineEdit(placeholderText=hint)

        def write() -> None:
            parts = edit.text().split(separator) if separator else [edit.text()]
            values = [_typed(part.strip()) for part in parts if part.strip()]
            if edit.isModified():
                self.put(key, (values if separator else values[0]) if values else None)

        def show() -> None:
            value = self.value(key, "")
            edit.setText(
                f"{separator} ".join(map(str, value)) if isinstance(value, list) else str(value)
            )

        edit.editingFinished.connect(write)
        self._add(title, key, edit, show)

    def choice(
        self, title: str, key: str, choices: Callable[[], Iterable[str]], rival: str = ""
    ) -> None:
        """Choosing a value removes the `rival` key."""
        box = QComboBox()

        def write() -> None:
            chosen = box.currentText()
            if chosen and rival:
                self.put(rival, None)
            self.put(key, chosen or None)

        def show() -> None:
            box.clear()
            box.addItems(list(dict.fromkeys(["", *choices(), str(self.value(key, ""))])))
            box.setCurrentText(str(self.value(key, "")))

        box.activated.connect(write)
        self._add(title, key, box, show)

    def tick(self, title: str, key: str, default: bool = False) -> None:
        box = QCheckBox(title)
        box.clicked.connect(lambda is_ticked: self.put(key, is_ticked))
        self._add("", key, box, lambda: box.setChecked(bool(self.value(key, default))))

    def file(self, title: str, key: str, patterns: str) -> None:
        chooser = QgsFileWidget()
        chooser.setFilter(patterns)

        def show() -> None:
            chooser.blockSignals(True)
            chooser.setDefaultRoot(str(self._document.path.parent if self._document.path else ""))
            chooser.setFilePath(str(self.value(key, "")))
            chooser.blockSignals(False)

        def write(path: str) -> None:
            self.put(key, self._document.name_of(Path(path)) if path else None)

        chooser.fileChanged.connect(write)
        self._add(title, key, chooser, show)

    def _add(self, title: str, key: str, widget: QWidget, show: Callable[[], None]) -> None:
        self._rows.addRow(*([title] if title else []), widget)
        self._refreshers.append(show)
        self.inputs[key] = widget
