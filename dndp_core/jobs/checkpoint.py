"""Resuming a design from the checkpoint in its output folder, if that is of the same study."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from dndp_core.city.city import City
from dndp_core.design.evaluation.journal import Journal
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.output.checkpoint import CHECKPOINT, CheckpointWriter, read_checkpoint
from dndp_core.model.errors import InputError, listing
from dndp_core.version import __version__

# Keys that change how long a run goes on, or where, and not what it asks.
_MANNER = {"time_limit", "max_equilibria", "threads", "scheduler", "restart"}
_STOPPED = {"kind": "stopped"}


class Checkpoint:
    """Without a folder, it keeps nothing."""

    def __init__(self, folder: Path | None, command: str, facts: Mapping[str, Any]) -> None:
        self._folder, self._command, self._facts = folder, command, facts
        self._writer: CheckpointWriter | None = None

    def open(self, city: City, diagnostics: Diagnostics) -> Journal:
        """Raises InputError if a killed run has left the work of another study there."""
        if self._folder is None:
            return Journal()
        path, header = self._folder / CHECKPOINT, self._header(city)
        entries = [] if city.study.keys.solver.restart else read_checkpoint(path)
        if entries:
            renamed = city.projects.former_names
            entries[0]["options"] = [renamed.get(each, each) for each in entries[0]["options"]]
        if entries and (changes := list(_changes(entries[0], header))):
            problem = f"it was made before a change to {listing(changes)}"
            # A run that was stopped in good order has given its result, so nothing is lost.
            if entries[-1] != _STOPPED:
                cure = "Undo the change to resume, or use another output folder, or start anew "
                cure += "with --restart or by deleting this file."
                raise InputError(path, "", f"this checkpoint cannot be used: {problem}", cure)
            diagnostics.warn(path, "", f"this checkpoint was not used: {problem}")
            entries = []
        if entries and entries[0]["version"] == "0.1.0" and _is_valued_anew(city):
            problem = "its plans are solved again, as release 0.1.0 could misjudge this study"
            diagnostics.warn(path, "", problem)
            entries = []
        self._writer = CheckpointWriter(path, header, is_continued=bool(entries))
        return Journal((each for each in entries[1:] if each != _STOPPED), self._writer.add)

    def warn_of_failure(self, diagnostics: Diagnostics) -> None:
        if self._writer and self._writer.failure:
            problem = f"the checkpoint could not be written ({self._writer.failure})"
            diagnostics.warn(self._writer.path, "", problem, "The result is not affected.")

    def finish(self, was_cancelled: bool) -> None:
        """Once the run has given its answer."""
        if self._writer and was_cancelled:
            self._writer.add([_STOPPED])
        elif self._writer:
            self._writer.remove()

    def close(self) -> None:
        if self._writer:
            self._writer.close()

    def _header(self, city: City) -> dict[str, Any]:
        """A study file is known by its keys, so that its comments and limits may be edited."""
        is_study_file = city.study.path != city.table.path
        inputs = self._facts["inputs"][is_study_file:]
        candidates = city.projects.candidates
        header = {
            "version": __version__,
            "command": self._command,
            "inputs": [(Path(each["path"]).name, each["sha256"]) for each in inputs],
            "data": [each.get("data_sha256") for each in inputs],
            "settings": dict(_flat(self._facts["settings"])),
            "options": [candidates.projects[p].label(c) for p, c, _ in candidates.options()],
        }
        return dict(json.loads(json.dumps(header)))


def _is_valued_anew(city: City) -> bool:
    """Release 0.1.0 ignored turns, left ties to chance, and misread queues and timetables."""
    keys = city.study.keys
    has_limits = bool(keys.design.limit or keys.lanes.limit)
    has_ties = has_limits or keys.solver.capacitated or city.network.bias.any()
    return bool(has_ties or keys.transit.timetable or city.base.turns.listed)


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif key not in _MANNER:
            yield prefix + key, value


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    if old["command"] != new["command"]:
        yield "the command"
    before = list(old["inputs"])
    # A database may have other bytes and the same data. Release 0.1.0 knew the bytes only.
    for place, (then, now) in enumerate(zip(old.get("data", ()), new["data"], strict=False)):
        if then is not None and then == now:
            before[place] = new["inputs"][place]
    if before != new["inputs"]:
        yield from [each[0] for each in new["inputs"] if each not in before] or ["the files"]
    keys = sorted(old["settings"].keys() | new["settings"].keys())
    yield from (key for key in keys if old["settings"].get(key) != new["settings"].get(key))
    if old["options"] != new["options"]:
        yield "the list of candidates"
