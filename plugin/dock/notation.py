"""How typed text becomes a study's value, and back. Numbers are in the user's locale."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QLocale

from ..toolkit import tr

_STORED_NUMBER = r"\s*-?[0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?\s*%?\s*"


class Notation(NamedTuple):
    read: Callable[[str], Any]  # raises ValueError, with words for the user
    show: Callable[[Any], str]


def read_number(text: str) -> float:
    """Thousands count only in whole groups, so that another locale's 1,5 is never 15."""
    mark, group = QLocale().decimalPoint(), QLocale().groupSeparator()
    between = rf"[\s{re.escape(group)}]"
    whole = rf"[1-9]\d{{0,2}}(?:{between}\d{{3}})+|\d*"
    parts = re.fullmatch(
        rf"([+-]?)({whole})(?:{re.escape(mark)}(\d*))?([eE][+-]?\d+)?",
        text.strip().replace("\N{MINUS SIGN}", "-"),
    )
    if parts and (parts[2] or parts[3]):
        digits = re.sub(between, "", parts[2])
        value = float(f"{parts[1]}{digits}.{parts[3] or 0}{parts[4] or ''}")
        if math.isfinite(value):
            return int(value) if value.is_integer() and abs(value) < 1e15 else value
    raise ValueError(tr("Type a number, written like 1234{}5.", mark))


def show_number(value: Any) -> str:
    text = str(value)
    is_number = re.fullmatch(_STORED_NUMBER, text)
    return text.removesuffix(".0").replace(".", QLocale().decimalPoint()) if is_number else text


def _read_whole(text: str) -> int:
    with suppress(ValueError):
        if isinstance(value := read_number(text), int):
            return value
    raise ValueError(tr("Type a whole number."))


def _read_amount(text: str) -> float | str:
    return f"{read_number(text[:-1])}%" if text.endswith("%") else read_number(text)


def _read_percent(text: str) -> float | str:
    # A bare 0.5 might be a half, or half a percent.
    if not text.endswith("%"):
        raise ValueError(tr("Type a percentage, with its % sign."))
    return _read_amount(text)


def _show_percent(value: Any) -> str:
    return show_number(f"{100 * value:.12g}%" if type(value) in (int, float) else value)


def _read_number_or_field(text: str) -> float | str:
    is_field = re.search(r"^[eE]|[^\W\deE]", text)
    return text if is_field else read_number(text)


def texts(separator: str) -> Notation:
    def read(text: str) -> list[str] | None:
        return [part.strip() for part in text.split(separator) if part.strip()] or None

    return Notation(read, lambda value: f"{separator} ".join(map(str, _listed(value))))


def several(one: Notation) -> Notation:
    """A comma parts two numbers only where it cannot be within one. No text is the default."""

    def read(text: str) -> list[Any] | None:
        if text.lower() == tr("none"):
            return []
        parts = [part.strip() for part in re.split(r";|,\s|(?<=%),|,$", text) if part.strip()]
        # 100,200 might be two numbers.
        commas_in_one = 1 if QLocale().decimalPoint() == "," else 0
        if any(part.count(",") > commas_in_one for part in parts):
            raise ValueError(tr("Put ; between the numbers, and no separators of thousands."))
        return [one.read(part) for part in parts] or None

    return Notation(read, lambda value: "; ".join(map(one.show, _listed(value))) or tr("none"))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


TEXT = Notation(str, str)
NUMBER = Notation(read_number, show_number)
WHOLE = Notation(_read_whole, show_number)
AMOUNT = Notation(_read_amount, show_number)
PERCENT = Notation(_read_percent, _show_percent)
NUMBER_OR_FIELD = Notation(_read_number_or_field, show_number)
