"""Tables, written as an Excel workbook in which text is never a formula."""

import re
from collections.abc import Mapping, Sequence
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile, ZipFile

WORKBOOK = "results.xlsx"
# People keep files of this name too, so ours are marked.
_CREATOR = "DNDP Planner"
# XML cannot hold these. Excel reads `_x0007_` as one, so text that looks like that is escaped too.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_NARROWEST, _WIDEST = 14, 60


class Sheet(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]  # of text, numbers and None


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book, bold, wrapped = Workbook(write_only=True), Font(bold=True), Alignment(wrap_text=True)
    book.properties.creator = _CREATOR
    for name, (headings, rows) in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for index in range(len(headings)):
            longest = max((len(r[index]) for r in rows if isinstance(r[index], str)), default=0)
            width = min(max(longest + 2, _NARROWEST), _WIDEST)
            sheet.column_dimensions[get_column_letter(index + 1)].width = width
        header = [_cell(sheet, each) for each in headings]
        for cell in header:
            cell.font, cell.alignment = bold, wrapped
        sheet.append(header)
        for row in rows:
            sheet.append([_cell(sheet, each, wrapped) for each in row])
    book.save(path)


def _cell(sheet: Any, value: Any, wrapped: Any = None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda m: f"_x{ord(m[0]):04X}_", value))
        # The prefix keeps it text when someone edits the cell.
        cell.data_type, cell.quotePrefix = "s", value[:1] in tuple("=+-@")
        if wrapped and len(value) > _WIDEST:
            cell.alignment = wrapped
        return cell
    if not isinstance(value, float):
        return value
    cell = WriteOnlyCell(sheet, value if isfinite(value) else None)
    cell.number_format = "#,##0" if abs(value) >= 1000.0 or value == 0.0 else "#,##0.00##"
    return cell


def is_own_workbook(path: Path) -> bool:
    """Not once a spreadsheet program has saved it, since it may then hold someone's work."""
    try:
        with ZipFile(path) as archive:
            facts, program = (archive.read(f"docProps/{name}.xml") for name in ("core", "app"))
    except (OSError, BadZipFile, KeyError):
        return False
    return _CREATOR.encode() in facts and b"openpyxl" in program.lower()
