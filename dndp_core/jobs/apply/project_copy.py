"""Copying all that belongs to an AequilibraE project, and naming what is left behind."""

import shutil
from pathlib import Path

from dndp_core.io.network.aequilibrae_project import DATABASE
from dndp_core.io.network.spatialite import copy_database
from dndp_core.io.network.timetable import DATABASE as TIMETABLE
from dndp_core.model.errors import InputError, listing

_RESULTS, _SCENARIOS, _RUN = "results_database.sqlite", "scenarios", "run"
_PARTS = (TIMETABLE, _RESULTS, "parameters.yml", "matrices", _SCENARIOS, _RUN)
# A database's copy has their contents already, and Python writes its cache anew.
_side_files = shutil.ignore_patterns(
    "*.sqlite-wal", "*.sqlite-shm", "*.sqlite-journal", "__pycache__"
)


class ProjectCopy:
    """`database` is the project's own or a scenario's. Either becomes the root of the copy."""

    def __init__(self, project: Path, database: Path, timetable: Path | None) -> None:
        self._root = project if project.is_dir() else project.parent
        self._folder = database.parent
        # Scenarios share the root's procedures.
        paths = {name: self._folder / name for name in _PARTS} | {_RUN: self._root / _RUN}
        paths |= {DATABASE: database} | ({TIMETABLE: timetable} if timetable else {})
        self._sources = {name: path for name, path in paths.items() if path.exists()}

    def refuse_within(self, out: Path) -> None:
        for source in self._sources.values():
            if out.resolve().is_relative_to(source.resolve()):
                problem = f"this lies within the project's {source.name}, which is to be copied"
                raise InputError(out, "", problem, "Name a folder outside it.")

    def write(self, target: Path) -> None:
        (target / "matrices").mkdir(parents=True)
        for name, source in self._sources.items():
            _copy(source, target / name)

    def warnings(self, out: Path, written: Path) -> list[str]:
        """`written` holds the finished copy, which is about to become `out`."""
        notes = []
        if self._folder != self._root:
            notes.append(
                f"The scenario '{self._folder.name}' is the root of the copy. "
                f"The project's own root and its other scenarios stay in {self._root}."
            )
        elif _SCENARIOS in self._sources:
            notes.append("The plan is built in the root alone. The other scenarios are as before.")
        if _RESULTS in self._sources:
            notes.append(f"The results in the copy's {_RESULTS} are from before the plan.")
        taken = {path.resolve() for path in (*self._sources.values(), out, written.parent)}
        others = (each.name for each in self._folder.iterdir() if each.resolve() not in taken)
        left = sorted(n for n in others if not ((written / n).exists() or _side_files("", [n])))
        if left:
            notes.append(f"Not copied from {self._folder}: {listing(left, most=30)}.")
        return notes


def _copy(source: Path, target: Path) -> None:
    """Without permissions, so that the copy of a read-only project can be edited."""
    if source.is_dir():
        target.mkdir(exist_ok=True)
        for entry in source.iterdir():
            if not _side_files("", [entry.name]):
                _copy(entry, target / entry.name)
    elif target.suffix == ".sqlite":
        copy_database(source, target)
    else:
        shutil.copyfile(source, target)
