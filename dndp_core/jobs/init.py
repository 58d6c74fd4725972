"""`init`: a first study for an AequilibraE project, guessed from the names in it."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from dndp_core.io.matrices.omx import list_cores
from dndp_core.io.network.aequilibrae_project import read_project
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.output.folder import write_files
from dndp_core.model.errors import InputError
from dndp_core.results.words.plain_text import paragraphs
from dndp_core.study.schema import STUDY_FORMAT

_FIELDS = {
    "time": ("free_flow_time", "fftime", "travel_time", "time"),
    "speed": ("free_flow_speed", "speed"),
    "capacity": ("capacity", "cap"),
    "lanes": ("lanes",),
    "alpha": ("b", "alpha"),
    "beta": ("power", "beta"),
    "background": ("bus_pce", "preload"),
    "passengers": ("bus_pax", "passengers"),
}
# A word in a core's name, AequilibraE's usual letter for that mode, and a usual PCE.
_VEHICLES = (("truck", "T", 2.0), ("motorc", "M", 0.4), ("car", "c", 1.0), ("auto", "c", 1.0))
_CAUTION = "Fields, matrices and PCEs were guessed from their names: check them."


class Guess(dict[str, Any]):
    def __str__(self) -> str:
        return tomlkit.dumps(self["study"]) + "\n" + paragraphs("\n".join(self["warnings"]))


def guess_study(project: Path, out: Path | None) -> Guess:
    """Paths are relative to `out`, or absolute if nothing is written."""
    if out is not None and out.exists():
        raise InputError(out, "", "this file exists", "Name a new one.")
    table = read_project(project)
    folder, fields, modes = (
        table.path.parent,
        _numeric_fields(table),
        sorted(set("".join(table.modes or ()))),
    )

    def place(path: Path) -> str:
        is_inside = out and path.absolute().is_relative_to(out.absolute().parent)
        return Path(
            os.path.relpath(path, out.parent) if out and is_inside else path.absolute()
        ).as_posix()

    found = {key: next((n for n in names if n in fields), None) for key, names in _FIELDS.items()}
    found["speed"] = None if found["time"] else found["speed"]

    def guessed(*keys: str) -> dict[str, Any]:
        return {key: found[key] for key in keys if found[key]}

    matrices = {place(path): list_cores(path) for path in sorted(folder.glob("matrices/*.omx"))}
    network = {"project": place(folder), **guessed("time", "speed", "capacity", "lanes")}
    network["delay"] = {"function": "bpr", **guessed("alpha", "beta")}
    study: dict[str, Any] = {"format": STUDY_FORMAT, "network": network}
    study |= {"class": _classes(matrices, modes), "transit": guessed("background", "passengers")}
    for candidates in sorted(folder.glob("candidates.*"))[:1]:
        study["design"] = {"candidates": place(candidates), "budget": "50%"}
    warnings = [_CAUTION, *_doubts(table, study)]
    if out is not None:
        write_files(out.parent, {out.name: f"# {_CAUTION}\n{tomlkit.dumps(study)}"}, {})
    return Guess(study=study, fields=fields, modes=modes, matrices=matrices, warnings=warnings)


def _numeric_fields(table: LinkTable) -> list[str]:
    """Those with a number in them."""
    names = {name.removesuffix("_ab").removesuffix("_ba") for name in table.columns}
    fields = []
    for name in sorted(names - {"ogc_fid", "link_id", "a_node", "b_node", "direction"}):
        try:
            fields += [name] * bool(np.isfinite(table.values(name, "")).any())
        except (InputError, TypeError):
            continue
    return fields


def _classes(matrices: dict[str, list[str]], modes: list[str]) -> list[dict[str, Any]]:
    """From the matrix with the most cores that are named after vehicles."""

    def named(path: str) -> list[dict[str, Any]]:
        return [
            {"name": core, "mode": mode, "matrix": path, "core": core, "pce": pce}
            for core in matrices[path]
            for _, mode, pce in [each for each in _VEHICLES if each[0] in core.lower()][:1]
            if mode in modes
        ]

    classes = max(map(named, matrices), key=len, default=[])
    car = {"name": "car", "mode": "c" if "c" in modes or not modes else modes[0]}
    first = [car | {"matrix": path, "core": cores[0]} for path, cores in matrices.items() if cores]
    return classes or first[:1] or [car]


def _doubts(table: LinkTable, study: dict[str, Any]) -> Iterable[str]:
    if not {"time", "speed"} & study["network"].keys():
        yield "No field of times or speeds was found."
    if "matrix" not in study["class"][0]:
        yield "No OMX matrix was found in the folder 'matrices'."
    if not study["transit"] and table.path.with_name("public_transport.sqlite").exists():
        yield "The project may have a timetable; name it and its period under [transit] to use it."
