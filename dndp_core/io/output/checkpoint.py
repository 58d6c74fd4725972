"""`checkpoint.jsonl`: a header, then a run's findings, a line at a time.

Lines are only ever added, and each carries a checksum, so a kill can spoil none but the last.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from math import inf
from pathlib import Path
from time import monotonic
from typing import Any, BinaryIO
from zlib import crc32

from dndp_core.model.errors import InputError

CHECKPOINT = "checkpoint.jsonl"
CHECKPOINT_FORMAT = 1
# A run that ends sooner is not worth resuming, and writes none.
SECONDS_BEFORE_WRITING = 1.0

Entry = dict[str, Any]


def read_checkpoint(path: Path) -> list[Entry]:
    """The header and all entries that are whole. Empty if there is no checkpoint."""
    try:
        with path.open("rb") as file:
            lines = map(_entry, file)
            header = next(lines, None)
            entries = [header, *filter(None, lines)] if header else []
    except FileNotFoundError:
        return []
    except OSError as error:
        cure = "Check its permissions, or choose another output folder."
        raise InputError(path, "", f"cannot be read ({error.strerror})", cure) from None
    if entries and (version := entries[0].get("format")) != CHECKPOINT_FORMAT:
        problem = f"it has format {version}, and this release reads {CHECKPOINT_FORMAT}"
        raise InputError(path, "", problem, "Update DNDP Planner, or start anew with --restart.")
    return entries


class CheckpointWriter:
    """A failure to write ends the checkpoint but not the run, and is kept in `failure`."""

    def __init__(self, path: Path, header: Mapping[str, Any], is_continued: bool) -> None:
        self.path, self._is_continued, self.failure = path, is_continued, ""
        self._file: BinaryIO | None = None
        self._begin_at = -inf if is_continued else inf
        # The last line of an earlier run may lack its end.
        self._waiting = [b"\n" if is_continued else _line({"format": CHECKPOINT_FORMAT, **header})]

    def add(self, entries: list[Entry]) -> None:
        if self.failure:
            return
        self._waiting += map(_line, entries)
        self._begin_at = min(self._begin_at, monotonic() + SECONDS_BEFORE_WRITING)
        if monotonic() < self._begin_at:
            return
        try:
            if self._file is None:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._file = self.path.open("ab" if self._is_continued else "wb")
            self._file.writelines(self._waiting)
            self._file.flush()
        except OSError as error:
            self.failure = error.strerror or str(error)
        self._waiting = []

    def close(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()

    def remove(self) -> None:
        self.close()
        with suppress(OSError):
            self.path.unlink()


def _line(entry: Mapping[str, Any]) -> bytes:
    text = json.dumps(entry, separators=(",", ":")).encode()
    return b'["%08x",%s]\n' % (crc32(text), text)


def _entry(line: bytes) -> Entry | None:
    text = line.rstrip()[12:-1]
    with suppress(ValueError):
        if line[:12] == b'["%08x",' % crc32(text) and isinstance(entry := json.loads(text), dict):
            return entry
    return None
