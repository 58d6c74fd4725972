"""What a tab of forms is built from: a scrolling page, folds, and sections to switch on."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QScrollArea, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ...study.document import StudyDocument
from ...toolkit import tr
from ..widgets import is_agreed, stack
from .controls import Controls, Enclosure
from .form import StudyForm
from .rows import Row, TickRow


def column(holder: QWidget, *widgets: QWidget, indent: int = 0) -> QWidget:
    layout = stack(QVBoxLayout(holder), *widgets)
    layout.setContentsMargins(indent, 0, 0, 0)
    layout.setSpacing(4)
    return holder


def entry_names(document: StudyDocument, table: str) -> list[str]:
    entries = document.get(table)
    if not isinstance(entries, list):
        return []
    return [str(each.get("name", "")) if isinstance(each, dict) else "" for each in entries]


class Page(QScrollArea):
    def fill(self, *widgets: QWidget) -> None:
        content = QWidget()
        stack(QVBoxLayout(content), *widgets).addStretch()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)


class Fold(Enclosure):
    """Its heading counts the values within, so that none takes effect unnoticed."""

    def __init__(self, document: StudyDocument, title: str, *widgets: QWidget) -> None:
        super().__init__()
        self.title, self._body = title, column(QWidget(), *widgets, indent=8)
        self.button = QToolButton(text=title, checkable=True)
        self.button.setStyleSheet("QToolButton { border: none; font-weight: bold; }")
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.button.setIconSize(self.button.iconSize() * 0.6)
        self.button.toggled.connect(self._unfold)
        column(self, self.button, self._body)
        self._unfold(False)
        document.changed.connect(self.count_values)

    def reveal(self, keys: tuple) -> None:
        self.button.setChecked(True)

    def count_values(self) -> None:
        count = len({row.keys for row in self.findChildren(Row) if row.has_value})
        self.button.setText(tr("{} ({} set)", self.title, count) if count else self.title)

    def _unfold(self, is_open: bool) -> None:
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self._body.setVisible(is_open)


class Switched(QWidget):
    """A section that the study has as a whole, or not at all.

    `dependants` gives the keys elsewhere that make no sense without it.
    """

    def __init__(
        self,
        document: StudyDocument,
        title: str,
        section: str,
        *widgets: QWidget,
        dependants: Callable[[], Iterable[tuple]] = tuple,
    ) -> None:
        super().__init__()
        self._document, self._section, self._dependants = document, section, dependants
        self._body, self._taken_out = column(QWidget(), *widgets), dict[str, Any]()
        self.switch = TickRow(title, False, (False, True))
        self.switch.entered.connect(self._switch)
        Controls.of(document).switches[section] = self.switch
        column(self, self.switch, self._body)
        document.opened.connect(self._forget)
        document.changed.connect(self._refresh)
        self._refresh()

    def _forget(self) -> None:
        self._taken_out = {}

    def _refresh(self) -> None:
        is_on = self._document.get(self._section) is not None
        self.switch.show_value(is_on)
        self._body.setVisible(is_on)

    def _switch(self, is_on: bool) -> None:
        if is_on:
            self._document.set(self._section, value=self._taken_out)
        elif self._may_take_out():
            for form in self.findChildren(StudyForm):
                form.forget_typing()
            self._taken_out = self._document.get(self._section)
            for keys in [*self._dependants(), (self._section,)]:
                self._document.set(*keys, value=None)
        self._refresh()

    def _may_take_out(self) -> bool:
        are_read = [row.confirm() for row in self._body.findChildren(Row)]
        if all(are_read) and not self._document.get(self._section):
            return True
        question = tr(
            "Take these values out of the study, with the settings that need them? Ticking the "
            "box again brings the values back until you close the study, without their comments."
        )
        return is_agreed(self, self.switch.title, question)


class ForEachClass(QWidget):
    """A form for each vehicle class, made by `build` from its name."""

    def __init__(self, document: StudyDocument, build: Callable[[str], StudyForm]) -> None:
        super().__init__()
        self._document, self._build = document, build
        self.forms: dict[str, StudyForm] = {}
        column(self)
        document.changed.connect(self._follow_classes)

    def _follow_classes(self) -> None:
        names = entry_names(self._document, "class")
        for name in set(self.forms) - set(names):
            form = self.forms.pop(name)
            form.forget_typing()
            Controls.of(self._document).remove(form)
            form.hide()
            form.deleteLater()
        for place, name in enumerate(dict.fromkeys(names)):
            if name not in self.forms:
                self.forms[name] = form = self._build(name)
                self.layout().insertWidget(place, form)
                form.refresh()
