"""Tables whose columns are each rounded alike, and are never empty."""

from collections.abc import Sequence
from math import floor, log10

from dndp_core.results.words.appraisal_tables import TextTable

Cell = str | float | None

# A column's largest figure gets so many digits, or all those before its point.
_DIGITS, _MOST_DECIMALS = 3, 4
_BLANK = "", "-"


def even_table(headings: Sequence[str], rows: Sequence[Sequence[Cell]]) -> TextTable:
    columns = [_column(cells) for cells in zip(*rows, strict=True)]
    return TextTable(list(headings), [list(row) for row in zip(*columns, strict=True)])


def without_empty_columns(table: TextTable) -> TextTable:
    kept = [
        index
        for index in range(len(table.headings))
        if index == 0 or any(row[index] not in _BLANK for row in table.rows)
    ]
    heading, *rows = ([row[index] for index in kept] for row in (table.headings, *table.rows))
    return TextTable(heading, rows)


def _column(cells: Sequence[Cell]) -> list[str]:
    figures = [each for each in cells if not isinstance(each, str | None)]
    decimals = _decimals(figures)
    return [
        each
        if isinstance(each, str)
        else "-"
        if each is None
        # Adding zero turns a negative zero into a plain one.
        else f"{round(each, decimals) + 0.0:,.{decimals}f}"
        for each in cells
    ]


def _decimals(figures: list[float]) -> int:
    """No more than any figure has."""
    largest = max(map(abs, figures), default=0.0) or 1.0
    most = min(max(_DIGITS - 1 - floor(log10(largest)), 0), _MOST_DECIMALS)
    return next(k for k in range(most + 1) if all(round(x, k) == round(x, most) for x in figures))
