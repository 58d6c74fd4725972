"""The shown run beside another: their own plans, their figures, and what they were asked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from ...runs.differences import changed_keys, differing_files, keys_read_by
from ...runs.run import question_title, read_result
from ...toolkit import tr
from ..forms.controls import Controls
from ..widgets import number, side_by_side, stack
from ..workbench import Workbench
from .figures import saving, unit_of, worth_columns
from .result_table import ResultTable, table_row
from .run_picker import RunBox

Values = dict[str, Any]
Row = tuple[str, ...]  # with one cell, a heading


class Comparison(QWidget):
    map_changed = pyqtSignal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        runs, self._name_of = bench.runs, Controls.of(bench.document).name_of
        self._runs, self.box, self.table = runs, RunBox(runs), ResultTable()
        self.other: Values = {}
        self.on_map = QCheckBox(tr("On the map"), enabled=False)
        top = side_by_side(self.box, self.on_map)
        top.layout().setStretch(0, 1)
        stack(QVBoxLayout(self), top, self.table).setContentsMargins(2, 2, 2, 2)
        self.box.activated.connect(self._choose)
        self.on_map.clicked.connect(self.map_changed)
        runs.listed.connect(self._list)

    def start_anew(self) -> None:
        self.box.clear()
        self._list()

    def _list(self) -> None:
        others = [run for run in self._runs.all if run != self._runs.shown and run.has_result]
        self.box.fill(others, self.box.folder, tr("Choose another run"))
        if self.box.folder is None:
            self._choose()

    def _choose(self) -> None:
        own, was_on_map = self._runs.values, self.on_map.isChecked()
        try:
            self.other = read_result(self.box.folder) if own and self.box.folder else {}
        except (OSError, ValueError) as error:
            self.other = {}
            self._runs.said.emit(tr("The other run cannot be opened: {}", error))
        compared = compare(own, self.other, self._name_of) if self.other else ()
        rows = [table_row(*cells) for cells in compared]
        for row in rows:
            if row.columnCount() == 1:
                font = row.font(0)
                font.setBold(True)
                row.setFont(0, font)
        self.table.fill(["", tr("This run"), tr("Other run")], rows, widest=100)
        self.on_map.setEnabled("selected" in own and "selected" in self.other)
        self.on_map.setChecked(was_on_map and self.on_map.isEnabled())
        if was_on_map:
            self.map_changed.emit()


def compare(own: Values, other: Values, name_of_key: Callable[[str], str]) -> Iterator[Row]:
    figures = _figures(own), _figures(other)
    for title in {**figures[0], **figures[1]}:
        yield title, *(each.get(title, "-") for each in figures)
    built = _built(own), _built(other)
    names = [name for name in {**built[0], **built[1]} if built[0].get(name) != built[1].get(name)]
    if "selected" in own or "selected" in other:
        yield (tr("Projects that differ") if names else tr("The same projects"),)
    for name in names:
        yield name, *(each.get(name, "-") for each in built)
    keys = changed_keys(*(keys_read_by(each["command"], each["settings"]) for each in (own, other)))
    yield (tr("Settings that differ") if keys else tr("The same settings"),)
    for key, pair in keys.items():
        yield name_of_key(key), *map(_setting, pair)
    if files := differing_files(own, other):
        yield (tr("Files that differ"),)
    for name in files:
        yield name, "", ""


def _figures(result: Values) -> dict[str, str]:
    """By heading. That names the unit, so that unlike figures never share a row."""
    figures = {tr("Question"): question_title(result["command"])}
    today = result.get("baseline_travel_time", result["total_travel_time"])
    if "selected" in result:
        unit = result.get("cost_label")
        figures[tr("Cost ({})", unit) if unit else tr("Cost")] = number(result["cost"])
        plan = result["plans"][0]
        for key, title in worth_columns(result).items():
            figures[title] = saving(plan, key, unit_of(result, key))
        broken = result["status"] == "evaluated" and result["named_plans"][0]["breaks"]
        figures[tr("Allowed")] = tr("No") if broken else tr("Yes")
    return figures | {tr("Nothing built (min)"): number(today)}


def _built(result: Values) -> dict[str, str]:
    def how(name: str) -> str:
        size = result["selected_capacities"].get(name)
        parts = result["selected_options"].get(name), size and tr("{} PCE", number(size))
        return ", ".join(filter(None, parts)) or tr("Built")

    return {name: how(name) for name in result.get("selected", ())}


def _setting(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_setting, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "-" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
