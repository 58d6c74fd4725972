"""Rows that several forms have."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from ...toolkit import tr
from ..inputs.cores import Cores
from ..workbench import Workbench
from .form import StudyForm
from .rows import Choices, Row

TABLES = "*.csv *.xlsx *.txt *.tsv"
_MATRICES = "*.omx *.csv *.aem *.tntp *.h5 *.txt"


def link_fields(bench: Workbench) -> Choices:
    return lambda: bench.inventory.get("fields", [])


def add_matrix(
    bench: Workbench,
    form: StudyForm,
    title: str,
    inherited: Callable[[], Path | None] | None = None,
) -> tuple[Row, Row]:
    """`inherited` is the file that holds where the form names none."""

    def cores() -> list[str]:
        own = bench.document.file(*form.rows["matrix"].keys)
        return Cores.of(bench).names(own or (inherited() if inherited else None))

    matrix = form.file(title, "matrix", _MATRICES)
    core = form.name(tr("Core"), "core", cores, tr("As usual") if inherited else tr("The only one"))
    matrix.tip(tr("Trips in the modelled period: an OMX, CSV, AEM or TNTP file."))
    return matrix, core.tip(tr("Which matrix of the file, or which column of a CSV list."))


def add_matrix_details(form: StudyForm) -> None:
    form.text(tr("List of zone ids"), "mapping", tr("The only one that fits")).tip(
        tr("The name of the file's mapping, or 'ascending' for the centroids in order.")
    )
    _add_decimal(form)
    repeats = {"refuse": tr("Refuse them"), "add": tr("Add them up")}
    form.choice(tr("Repeated pairs"), "repeated_pairs", lambda: repeats, default="refuse")


def add_table_details(form: StudyForm, column: str, has_table: Callable[[], object]) -> None:
    form.text(tr("Column of values"), "column", column).when(has_table)
    add_sheet(form, has_table)
    _add_decimal(form).when(has_table)


def add_sheet(form: StudyForm, has_table: Callable[[], object]) -> None:
    form.text(tr("Sheet or layer"), "layer", tr("The only one")).when(has_table)
    form.text(tr("Encoding"), "encoding", tr("Detected")).when(has_table).tip(
        tr("The file's code page, such as utf-8 or cp1250.")
    )


def _add_decimal(form: StudyForm) -> Row:
    marks = {None: tr("Detected"), ".": tr("Point"), ",": tr("Comma")}
    return form.choice(tr("Decimal mark of a CSV"), "decimal", lambda: marks)
