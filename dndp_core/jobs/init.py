"""`init`: a first study for an AequilibraE project, guessed from what is in it, and then tried."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit

from dndp_core.io.network import timetable
from dndp_core.io.network.aequilibrae_project import matrix_records, read_project
from dndp_core.io.output.folder import write_files
from dndp_core.jobs.guessing.cores import Core, find_cores
from dndp_core.jobs.guessing.demand import DemandGuess
from dndp_core.jobs.guessing.fields import filled_shares, guess_fields
from dndp_core.jobs.guessing.notes import Notes
from dndp_core.jobs.guessing.timetable import busiest_hour
from dndp_core.jobs.guessing.trial import tried_and_mended
from dndp_core.model.errors import InputError
from dndp_core.results.words.plain_text import paragraphs
from dndp_core.study.schema import STUDY_FORMAT

_CAUTION = "Fields, matrices and PCEs were guessed: check them."

Keys = dict[str, Any]
Namer = Callable[[Path], str]


class Guess(dict[str, Any]):
    def __str__(self) -> str:
        return tomlkit.dumps(self["study"]) + "\n" + paragraphs("\n".join(self["warnings"]))


def guess_study(project: Path, out: Path | None) -> Guess:
    """Paths are relative to `out`, or absolute if nothing is written."""
    if out is not None and out.exists():
        raise InputError(out, "", "this file exists", "Name a new one.")
    table, notes = read_project(project), Notes()
    folder, shares, cores = table.path.parent, filled_shares(table), find_cores(table)

    def name_of(path: Path) -> str:
        return relative_name(path, out.parent) if out else path.absolute().as_posix()

    if out is not None:
        # The trial follows ".." from there. If it cannot be made, writing will say so.
        with suppress(OSError):
            out.parent.mkdir(parents=True, exist_ok=True)
    network, buses = guess_fields(shares, notes)
    demand = DemandGuess(table, matrix_records(table.path), notes)
    study: Keys = {"format": STUDY_FORMAT, "network": {"project": name_of(folder), **network}}
    study["class"] = _classes(demand, demand.choose(cores), name_of)
    study["transit"] = _transit(folder / timetable.DATABASE, buses, demand, name_of, notes)
    problems = list(_missing(study)) or _trial(out or folder / "study.toml", study, notes)
    for candidates in sorted(folder.glob("candidates.*"), key=_is_side_file)[:1]:
        study["design"] = {"candidates": name_of(candidates), "budget": "50%"}
    remarks = [_CAUTION, *(f"Assumed: {each}" for each in notes.assumed)]
    remarks += [f"Passed over: {each}" for each in notes.passed_over]
    if out is not None:
        comment = "".join(f"# {line}\n" for line in paragraphs("\n".join(remarks)).splitlines())
        write_files(out.parent, {out.name: comment + tomlkit.dumps(study)}, {})
    matrices: dict[str, list[str]] = {}
    for core in cores:
        matrices.setdefault(name_of(core.path), []).append(core.name)
    modes = sorted(set("".join(table.modes or ())))
    found = {"fields": list(shares), "modes": modes, "matrices": matrices}
    return Guess(study=study, **found, **vars(notes), warnings=remarks + problems)


def relative_name(path: Path, folder: Path) -> str:
    """Absolute only on another drive, to which Windows has no relative path."""
    try:
        name = os.path.relpath(path, folder)
        # From a linked folder, ".." leads to the parent of the link's target.
        if (folder / name).resolve() != path.resolve():
            name = os.path.relpath(path.resolve(), folder.resolve())
    except ValueError:
        return path.absolute().as_posix()
    return Path(name).as_posix()


def _classes(demand: DemandGuess, cores: list[Core], name_of: Namer) -> list[Keys]:
    """A class is named after its core, or after its file where that tells it from the others."""
    names = [core.name for core in cores]
    if len(cores) == 1 and not demand.vehicle_of(cores[0]):
        names = ["car"]
    if len(set(names)) < len(names):
        names = [f"{core.path.stem} {core.name}" for core in cores]
    return [
        {
            "name": name,
            **demand.class_keys(core, name),
            "matrix": name_of(core.path),
            "core": core.name,
        }
        for core, name in zip(cores, names, strict=True)
    ] or [{"name": "car", **demand.class_keys(None, "car")}]


def _transit(path: Path, buses: Keys, demand: DemandGuess, name_of: Namer, notes: Notes) -> Keys:
    hour, riders = busiest_hour(path, demand.period), demand.transit
    if hour and buses:
        notes.passed_over.append(f"{path.name} (a timetable), for the links' fields of buses.")
    if riders and (buses or not hour):
        notes.passed_over.append(f"{riders} (transit trips, which need a timetable).")
    if buses or not hour:
        return buses
    notes.assumed.append(f"The demand is for the timetable's busiest hour, from {hour[0]}.")
    matrix = {"matrix": name_of(riders.path), "core": riders.name} if riders else {}
    return {"timetable": name_of(path), "period": hour, **matrix}


def _missing(study: Keys) -> Iterator[str]:
    if not {"time", "speed"} & study["network"].keys():
        yield "No field of times or speeds was found."
    if "matrix" not in study["class"][0]:
        yield "No OMX or AEM matrix of road trips was found in the folder 'matrices'."


def _trial(path: Path, study: Keys, notes: Notes) -> list[str]:
    found = tried_and_mended(path, study, notes)
    return [
        *(f"The study cannot be run yet. {each}" for each in found.errors),
        *found.warning_texts(),
    ]


def _is_side_file(path: Path) -> tuple[bool, Path]:
    """A shapefile has several files, and an open GeoPackage too."""
    return path.suffix.lower() not in (".gpkg", ".shp", ".csv", ".xlsx", ".geojson"), path
