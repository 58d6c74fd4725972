"""The candidates file of one section of the study."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSignal

from ..study.document import StudyDocument
from ..study.file_stamp import stamp_of_table
from ..toolkit import tr
from .engine_reader import EngineReader
from .geopackage import CandidateLayer
from .table import CandidateError, Table, described_table

FILE_KEYS = ("candidates", "layer", "encoding", "decimal", "units")
_STEMS = {"design": "candidates", "lanes": "bus_lanes"}

Undo = list[Callable[[], Any]]  # to be called from the last to the first
Ask = Callable[[str], bool]


class CandidateStore(QObject):
    """`section` is "design" for road projects and "lanes" for bus lanes.

    Only a GeoPackage is ever written. The engine reads any other file, and `layer` is then None.
    """

    changed = pyqtSignal()

    def __init__(self, document: StudyDocument, section: str, ask: Ask) -> None:
        super().__init__()
        self._document, self.section, self._ask = document, section, ask
        self.table, self.failure = Table(), ""
        self.layer: CandidateLayer | None = None
        self.reader = EngineReader("describe-candidates")
        self._read_from: tuple[Any, ...] = ()
        self._watched: QgsVectorLayer | None = None
        self._soon = QTimer(self, singleShot=True, interval=100, timeout=self.reload)
        self._files = QFileSystemWatcher(self)
        # A spreadsheet program takes a moment to write its file.
        self._later = QTimer(self, singleShot=True, interval=500, timeout=self.follow)
        self._files.fileChanged.connect(lambda _: self._later.start())

    @property
    def path(self) -> Path | None:
        return self._document.file(self.section, "candidates")

    def keys(self) -> dict[str, Any]:
        section = self._document.get(self.section)
        return {key: section.get(key) if isinstance(section, dict) else None for key in FILE_KEYS}

    def set_keys(self, undo: Undo, **keys: Any) -> None:
        before = self.keys()
        undo.append(lambda: self.set_keys([], **{key: before[key] for key in keys}))
        for key, value in keys.items():
            self._document.set(self.section, key, value=value)

    def follow(self) -> None:
        """Read the file again if it, or what the study says of it, has changed."""
        if self._read_from != self._origin():
            self.reload()

    def forget(self) -> None:
        """So that the next `follow` reads the file, whether or not it has changed."""
        self._read_from = ()

    def reload(self) -> None:
        self.stop()
        path, keys, former = self.path, self.keys(), self.layer
        self.layer = CandidateLayer.open(path, keys["layer"]) if path else None
        self.table, self.failure = Table(), ""
        if former is not None and not former.is_same(self.layer):
            former.leave_map()
        if self.layer is not None:
            self.table = self.layer.read()
            self._watch(self.layer.on_map())
        elif path is not None:
            if path.exists():
                self._files.addPath(str(path))
            self.reader.ask(file_request(self._document, path, keys), self._take, self._fail)
        self._read_from = self._origin()
        self.changed.emit()

    def stop(self) -> None:
        self._soon.stop()
        self._later.stop()
        self.reader.cancel()
        if paths := self._files.files():
            self._files.removePaths(paths)
        layer, self._watched = self._watched, None
        with suppress(RuntimeError):  # The layer may have been removed.
            for signal in _edit_signals(layer) if layer is not None else ():
                signal.disconnect(self._reload_soon)

    def save_layer_edits(self) -> None:
        """The engine reads the file, and so would miss what only QGIS holds."""
        for layer in _layers_of(self.path):
            if not layer.isModified():
                continue
            if not self._ask(tr("The layer '{}' has unsaved edits. Save them?", layer.name())):
                raise CandidateError(tr("First save or discard the edits of '{}'.", layer.name()))
            if not layer.commitChanges(False):
                raise CandidateError("\n".join(layer.commitErrors()))
            self.reload()

    def editable(self, undo: Undo, like: Table | None = None) -> CandidateLayer:
        """Its layer, with `table` up to date. A study without one gets one `like` that table."""
        self.save_layer_edits()
        self.follow()
        if self.layer is None and self.path is None:
            empty = Table(["action", "cost"], [], (like or Table()).crs)
            self._adopt(undo, _STEMS[self.section], like or empty, empty, units=None)
        elif self.layer is None:
            self._copy(undo)
        self.reload()
        if self.layer is None:
            raise CandidateError(tr("{} cannot be opened.", self.path))
        return self.layer

    def _copy(self, undo: Undo) -> None:
        path, table = self.path, self.table
        assert path is not None
        if self.reader.is_busy:
            raise CandidateError(tr("{} is being read. Try again in a moment.", path.name))
        if problems := [self.failure] * bool(self.failure) + table.faults:
            self.forget()
            raise CandidateError("\n".join([tr("{} cannot be copied:", path.name), *problems[:3]]))
        question = tr(
            "The panel does not change {}. Make a GeoPackage copy, and use that from now on?",
            path.name,
        )
        if not self._ask("\n\n".join([question, *table.warnings])):
            raise CandidateError(tr("Nothing was changed."))
        # Text in further columns is copied as it is, so it must keep its decimal mark.
        decimal = table.decimal if any(row.doubtful for row in table.rows) else None
        self._adopt(undo, path.stem, table, table, decimal=decimal)

    def _adopt(self, undo: Undo, stem: str, like: Table, content: Table, **keys: Any) -> None:
        study = self._document.path
        if study is None:
            raise CandidateError(tr("First start a study, or open one."))
        paths = (study.with_name(f"{stem}{n or ''}.gpkg") for n in itertools.count())
        layer = CandidateLayer.create(next(each for each in paths if not each.exists()), like)
        try:
            layer.append(content)
        except CandidateError:
            layer.leave_map()
            with suppress(OSError):
                layer.path.unlink()
            raise
        fresh = {"candidates": layer.path.name, "layer": None, "encoding": None, "decimal": None}
        self.set_keys(undo, **{**fresh, **keys})

    def _origin(self) -> tuple[Any, ...]:
        return self.path, self.keys(), stamp_of_table(self.path)

    def _watch(self, layer: QgsVectorLayer) -> None:
        self._watched = layer
        for signal in _edit_signals(layer):
            signal.connect(self._reload_soon)

    def _reload_soon(self, *_: Any) -> None:
        self._soon.start()

    def _take(self, values: dict[str, Any]) -> None:
        self.table = described_table(values)
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.failure = message
        self.changed.emit()


def file_request(document: StudyDocument, path: Path, keys: dict[str, Any]) -> dict[str, Any]:
    """For the engine's `describe-candidates`."""
    hints = {key: str(keys[key]) for key in ("layer", "encoding", "decimal") if keys.get(key)}
    file = {"candidates": str(path.absolute()), **hints}
    return {"study": str(document.path), "keys": document.get(), "file": file}


def _edit_signals(layer: QgsVectorLayer) -> list[Any]:
    return [layer.layerModified, layer.afterRollBack, layer.afterCommitChanges]


def _layers_of(path: Path | None) -> list[QgsVectorLayer]:
    """Also those that the user has put on the map."""
    found, registry = [], QgsProviderRegistry.instance()
    for layer in QgsProject.instance().mapLayers().values() if path else ():
        if isinstance(layer, QgsVectorLayer):
            source = registry.decodeUri(layer.providerType(), layer.source()).get("path")
            with suppress(OSError):
                found += [layer] * bool(source and path and os.path.samefile(source, path))
    return found
