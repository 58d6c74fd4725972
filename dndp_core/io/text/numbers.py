"""Numbers as spreadsheets write them: either decimal mark, with or without thousands separators."""

import re
from collections.abc import Iterable
from decimal import Decimal

_SPACES = "[ \u00a0\u202f\u2009'\u2019]"
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=.*[0-9])([0-9]*|[1-9][0-9]{{0,2}}(([{group}]|{_SPACES})[0-9]{{3}})+)"
        rf"([{mark}][0-9]*)?([eE][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes sense of it."""
    text = text.strip().replace("\u2212", "-")
    values = {}
    for mark, pattern in _PATTERNS.items():
        if pattern.fullmatch(text) and re.match(r"[+-]?[.,]?[0-9]", text):
            digits = re.sub(f"[^0-9eE+{mark}-]", "", text)
            values[mark] = float(digits.replace(mark, "."))
    return values


def decimal_mark(numbers: Iterable[str], others: Iterable[str], is_point_usual: bool) -> str | None:
    """The mark that a table's `numbers` show. `others` are cells that may be numbers too."""
    marks = {next(iter(values)) for values in map(readings, numbers) if len(values) == 1}
    if not marks and is_point_usual and not any("," in text and readings(text) for text in others):
        return "."
    return marks.pop() if len(marks) == 1 else None


def parse(text: str, decimal: str | None) -> float | None:
    """None if it is no number. Raises ValueError if it has two readings, and no mark is known."""
    values = readings(text)
    if len(set(values.values())) <= 1:
        return next(iter(values.values()), None)
    if decimal is None:
        raise ValueError(f"{text!r}, which could mean {values['.']:g} or {values[',']:g}")
    return values[decimal]


def whole_number(cell: object) -> int | None:
    """An id, stored as an integer, a float or text. None if it is none that 64 bits can hold."""
    try:
        value = Decimal(cell.decode() if isinstance(cell, bytes) else str(cell))
        return int(value) if abs(value) < 2**63 and value == int(value) else None
    except (ArithmeticError, ValueError):
        return None
