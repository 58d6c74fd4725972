"""What differs between two sets of study keys, or between two runs' files."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PureWindowsPath
from typing import Any

Keys = dict[str, Any]


def changed_keys(first: Keys, second: Keys) -> dict[str, tuple[Any, Any]]:
    """Both values by dotted key, with None for one that is not set."""
    one, other = dict(_flat(first)), dict(_flat(second))
    pairs = {key: (one.get(key), other.get(key)) for key in (*one, *other)}
    return {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}


def keys_read_by(command: str, keys: Keys) -> Keys:
    """Without the sections of other questions."""
    lanes = keys.get("lanes")
    shares_budget = command == "lanes" and isinstance(lanes, dict) and lanes.get("with_projects")
    unread = set() if shares_budget else {"design", "lanes"} - {command}
    return {name: value for name, value in keys.items() if name not in unread}


def differing_files(first: Keys, second: Keys) -> list[str]:
    """The names of the files that both results read, but not alike. The first is the study."""
    return sorted(_unmatched_names(first, second) & _unmatched_names(second, first))


def _unmatched_names(result: Keys, other: Keys) -> set[str]:
    known = {pair for file in other["inputs"][1:] for pair in _named_digests(file)}
    files = map(_named_digests, result["inputs"][1:])
    return {name for pairs in files if known.isdisjoint(pairs) for name, _ in pairs}


def _named_digests(file: Keys) -> list[tuple[str, str]]:
    name = PureWindowsPath(file["path"]).name
    return [(name, file[key]) for key in ("sha256", "data_sha256") if key in file]


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _flat(each, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(each, dict) for each in value):
        for number, each in enumerate(value, 1):
            yield from _flat(each, f"{key}[{number}]")
    elif value != []:
        yield key, value
