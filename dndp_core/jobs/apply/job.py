"""Making the copy, whole or not at all."""

import sqlite3
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomlkit

from dndp_core.city.response import read_response
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.aequilibrae_project import DATABASE
from dndp_core.io.network.timetable import DATABASE as TIMETABLE
from dndp_core.io.output.folder import require_empty_folder
from dndp_core.io.text.study_text import read_study_text
from dndp_core.jobs.apply.bus_routes import move_buses
from dndp_core.jobs.apply.chosen import Chosen, chosen_links
from dndp_core.jobs.apply.junction_writer import add_nodes, split_links, split_warnings
from dndp_core.jobs.apply.link_writer import LinkWriter
from dndp_core.jobs.apply.listed_plan import Wanted
from dndp_core.jobs.apply.project_copy import ProjectCopy
from dndp_core.jobs.apply.spatial_database import editing
from dndp_core.jobs.apply.turn_writer import TURN_FILE, write_turns
from dndp_core.model.errors import OutputError


class Applied(dict[str, Any]):
    def __str__(self) -> str:
        done = f"Wrote the project and its study.toml to {self['project']}."
        return "\n".join([done, *(f"Warning: {text}" for text in self["warnings"])])


def apply_plan(study: Path, result: Path, out: Path, which: Wanted) -> Applied:
    require_empty_folder(out)
    chosen = chosen_links(study, result, which)
    copy = _project_copy(chosen)
    copy.refuse_within(out)
    try:
        warnings = _turn_warnings(chosen) + split_warnings(chosen)
        warnings += _bus_time_warnings(chosen) + _demand_warnings(chosen)
        if chosen.breaks:
            warnings.append(f"This plan is not allowed. It breaks: {'; '.join(chosen.breaks)}.")
        out.absolute().parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".dndp-", dir=out.absolute().parent) as staging:
            folder = Path(staging, "project")
            copy.write(folder)
            _build_plan(folder, chosen)
            warnings = copy.warnings(out, written=folder) + warnings
            if out.exists():
                out.rmdir()
            folder.rename(out)
    except (OSError, sqlite3.Error) as error:
        raise OutputError(f"{out}: the project cannot be written ({error}).") from error
    return Applied(project=str(out.absolute()), warnings=warnings)


def _project_copy(chosen: Chosen) -> ProjectCopy:
    study = chosen.city.study
    timetable = study.file(named) if (named := study.keys.transit.timetable) else None
    if timetable and timetable.is_dir():
        timetable /= TIMETABLE
    project = study.file(study.keys.network.project or "")
    return ProjectCopy(project, chosen.city.table.path, timetable)


def _build_plan(folder: Path, chosen: Chosen) -> None:
    with editing(folder / DATABASE) as database:
        writer = LinkWriter(database, chosen.city)
        add_nodes(database, chosen)
        writer.write(chosen.links, chosen.lane_counts, chosen.painted)
        pieces = split_links(database, writer, chosen)
    if (folder / TIMETABLE).exists():
        with editing(folder / TIMETABLE) as database:
            move_buses(database, writer.bus_links, pieces)
    if _has_turn_file(chosen):
        write_turns(folder / TURN_FILE, chosen)
    (folder / "study.toml").write_text(_study_of_copy(chosen), encoding="utf-8")


def _has_turn_file(chosen: Chosen) -> bool:
    return _changes_turns(chosen) or bool(chosen.city.base.turns.paths)


def _changes_turns(chosen: Chosen) -> bool:
    """A new junction changes the nodes by which today's turns are named."""
    return bool(chosen.turn_changes or (chosen.junctions and chosen.turns_today))


def _turn_warnings(chosen: Chosen) -> list[str]:
    if not _changes_turns(chosen):
        return []
    return [f"The plan's turns are in {TURN_FILE}, and not in the project's database."]


def _bus_time_warnings(chosen: Chosen) -> list[str]:
    if not chosen.city.base.observed:
        return []
    return [
        "The copy's study has no [bus_times], as they were observed without the plan. Its traffic "
        "is the plan's, but its buses take the modelled times, so its passengers' time differs."
    ]


def _demand_warnings(chosen: Chosen) -> list[str]:
    if read_response(chosen.city, "design", None) is None:
        return []
    return [
        "The copy has today's matrices, without the trips that the plan adds, ends or moves to the "
        "bus. Assigning it gives the plan under fixed demand."
    ]


def _study_of_copy(chosen: Chosen) -> str:
    """The same model on the new network, with no question and nothing observed on the old one."""
    study = chosen.city.study
    keys: Any = tomlkit.parse(read_study_text(study.path, Diagnostics()))
    if _has_turn_file(chosen):
        keys["network"]["turns"] = TURN_FILE
        keys["network"]["u_turns"] = chosen.city.base.turns.allows_u_turns
    if "project_scenario" in keys["network"]:
        keys["network"]["project_scenario"] = "root"
    keys["network"]["project"] = "."
    for name in ("design", "lanes", "counts", "zones", "bus_times"):
        keys.pop(name, None)
    transit, scenarios = keys.get("transit", {}), keys.get("scenario", [])
    for scenario in scenarios:
        scenario.pop("bus_times", None)
    if "timetable" in transit:
        transit["timetable"] = TIMETABLE
    demands = [each for scenario in scenarios for each in scenario.get("demand", {}).values()]
    demands += [scenario.get("transit_demand", {}) for scenario in scenarios]
    for table in (*keys["class"], transit, *demands):
        if "matrix" in table:
            table["matrix"] = study.file(str(table["matrix"])).absolute().as_posix()
    return tomlkit.dumps(keys)
