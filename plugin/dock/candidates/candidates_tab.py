"""The Candidates tab: the list of projects, above the pages that make and edit them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtGui import QHideEvent, QShowEvent
from qgis.PyQt.QtWidgets import QInputDialog, QSizePolicy, QTabWidget, QVBoxLayout, QWidget

from ...candidates.catalogue import Catalogue
from ...candidates.engine_reader import EngineReader
from ...candidates.mentions import is_mentioned
from ...candidates.road_source import RoadSource
from ...candidates.roads import Roads
from ...candidates.store import file_request
from ...candidates.table import composed, described_table
from ...toolkit import tr
from ..widgets import as_tip, is_agreed, plain_label, side_by_side
from ..workbench import Workbench
from .details import ProjectDetails
from .files import CandidateFiles, ImportDialog
from .highlight import Highlight
from .maker import CandidateMaker
from .project_list import ProjectList
from .widgets import attempt, button, scrolling


class CandidatesTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._say, document = bench, bench.said.emit, bench.document
        self.roads, self._importer = RoadSource(document), EngineReader("describe-candidates")
        self.catalogue = Catalogue(document, self.roads, partial(is_agreed, self, tr("Candidates")))
        self.projects, self.status, self.pages = ProjectList(), plain_label(), QTabWidget()
        self.maker = CandidateMaker(bench, self.catalogue, self.roads)
        self.details = ProjectDetails(document, self.catalogue, self._say)
        self.highlight = Highlight(bench.iface.mapCanvas())
        self.files = CandidateFiles(document)
        self.rename_button = button(
            tr("Rename..."), tr("Rules and plans that name it follow"), self._guarded(self._rename)
        )
        self.delete_button = button(
            tr("Delete"), tr("Remove it with its own rules"), self._guarded(self._delete)
        )
        self.undo_button = button(tr("Undo"), "", self._guarded(self._undo))
        self.import_button = button(
            tr("Import..."), tr("Add another file's projects"), self._import
        )
        self.pages.addTab(self.maker, tr("New project"))
        self.pages.addTab(scrolling(self.details), tr("Project"))
        self.pages.addTab(scrolling(self.files), tr("Files"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(4)
        layout.addWidget(self.projects, 1)
        layout.addWidget(self.status)
        buttons = self.rename_button, self.delete_button, self.undo_button, self.import_button
        layout.addWidget(side_by_side(*buttons))
        layout.addWidget(self.pages, 2)
        # The pages scroll, so they need no more than their share.
        self.pages.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.pages.setMinimumHeight(220)
        self.projects.itemSelectionChanged.connect(self._show_project)
        self.projects.itemSelectionChanged.connect(self.highlight.clear)
        self.pages.currentChanged.connect(self.highlight.clear)
        self.projects.itemClicked.connect(self._go_to_project)
        self.maker.added.connect(self.projects.choose)
        self.catalogue.changed.connect(self._list)
        document.opened.connect(self._leave_study)
        bench.before_run.append(self._may_run)
        self._list()

    @property
    def is_reading(self) -> bool:
        readers = [store.reader for store in self.catalogue.stores.values()]
        return any(each.is_busy for each in (*readers, self.roads.reader, self._importer))

    def shut_down(self) -> None:
        if self._may_run in self._bench.before_run:
            self._bench.before_run.remove(self._may_run)
            self._importer.cancel()
            self.catalogue.shut_down()
            self.roads.shut_down()
            self.maker.tool.shut_down()
            self.highlight.shut_down()

    def showEvent(self, event: QShowEvent) -> None:
        """Files and rules may have changed elsewhere, and the engine may be there by now."""
        for store in self.catalogue.stores.values():
            (store.reload if store.failure else store.follow)()
        self._show_project()
        super().showEvent(event)

    def hideEvent(self, _event: QHideEvent) -> None:
        self.highlight.clear()

    def _guarded(self, action: Callable[[], None]) -> Callable[[], bool]:
        return partial(attempt, action, self._say)

    def _may_run(self) -> bool:
        stores = self.catalogue.stores.values()
        saves = (attempt(store.save_layer_edits, self._say) for store in stores)
        return self.details.write_edits() and all(saves)

    def _leave_study(self) -> None:
        self._importer.cancel()
        self.highlight.clear()
        self.projects.choose(None)
        self._list()

    def _list(self) -> None:
        self.projects.show_projects(self.catalogue.projects)
        notes = []
        for store in self.catalogue.stores.values():
            notes += (
                [tr("Reading {}...", store.path.name)]
                if store.path and store.reader.is_busy
                else []
            )
            notes += [*store.failure.splitlines(), *store.table.faults, *store.table.warnings][:2]
        self.status.setText("\n".join(notes))
        self.status.setVisible(bool(notes))
        step = self.catalogue.last_step
        self.undo_button.setEnabled(bool(step))
        self.undo_button.setToolTip(as_tip(step or tr("Nothing to undo")))
        self._show_project()

    def _show_project(self) -> None:
        project = self.projects.chosen()
        self.details.show_project(project)
        for each in (self.rename_button, self.delete_button):
            each.setEnabled(project is not None and not project.is_in_network)

    def _go_to_project(self) -> None:
        if (project := self.projects.chosen()) is None:
            return
        self.pages.setCurrentIndex(1)
        crs = self.catalogue.stores[project.section].table.crs

        def go_by_names(roads: Roads) -> None:
            shapes = [shape for row in project.rows for shape in roads.place_of(row)]
            if (chosen := self.projects.chosen()) and chosen.name == project.name:
                self.highlight.go_to(shapes, roads.crs)

        if shapes := [row.shape for row in project.rows if not row.shape.isEmpty()]:
            self.highlight.go_to(shapes, crs)
        else:
            self.roads.use(go_by_names)

    def _rename(self) -> None:
        if (project := self.projects.chosen()) is None:
            return
        name, is_given = QInputDialog.getText(self, tr("Rename"), tr("Name"), text=project.name)
        if is_given and composed(name) != project.name:
            self.catalogue.rename(project, name)
            self.projects.choose(composed(name))
            self._say("")

    def _delete(self) -> None:
        if (project := self.projects.chosen()) is None:
            return
        self.catalogue.delete(project)
        self.highlight.clear()
        text = tr("Deleted '{}'. Undo brings it back.", project.name)
        if is_mentioned(self._bench.document, project.name, self.projects.names()):
            text += " " + tr("Other rules or plans still name it.")
        self._say(text)

    def _undo(self) -> None:
        step, before = self.catalogue.last_step, set(self.projects.names())
        self.catalogue.undo()
        if back := [name for name in self.projects.names() if name not in before]:
            self.projects.choose(back[0])
        self._say(tr("Undone: {}", step))

    def _import(self) -> None:
        dialog = ImportDialog(self._bench.document, self)
        if dialog.exec() and (path := dialog.path()):
            keys = dialog.keys()
            self._say(tr("Reading {}...", path.name))
            self._importer.ask(
                file_request(self._bench.document, path, keys),
                lambda values: attempt(partial(self._bring_in, path, keys, values), self._say),
                self._say,
            )
        dialog.deleteLater()

    def _bring_in(self, path: Path, keys: dict[str, Any], values: dict[str, Any]) -> None:
        table, lanes = described_table(values), self.catalogue.stores["lanes"]
        was_screening = lanes.path is None
        names = self.catalogue.bring_in(tr("Import {}", path.name), table, keys["units"])
        self.projects.choose(next(iter(names.values())))
        texts = [tr("Projects imported: {}.", len(names)), *table.warnings]
        if renamed := [new for old, new in names.items() if new != old]:
            texts.append(tr("Numbered, as their names were taken: {}.", len(renamed)))
        if was_screening and lanes.path is not None:
            texts.append(
                tr("Runs now choose among your bus lanes, and no longer screen the network.")
            )
        self._say(" ".join(texts))
