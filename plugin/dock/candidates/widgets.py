"""Small pieces of the Candidates tab."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qgis.PyQt.QtWidgets import QFrame, QPushButton, QScrollArea, QWidget

from ...candidates.table import CandidateError
from ...toolkit import tr
from ..notation import read_number, show_number


def typed_amount(text: str) -> float | None:
    """None if it is empty."""
    if not text.strip():
        return None
    with suppress(ValueError):
        if (value := read_number(text)) >= 0.0:
            return float(value)
    example = shown_amount(1234.5)
    raise CandidateError(tr("'{}' is not a number from 0 up, such as {}.", text, example))


def shown_amount(value: Any, digits: int = 9) -> str:
    if isinstance(value, float):
        whole_digits = len(f"{value:.0f}")
        return show_number(f"{value:.{max(digits, whole_digits)}g}")
    return "" if value is None else str(value)


def scrolling(page: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
    area.setWidget(page)
    for widget in (page, area.viewport()):
        widget.setAutoFillBackground(False)
    return area


def button(title: str, tip: str, action: Callable[[], Any]) -> QPushButton:
    made = QPushButton(title, toolTip=tip, minimumWidth=50)
    made.clicked.connect(lambda: action())
    return made


def attempt(action: Callable[[], Any], say: Callable[[str], None]) -> bool:
    try:
        action()
    except CandidateError as error:
        say(str(error))
        return False
    return True
