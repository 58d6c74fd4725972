"""A study file in memory. Saving keeps every key and comment, also those that no form shows."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QIODevice, QObject, QSaveFile, pyqtSignal

from ..toolkit import tomlkit
from .text import read_study_text


class StudyDocument(QObject):
    changed = pyqtSignal()
    edited = pyqtSignal()  # A key has been set. `changed` follows, as it does any other news.
    opened = pyqtSignal()  # Another study has taken its place: forget all about the last one.

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self._keys, self._saved = tomlkit.document(), ""
        self._in_file = ""  # its text when it was last read or written here

    @property
    def has_edits(self) -> bool:
        return tomlkit.dumps(self._keys) != self._saved

    @property
    def is_behind_file(self) -> bool:
        """Whether the file holds text that was not read here, and that saving would destroy."""
        try:
            return self.path is not None and read_study_text(self.path) != self._in_file
        except OSError:
            return False
        except ValueError:
            return True

    def open(self, path: Path) -> None:
        """Raises OSError or ValueError, and then changes nothing."""
        self._read(path)
        self.opened.emit()
        self.changed.emit()

    def read_again(self) -> None:
        """As `open`, but it stays the same study, with its runs and its undo."""
        if self.path is not None:
            self._read(self.path)
            self.edited.emit()
            self.changed.emit()

    def _read(self, path: Path) -> None:
        text = read_study_text(path)
        self._keys = tomlkit.parse(text)
        self.path, self._saved, self._in_file = path, tomlkit.dumps(self._keys), text

    def begin(self, path: Path) -> None:
        self.path, self._keys, self._saved = path, tomlkit.parse("format = 1\n"), ""
        self._in_file = ""
        self.opened.emit()
        self.changed.emit()

    def save(self) -> None:
        if self.path is None or not self.has_edits:
            return
        file, text = QSaveFile(str(self.path)), tomlkit.dumps(self._keys)
        if not (
            file.open(QIODevice.OpenModeFlag.WriteOnly)
            and file.write(text.encode())
            and file.commit()
        ):
            raise OSError(f"{self.path}: {file.errorString()}")
        self._saved, self._in_file = text, read_study_text(self.path)
        self.changed.emit()

    def get(self, *keys: str | int, default: Any = None) -> Any:
        value = self._keys.unwrap()
        try:
            for key in keys:
                value = value[key]
        except (LookupError, TypeError):
            return default
        return value

    def set(self, *keys: str | int, value: Any) -> None:
        """None removes the key."""
        if self.get(*keys) == value:
            return
        table = self._keys
        for key in keys[:-1]:
            table = table[key] if isinstance(key, int) else table.setdefault(key, {})
        if value is None and len(keys) == 1:
            self._remove_section(keys[0])
        elif value is None:
            del table[keys[-1]]
        elif isinstance(keys[-1], int) and keys[-1] == len(table):
            table.append(value)
        else:
            table[keys[-1]] = value
        self.edited.emit()
        self.changed.emit()

    def _remove_section(self, name: str | int) -> None:
        """The comments above the next heading are stored as the end of this section."""
        body = self._keys.body
        texts = {at: item.as_string() for at, (key, item) in enumerate(body) if key == name}
        del self._keys[name]
        for at, text in texts.items():
            if comments := re.search(r"(?m)^[ \t]*#.*\n(?:[ \t]*(?:#.*|\r)?\n)*\Z", text):
                body[at] = None, tomlkit.ws(comments[0])

    def file(self, *keys: str | int) -> Path | None:
        name = self.get(*keys)
        return self.path.parent / str(name).replace("\\", "/") if name and self.path else None

    def name_of(self, path: Path) -> str:
        """Relative to the study where the file lies beside or below it."""
        is_near = self.path is not None and path.is_relative_to(self.path.parent)
        return (path.relative_to(self.path.parent) if self.path and is_near else path).as_posix()
