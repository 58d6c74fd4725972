"""The open study's roads: read when they are first needed, and again once they have changed."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..study.document import StudyDocument
from ..study.file_stamp import stamp_of_table
from .engine_reader import EngineReader
from .roads import Roads


class RoadSource(QObject):
    changed = pyqtSignal()  # Whatever was picked on the former roads is void.
    failed = pyqtSignal(str)

    def __init__(self, document: StudyDocument) -> None:
        super().__init__()
        self._document, self.reader = document, EngineReader("describe-roads")
        self.roads: Roads | None = None
        self._request: dict[str, Any] = {}
        self._stamps: dict[Path, tuple[int, ...]] = {}
        self._waiting: Callable[[Roads], None] | None = None
        document.opened.connect(self.forget)
        document.changed.connect(self._follow)

    def use(self, then: Callable[[Roads], None]) -> None:
        """At once if they are known. Of those who wait, only the last is served."""
        if any(stamp_of_table(path) != stamp for path, stamp in self._stamps.items()):
            self.forget()
        if self.roads is not None:
            then(self.roads)
        else:
            self._waiting = then
            self._read()

    def stop_waiting(self) -> None:
        self._waiting = None

    def shut_down(self) -> None:
        self._document.opened.disconnect(self.forget)
        self._document.changed.disconnect(self._follow)
        self.reader.cancel()

    def forget(self) -> None:
        self.reader.cancel()
        self.roads, self._stamps, self._waiting, self._request = None, {}, None, {}
        self.changed.emit()

    def _asked(self) -> dict[str, Any]:
        """Without the other sections, whose faults should not stop the map tools."""
        keys = self._document.get()
        own = {key: keys[key] for key in ("format", "network", "class") if key in keys}
        return {"study": str(self._document.path), "keys": own}

    def _follow(self) -> None:
        if self._request and self._request != self._asked():
            self.forget()
        if not self._request and self._document.get("network", "tntp"):
            self._read()  # Such a network may list candidates itself.

    def _read(self) -> None:
        if not self.reader.is_busy:
            self._request = self._asked()
            self.reader.ask(self._request, self._take, self._fail)

    def _take(self, values: dict[str, Any]) -> None:
        self._stamps = {path: stamp_of_table(path) for path in map(Path, values["files"])}
        then, self._waiting, self.roads = self._waiting, None, Roads(values)
        self.changed.emit()
        if then is not None:
            then(self.roads)

    def _fail(self, message: str) -> None:
        if self._waiting is not None:
            self._waiting = None
            self.failed.emit(message)
