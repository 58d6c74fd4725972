"""Which of a run's input files have changed since. They can be large, so a thread reads them."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from hashlib import sha256
from pathlib import Path, PurePosixPath
from threading import Thread

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..study.file_stamp import Stamp, stamp_of
from .data_digest import data_digest
from .run import RESULT, Run, read_result

_SHAPEFILE_PARTS = (".dbf", ".prj", ".cpg")


class InputWatch(QObject):
    changed = pyqtSignal()
    _looked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.files: dict[Path, list[str]] = {}  # by run folder: the names of the changed ones
        self.is_looking = False
        self._waiting: tuple[Path, list[Run]] | None = None
        self._looked.connect(self._take)

    def look(self, study: Path, runs: list[Run]) -> None:
        if self.is_looking:
            self._waiting = study, runs
            return
        self.is_looking = True
        Thread(target=self._compare, args=(study, runs), daemon=True).start()

    def _compare(self, study: Path, runs: list[Run]) -> None:
        files = {}
        for run in runs:
            with suppress(OSError, ValueError, LookupError, TypeError):
                files[run.folder] = changed_files(study, run)
        # The plugin may have been unloaded meanwhile.
        with suppress(RuntimeError):
            self._looked.emit(files)

    def _take(self, files: dict[Path, list[str]]) -> None:
        waiting, self._waiting, self.is_looking = self._waiting, None, False
        if waiting:
            self.look(*waiting)
        elif files != self.files:
            self.files = files
            self.changed.emit()


def changed_files(study: Path, run: Run) -> list[str]:
    """The study itself counts only where its keys are unknown, since those say more."""
    inputs = _inputs(run.folder, stamp_of([run.folder / RESULT]))
    names, home = [], inputs[0][0].parent
    for then, digest, of_data in inputs[run.study_keys is not None :]:
        # What lay beside the study has moved with it.
        path = study.parent / then.relative_to(home) if then.is_relative_to(home) else Path(then)
        parts = _parts(path)
        try:
            stamp = stamp_of(parts)
            is_same = _digest(parts, stamp) == digest or (
                of_data is not None and _data_digest(path, stamp) == of_data
            )
        except OSError:
            is_same = False
        names += [] if is_same else [then.name]
    return names


@lru_cache(maxsize=1024)
def _inputs(folder: Path, _stamp: Stamp) -> list[tuple[PurePosixPath, str, str | None]]:
    return [
        (PurePosixPath(each["path"].replace("\\", "/")), each["sha256"], each.get("data_sha256"))
        for each in read_result(folder)["inputs"]
    ]


@lru_cache(maxsize=1024)
def _data_digest(path: Path, _stamp: Stamp) -> str | None:
    return data_digest(path)


def _parts(path: Path) -> tuple[Path, ...]:
    """As the engine's `sha256_of` takes them."""
    parts = [path, Path(f"{path}-wal")]
    if path.suffix.lower() == ".shp":
        parts += [path.with_suffix(end) for own in _SHAPEFILE_PARTS for end in (own, own.upper())]
    return tuple(filter(Path.is_file, parts))


@lru_cache(maxsize=1024)
def _digest(parts: tuple[Path, ...], _stamp: Stamp) -> str:
    digest = sha256()
    for part in parts:
        with part.open("rb") as file:
            while block := file.read(2**20):
                digest.update(block)
    return digest.hexdigest()
