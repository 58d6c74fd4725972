"""Small pieces of the Candidates tab."""

from __future__ import annotations

from collections.abc import Callable
from math import isfinite
from typing import Any

from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QFrame, QPushButton, QScrollArea, QWidget

from ...candidates.table import CandidateError
from ...toolkit import tr


def _locale() -> QLocale:
    """Without thousands separators, so that 1,500 is never taken for what it does not mean."""
    locale, option = QLocale(), QLocale.NumberOption
    locale.setNumberOptions(option.OmitGroupSeparator | option.RejectGroupSeparator)
    return locale


def typed_amount(text: str) -> float | None:
    """None if it is empty."""
    if not text.strip():
        return None
    value, is_number = _locale().toDouble(text.strip())
    if not (is_number and isfinite(value) and value >= 0.0):
        example = shown_amount(1234.5)
        raise CandidateError(tr("'{}' is not a number from 0 up, such as {}.", text, example))
    return float(value)


def shown_amount(value: Any, digits: int = 9) -> str:
    if isinstance(value, float):
        return str(_locale().toString(value, "g", max(digits, len(f"{value:.0f}"))))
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
