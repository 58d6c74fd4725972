"""All the study's projects, and the edits to them, each of which can be undone."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..study.document import StudyDocument
from ..toolkit import tr
from .geopackage import plain_number
from .mentions import rename_mentions
from .road_source import RoadSource
from .rules import ProjectRules
from .store import FILE_KEYS, Ask, CandidateStore, Undo
from .table import CandidateError, Row, Table, composed, spelling
from .units import STANDARD, in_units_of


@dataclass(frozen=True)
class Project:
    section: str
    name: str
    rows: list[Row]
    is_in_network: bool = False  # listed by a TNTP network itself


class Catalogue(QObject):
    changed = pyqtSignal()

    def __init__(self, document: StudyDocument, roads: RoadSource, ask: Ask) -> None:
        super().__init__()
        self._document, self._roads = document, roads
        self.stores = {name: CandidateStore(document, name, ask) for name in ("design", "lanes")}
        self.projects: list[Project] = []
        self._history: list[tuple[str, Undo]] = []
        self._files: list[Any] = []  # those that the history is about
        self._is_editing = False
        for store in self.stores.values():
            store.changed.connect(self._list)
        roads.changed.connect(self._list)
        document.opened.connect(self._leave_study)
        document.changed.connect(self.follow)

    @property
    def last_step(self) -> str:
        return self._history[-1][0] if self._history else ""

    def follow(self) -> None:
        if self._is_editing:
            return
        if self._files != (files := self._named_files()):
            self._files = files
            self._history.clear()
        for store in self.stores.values():
            store.follow()

    def shut_down(self) -> None:
        self._document.changed.disconnect(self.follow)
        for store in self.stores.values():
            store.stop()

    def free_name(self, name: str, also_taken: Iterable[str] = ()) -> str:
        taken = set(map(spelling, [*self._names(), *also_taken]))
        names = itertools.chain([name], (f"{name} ({n})" for n in itertools.count(2)))
        return next(each for each in names if spelling(each) not in taken)

    def add(self, title: str, table: Table) -> None:
        """New projects, in standard units."""
        for name in {row.text("project") for row in table.rows}:
            self._require_free(name)
        with self._step(title) as undo:
            self._append(table, STANDARD, undo)

    def bring_in(self, title: str, table: Table, units: str | None) -> dict[str, str]:
        """The projects of another file. Gives their names here, where some may be taken."""
        if table.faults:
            raise CandidateError("\n".join(table.faults[:3]))
        self._require_all_known()
        names = {row.text("project"): row.text("project") for row in table.rows}
        for name in [name for name in names if name and self.free_name(name) != name]:
            names[name] = self.free_name(name, names.values())
        rows = []
        for row in table.rows:
            # This study's file may have another decimal mark.
            plain = {column: plain_number(row.numbers[column]) for column in row.doubtful}
            cells = {**row.cells, **plain, "project": names[row.text("project")]}
            rows.append(replace(row, cells=cells))
        with self._step(title) as undo:
            self._append(replace(table, rows=rows), units, undo)
        return names

    def rename(self, project: Project, name: str) -> None:
        old, new, store = project.name, composed(name), self._store_of(project)
        if not new:
            raise CandidateError(tr("A project needs a name."))
        self._require_free(new, but=old)
        others = [each for each in self._names() if each != old]
        with self._step(tr("Rename '{}'", old)) as undo:
            layer = store.editable(undo)
            before = {row.feature: row.cells.get("project") for row in self._rows(project)}
            layer.write("project", dict.fromkeys(before, new))
            undo.append(partial(layer.write, "project", before))
            if old:
                rename_mentions(self._document, old, new, others)
                undo.append(partial(rename_mentions, self._document, new, old, others))

    def change(self, project: Project, index: int, column: str, value: Any) -> None:
        store = self._store_of(project)
        with self._step(tr("Change '{}'", project.name)) as undo:
            layer = store.editable(undo)
            row = self._rows(project)[index]
            layer.write(column, {row.feature: value})
            undo.append(partial(layer.write, column, {row.feature: row.cells.get(column)}))

    def delete(self, project: Project) -> None:
        store = self._store_of(project)
        with self._step(tr("Delete '{}'", project.name)) as undo:
            layer = store.editable(undo)
            rows = self._rows(project)
            undo.append(partial(layer.restore, layer.remove([row.feature for row in rows])))
            undo.append(ProjectRules(self._document, project.section, project.name).forget())
            if len(rows) == len(store.table.rows):
                # The engine refuses an empty file, and screens for lanes only without one.
                store.set_keys(undo, **dict.fromkeys(FILE_KEYS))

    def undo(self) -> None:
        for store in self.stores.values():
            store.save_layer_edits()
        with self._editing():
            _roll_back(self._history[-1][1])
            self._history.pop()

    def _leave_study(self) -> None:
        self._history.clear()
        for store in self.stores.values():
            store.forget()

    def _append(self, table: Table, units: str | None, undo: Undo) -> None:
        roads = {row.text("project") for row in table.rows if row.action != "bus_lane"}
        for section, store in self.stores.items():
            rows = [x for x in table.rows if (x.text("project") in roads) == (section == "design")]
            if rows:
                layer = store.editable(undo, table)
                rows = in_units_of(store, self._document, rows, units, undo)
                # An empty penalty is a ban, so a turn needs that column even so.
                columns = ["penalty"] * any(row.action == "turn" for row in rows)
                undo.append(partial(layer.remove, layer.append(Table(columns, rows, table.crs))))

    def _rows(self, project: Project) -> list[Row]:
        rows = self.stores[project.section].table.rows_of(project.name)
        if len(rows) != len(project.rows):
            raise CandidateError(tr("'{}' has changed in its file. Try again.", project.name))
        return rows

    def _store_of(self, project: Project) -> CandidateStore:
        if project.is_in_network:
            raise CandidateError(tr("'{}' is part of the network's file.", project.name))
        return self.stores[project.section]

    def _names(self) -> list[str]:
        return [each.name for each in self.projects]

    def _require_all_known(self) -> None:
        self.follow()
        if any(store.reader.is_busy for store in self.stores.values()):
            raise CandidateError(tr("The candidates are being read. Try again in a moment."))

    def _require_free(self, name: str, but: str | None = None) -> None:
        self._require_all_known()
        if any(spelling(each) == spelling(name) for each in self._names() if each != but):
            raise CandidateError(tr("There is a project named '{}' already.", name))

    def _named_files(self) -> list[Any]:
        return [(store.path, store.keys()) for store in self.stores.values()]

    @contextmanager
    def _step(self, title: str) -> Iterator[Undo]:
        """All of it happens, or none."""
        undo: Undo = []
        with self._editing():
            try:
                yield undo
            except CandidateError:
                _roll_back(undo)
                raise
            self._history.append((title, undo))

    @contextmanager
    def _editing(self) -> Iterator[None]:
        """The study's keys change one by one, and mean nothing until all have."""
        self._is_editing = True
        try:
            yield
        finally:
            for store in self.stores.values():
                (store.follow if store.layer is None else store.reload)()
            self._is_editing, self._files = False, self._named_files()
            self._list()

    def _list(self) -> None:
        if self._is_editing:
            return
        roads = self._roads.roads
        tables = [(name, store.table, False) for name, store in self.stores.items()]
        self.projects = []
        for section, table, is_in_network in [
            *([("design", roads.candidates, True)] if roads else []),
            *tables,
        ]:
            groups: dict[str, list[Row]] = {}
            for row in table.rows:
                groups.setdefault(row.text("project"), []).append(row)
            self.projects += [Project(section, *each, is_in_network) for each in groups.items()]
        self.changed.emit()


def _roll_back(undo: Undo) -> None:
    """What fails stays in the list, to be tried again."""
    while undo:
        undo[-1]()
        undo.pop()
