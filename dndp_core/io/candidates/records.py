"""The cells of a table's records, and the decimal mark that they show."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from dndp_core.io.text.numbers import decimal_mark

Cells = dict[str, dict[str, Any]]  # by place and column


def filled_cells(columns: Sequence[str], records: Iterable[tuple[str, Sequence[Any]]]) -> Cells:
    return {
        place: {name: cell for name, cell in zip(columns, cells, strict=False) if _is_filled(cell)}
        for place, cells in records
    }


def decimal_mark_of(
    cells: Cells, numbers: Collection[str], others: Collection[str], is_point_usual: bool
) -> str | None:
    """`numbers` are the columns that must hold numbers, and `others` all those that may."""
    rows = cells.values()
    texts = (cell for row in rows for name in numbers if isinstance(cell := row.get(name), str))
    hints = (str(row[name]) for row in rows for name in others if name in row)
    return decimal_mark(texts, hints, is_point_usual)


def _is_filled(cell: Any) -> bool:
    # GIS layers give NaN for an empty number, and NaN alone differs from itself.
    return cell is not None and cell == cell and str(cell).strip() != ""
