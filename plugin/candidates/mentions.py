"""Where the study's rules and plans name a project."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any

from ..study.document import StudyDocument
from .rules import DUTIES
from .table import composed

Keys = tuple[Any, ...]


def rename_mentions(document: StudyDocument, old: str, new: str, projects: Collection[str]) -> None:
    """Key by key, which keeps the comments around them."""
    for keys, value in _renamed(document, old, new, projects):
        document.set(*keys, value=value)


def is_mentioned(document: StudyDocument, name: str, projects: Collection[str]) -> bool:
    return bool(_renamed(document, name, f"{name}*", projects))


def _renamed(
    document: StudyDocument, old: str, new: str, projects: Collection[str]
) -> list[tuple[Keys, Any]]:
    longer = [each for each in projects if each.startswith(f"{old}: ")]

    def renamed(name: Any) -> Any:
        """A name may also be "project: option", and a project's own may have a colon."""
        if isinstance(name, list):
            return list(map(renamed, name))
        text = composed(str(name))
        is_other = any(f"{text}: ".startswith(f"{each}: ") for each in longer)
        is_meant = f"{text}: ".startswith(f"{old}: ") and not is_other
        return new + text[len(old) :] if is_meant else name

    changes = []
    for keys, value in _places(document.get()):
        if "where" not in keys:
            changes += [(keys, renamed(value))] * (renamed(value) != value)
        elif composed(str(value)).casefold() == old.casefold():
            changes.append((keys, new))
    return changes


def _places(study: dict[str, Any]) -> Iterator[tuple[Keys, Any]]:
    tables = {"rule": ("project", "requires", "excludes", "of"), "plan": ("build",)}
    for name in ("design", "lanes"):
        section = study.get(name, {})
        yield from (((name, key), section[key]) for key in DUTIES if key in section)
        for kind, keys in tables.items():
            entries = section.get(kind)
            for index, entry in enumerate(entries if isinstance(entries, list) else ()):
                at = name, kind, index
                yield from (((*at, key), entry[key]) for key in keys if key in entry)
                for column, value in entry.get("where", {}).items():
                    if column.strip().lower() == "project":
                        yield (*at, "where", column), value
