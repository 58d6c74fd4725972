"""Tables, numbers and paragraphs that fit a terminal."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from textwrap import wrap
from typing import Any

# One short of 80: some consoles break a line that fills their last column.
WIDTH = 79
_NARROWEST_TEXT = 12
_GUTTER = "  "


def paragraphs(text: str) -> str:
    """An indented line is an entry of a list, and goes on further in."""
    lines = text.split("\n")
    return "\n".join(part for e in lines for part in _wrapped(e, WIDTH, "    " * e.startswith(" ")))


def table(columns: Mapping[str, str], rows: Sequence[Mapping[str, Any]]) -> str:
    """`columns` maps headings to keys. Text aligns left and may wrap; numbers align right."""
    values = [[row[key] for key in columns.values()] for row in rows]
    is_text = [all(isinstance(row[key], str) for row in rows) for key in columns.values()]
    cells = [list(columns)]
    cells += [[each if isinstance(each, str) else number(each) for each in row] for row in values]
    return _laid_out(cells, is_text)


def text_table(headings: list[str], rows: list[list[str]]) -> str:
    """Of words in the first column, and figures that are text already."""
    return _laid_out([headings, *rows], [index == 0 for index in range(len(headings))])


def _laid_out(cells: list[list[str]], is_text: list[bool]) -> str:
    widths = _widths(cells, is_text)
    lines = []
    for row in cells:
        parts = (_wrapped(cell, width, " ") for cell, width in zip(row, widths, strict=True))
        for line in zip_longest(*parts, fillvalue=""):
            padded = (
                part.ljust(width) if is_left else part.rjust(width)
                for part, width, is_left in zip(line, widths, is_text, strict=True)
            )
            lines.append(_GUTTER.join(padded).rstrip())
    return "\n".join(lines)


def _widths(cells: list[list[str]], is_text: list[bool]) -> list[int]:
    """The widest text gives way until the table fits. Numbers are never broken."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    texts = [index for index, flag in enumerate(is_text) if flag]
    while texts and sum(widths) + len(_GUTTER) * (len(widths) - 1) > WIDTH:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_TEXT:
            break
        widths[widest] -= 1
    return widths


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    if len(text) <= width:
        return [text]
    return wrap(text, width, subsequent_indent=indent, break_on_hyphens=False)


def clock(seconds: int) -> str:
    """From the seconds after midnight."""
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}"


def minutes(value: float | None) -> str:
    """Beside a city's totals, a part of a minute is only clutter."""
    return number(round(value) if value and abs(value) >= 100.0 else value)


def number(value: float | None) -> str:
    if value is None:
        return "-"
    if abs(value) >= 10_000:
        return f"{value:,.0f}"
    return f"{value:.2g}" if abs(value) < 0.1 else f"{value:,.2f}".rstrip("0").rstrip(".")
