"""The names under which a study stores files, so that it can move together with them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from ...study.document import StudyDocument

_GUESSED_FILES = ("project", "matrix", "timetable", "candidates")


def relative_name(name: str, folder: str, system: Any = os.path) -> str:
    """Relative to `folder`, unless it is on another drive. `system` has the rules of paths."""
    if system.isabs(name):
        try:
            near = system.relpath(name, folder)
            # From a linked folder, ".." leads to the parent of the link's target.
            if system.realpath(system.join(folder, near)) != system.realpath(name):
                near = system.relpath(system.realpath(name), system.realpath(folder))
            name = near
        except ValueError:
            pass
    return name.replace(system.sep, "/")


def stored_name(document: StudyDocument, name: str) -> str:
    # Windows copies a path with quotes round it.
    name = name.strip('"')
    return relative_name(name, str(document.path.absolute().parent)) if document.path else name


def make_guesses_relative(document: StudyDocument, guessed: dict[str, Any]) -> None:
    """The engine guesses without knowing where the study is."""
    for keys, name in _files(guessed, ()):
        if document.get(*keys) == name:
            document.set(*keys, value=stored_name(document, name))


def _files(value: Any, keys: tuple) -> Iterator[tuple[tuple, str]]:
    if isinstance(value, (dict, list)):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _files(each, (*keys, key))
    elif keys[-1] in _GUESSED_FILES:
        yield keys, value
