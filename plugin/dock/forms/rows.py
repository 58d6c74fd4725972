"""One labelled control of a form, for one key of the study."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QLabel, QLineEdit, QWidget

from ...toolkit import tr
from ..notation import TEXT, Notation
from ..widgets import SteadyComboBox, plain_label

# Values, or a table of their plain names.
Choices = Callable[[], Iterable[Any]]
_LABEL_LETTERS = 21


def fault_label() -> QLabel:
    label = plain_label()
    label.setStyleSheet("color: #d7301f")
    label.hide()
    return label


class Row(QWidget):
    entered = pyqtSignal(object)

    def __init__(self, title: str, control: QWidget) -> None:
        super().__init__()
        self.title, self.control = title, control
        self.keys: tuple = ()  # whose value it shows
        self.has_value = False
        self.is_relevant: Callable[[], Any] = lambda: True
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        if isinstance(control, QCheckBox):
            self._grid.addWidget(control, 0, 0, 1, 2)
            return
        label = plain_label(title)
        label.setFixedWidth(_LABEL_LETTERS * label.fontMetrics().averageCharWidth())
        control.setAccessibleName(title)
        self._grid.addWidget(label, 0, 0)
        self._grid.addWidget(control, 0, 1)
        self._grid.setColumnStretch(1, 1)

    def tip(self, text: str) -> Row:
        # Qt wraps only tooltips of rich text.
        self.setToolTip(textwrap.fill(text, 70))
        return self

    def when(self, is_relevant: Callable[[], Any]) -> Row:
        """Otherwise the row is hidden, but only while it is empty."""
        self.is_relevant = is_relevant
        return self

    def follow(self, keys: tuple, value: Any) -> None:
        if keys != self.keys:
            self.forget_typing()
        self.keys, self.has_value = keys, value is not None
        self.show_value(value)
        self.setHidden(not (self.has_value or self.is_pending or self.is_relevant()))

    def show_value(self, value: Any) -> None:
        raise NotImplementedError

    def name_of(self, value: Any) -> str | None:
        """What the row calls a value, if it has a plain name for it."""
        return None

    @property
    def is_pending(self) -> bool:
        """Whether it holds text that the study does not."""
        return False

    def confirm(self) -> bool:
        """Enters pending text. False if that cannot be read."""
        return True

    def forget_typing(self) -> None:
        """Only rows that are typed into have any."""


class TypedRow(Row):
    """Text that cannot be read stays in the box, with the reason, and never reaches the study."""

    def __init__(self, title: str, control: QWidget, edit: QLineEdit, notation: Notation) -> None:
        super().__init__(title, control)
        self._edit, self._notation, self._shown = edit, notation, ""
        self.fault = fault_label()
        self._grid.addWidget(self.fault, 1, 0, 1, 2)
        edit.editingFinished.connect(self.confirm)

    @property
    def is_pending(self) -> bool:
        return self._edit.text() != self._shown

    def confirm(self) -> bool:
        if self.is_pending:
            text = self._edit.text().strip()
            try:
                value = self._notation.read(text) if text else None
            except ValueError as fault:
                self.fault.setText(str(fault))
                self.fault.show()
                return False
            self._shown = self._edit.text()
            self.entered.emit(value)
        self.fault.hide()
        return True

    def forget_typing(self) -> None:
        self._set_text(self._shown)
        self.fault.hide()

    def show_value(self, value: Any) -> None:
        if self.is_pending:
            return
        # One box cannot edit a table of values, and must not overwrite it.
        self.control.setEnabled(not isinstance(value, dict))
        if isinstance(value, dict):
            self._shown = tr("By class, in the study file")
        else:
            self._shown = "" if value is None or value is False else self._notation.show(value)
        self._set_text(self._shown)

    def _set_text(self, text: str) -> None:
        if self._edit.text() != text:
            self._edit.setText(text)
            self._edit.setCursorPosition(0)


class FileRow(TypedRow):
    def __init__(self, title: str, patterns: str, name_of: Callable[[str], str]) -> None:
        chooser = QgsFileWidget()
        chooser.setFilter(patterns)
        chooser.setFocusProxy(chooser.lineEdit())
        super().__init__(title, chooser, chooser.lineEdit(), Notation(name_of, str))
        chooser.fileChanged.connect(self._take_chosen)

    def _take_chosen(self) -> None:
        # The signal also comes with each typed letter.
        if not self._edit.isModified():
            self.confirm()


class NameRow(TypedRow):
    """A name to pick or to type, as the list may be unknown or incomplete."""

    def __init__(self, title: str, names: Choices, hint: str) -> None:
        box = SteadyComboBox()
        box.setEditable(True)
        box.setInsertPolicy(box.InsertPolicy.NoInsert)
        box.setCompleter(None)  # It would turn "car" into "cars".
        box.lineEdit().setPlaceholderText(hint)
        super().__init__(title, box, box.lineEdit(), TEXT)
        self._names, self._listed = names, [""]
        box.addItem("")
        box.activated.connect(self.confirm)

    def show_value(self, value: Any) -> None:
        if self.is_pending:
            return
        if (names := ["", *self._names()]) != self._listed:
            self._listed = names
            self.control.clear()
            self.control.addItems(names)
        self.control.setCurrentIndex(self.control.findText(str(value)))
        self._shown = self._edit.text()
        super().show_value(value)


class ChoiceRow(Row):
    def __init__(self, title: str, choices: Choices, default: Any) -> None:
        super().__init__(title, SteadyComboBox())
        self._choices, self._default = choices, default
        self._listed: list[tuple[Any, str]] = []
        self.control.activated.connect(self._enter)

    def _enter(self, index: int) -> None:
        self.entered.emit(self._listed[index][0])

    def name_of(self, value: Any) -> str | None:
        return next((name for each, name in self._listed if each == value), None)

    def show_value(self, value: Any) -> None:
        choices, value = self._choices(), self._default if value is None else value
        names = choices if isinstance(choices, Mapping) else {each: each for each in choices}
        listed = list(({None: "", **names} if self._default is None else names).items())
        if all(each != value for each, _ in listed):
            listed.append((value, str(value)))
        if listed != self._listed:
            self._listed = listed
            self.control.clear()
            self.control.addItems([name for _, name in listed])
            view = self.control.view()
            view.setMinimumWidth(min(view.sizeHintForColumn(0) + 24, 500))
        self.control.setCurrentIndex([each for each, _ in listed].index(value))


class TickRow(Row):
    """`values` are what it stores when unticked and when ticked."""

    def __init__(self, title: str, default: Any, values: tuple[Any, Any]) -> None:
        super().__init__(title, QCheckBox(title))
        self._default, self._values = default, values
        self.control.clicked.connect(self._enter)

    def _enter(self, is_ticked: bool) -> None:
        self.entered.emit(self._values[is_ticked])

    def name_of(self, value: Any) -> str | None:
        return tr("ticked") if value == self._values[1] else tr("unticked")

    def show_value(self, value: Any) -> None:
        self.control.setChecked((self._default if value is None else value) == self._values[1])
