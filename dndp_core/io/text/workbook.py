"""The tables of an Excel workbook."""

import warnings
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from dndp_core.io.ceilings import TABLE_BYTES
from dndp_core.io.text.decoding import require_file
from dndp_core.io.text.sheet import MOST_TITLE_ROWS, HeaderTest, Rows, Sheet, even_rows
from dndp_core.model.errors import InputError


def read_workbook(path: Path, is_header: HeaderTest, header_cure: str) -> dict[str, Sheet]:
    """By name, the sheets that have a header."""
    values, formulas = _open(path)
    sheets = {}
    for page in values.worksheets:
        last = max((row for row, _ in page._cells), default=0)
        for row in page.iter_rows(max_row=min(last, MOST_TITLE_ROWS)) if last else ():
            header = ["" if cell.value is None else str(cell.value) for cell in row]
            if is_header(header, []):
                rows = _rows(path, page, formulas[page.title], row[0].row, len(header))
                even = even_rows(path, header, rows, "give each column a name")
                sheets[page.title] = Sheet(path, header, even, is_point_usual=False)
                break
    if not sheets:
        raise InputError(path, "", "no header was found on any sheet", header_cure)
    return sheets


def _open(path: Path) -> tuple[Any, Any]:
    """The workbook with its formulas' saved results, and with the formulas themselves."""
    from openpyxl import load_workbook

    require_file(path)
    try:
        with ZipFile(path) as archive:
            TABLE_BYTES.require(sum(part.file_size for part in archive.infolist()), path)
        with warnings.catch_warnings(action="ignore"):
            return load_workbook(path, data_only=True), load_workbook(path)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        cure = "Save it again as .xlsx, without a password."
        raise InputError(path, "", f"cannot be read as a workbook ({error})", cure) from None


def _rows(path: Path, page: Any, formulas: Any, header_row: int, width: int) -> Rows:
    # A merged cell shows its value on all its rows, but stores it in the first alone.
    first_rows = {
        (row, area.min_col): area.min_row
        for area in page.merged_cells.ranges
        for row in range(area.min_row, area.max_row + 1)
    }
    # Formatting can stretch a sheet to a million rows, so only those with a value are visited.
    filled = {row for (row, _), cell in formulas._cells.items() if cell.value is not None}
    for row in sorted(each for each in filled if each > header_row):
        places = [(first_rows.get((row, column), row), column) for column in range(1, width + 1)]
        cells = [_value(path, page.cell(*place), formulas.cell(*place)) for place in places]
        yield f"sheet '{page.title}', row {row}", cells


def _value(path: Path, cell: Any, formula: Any) -> Any:
    place = f"sheet '{cell.parent.title}', cell {cell.coordinate}"
    if cell.value is None and formula.data_type == "f" and cell.data_type == "n":
        cure = "Open the workbook in Excel or LibreOffice, and save it."
        raise InputError(path, place, "the formula has no saved result", cure)
    return str(cell.value) if isinstance(cell.value, date | time | timedelta) else cell.value
