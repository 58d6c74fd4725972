"""The list of all projects."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ...candidates.catalogue import Project
from ...candidates.table import Row
from ...toolkit import tr
from .widgets import shown_amount


class ProjectList(QTreeWidget):
    """The chosen project stays chosen. If it goes, none is, so Delete never means another."""

    def __init__(self) -> None:
        super().__init__(rootIsDecorated=False, uniformRowHeights=True, minimumHeight=90)
        self._projects: list[Project] = []
        self._chosen: tuple[str, str] | None = None
        self.setHeaderLabels([tr("Project"), tr("Kind"), tr("Cost")])
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.itemSelectionChanged.connect(self._note_choice)

    def names(self) -> list[str]:
        return [each.name for each in self._projects]

    def chosen(self) -> Project | None:
        items = self.selectedItems()
        return self._projects[self.indexOfTopLevelItem(items[0])] if items else None

    def choose(self, name: str | None) -> None:
        if name in self.names():
            self.setCurrentItem(self.topLevelItem(self.names().index(name)))
        else:
            self.clearSelection()
            self._chosen = None

    def show_projects(self, projects: list[Project]) -> None:
        keys = [(each.section, each.name) for each in projects]
        self.blockSignals(True)
        if keys != [(each.section, each.name) for each in self._projects]:
            scrolled = self.verticalScrollBar().value()
            self.clear()
            self.addTopLevelItems([QTreeWidgetItem() for _ in projects])
            self.doItemsLayout()
            self.verticalScrollBar().setValue(scrolled)
            if self._chosen in keys:
                self.setCurrentItem(self.topLevelItem(keys.index(self._chosen)))
        self._projects, kinds = projects, _kinds()
        for index, project in enumerate(projects):
            item = self.topLevelItem(index)
            actions = list(dict.fromkeys(row.action for row in project.rows))
            kind = kinds.get(actions[0], "?") if len(actions) == 1 else tr("Mixed")
            for column, text in enumerate((project.name or tr("(no name)"), kind, _cost(project))):
                item.setText(column, text)
            item.setTextAlignment(2, Qt.AlignmentFlag.AlignRight)
        self.blockSignals(False)
        # Once: columns that fit themselves would do so after every cell.
        for column in (1, 2):
            self.resizeColumnToContents(column)

    def _note_choice(self) -> None:
        project = self.chosen()
        self._chosen = (project.section, project.name) if project else None


def _kinds() -> dict[str, str]:
    return {
        "new": tr("New road"),
        "change": tr("Change"),
        "close": tr("Closure"),
        "bus_lane": tr("Bus lane"),
        "turn": tr("Turn"),
    }


def _cost(project: Project) -> str:
    """From its cheapest option at its least size to its dearest at its most."""
    options: dict[str, list[Row]] = {}
    for row in project.rows:
        options.setdefault(row.text("option"), []).append(row)
    if any(
        {"cost", "cost_per_capacity"}.isdisjoint(n for r in x for n in r.cells)
        for x in options.values()
    ):
        return tr("By length") if all(row.action == "bus_lane" for row in project.rows) else "?"
    try:
        costs = [
            sum(_row_cost(row, size) for row in rows)
            for rows in options.values()
            for size in ("capacity", "capacity_max")
        ]
    except TypeError:  # A cell that is no number.
        return "?"
    return " - ".join(dict.fromkeys(shown_amount(each, 5) for each in (min(costs), max(costs))))


def _row_cost(row: Row, size: str) -> float:
    cost, rate = (row.cells.get(name, 0.0) for name in ("cost", "cost_per_capacity"))
    return float(0.0 + cost + (rate * row.cells.get(size, 0.0) if rate else 0.0))
