"""Making the copy, whole or not at all."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomlkit

from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.aequilibrae_project import DATABASE
from dndp_core.io.network.spatialite import copy_database
from dndp_core.io.network.timetable import DATABASE as TIMETABLE
from dndp_core.io.output.folder import require_empty_folder
from dndp_core.io.text.study_text import read_study_text
from dndp_core.jobs.apply.chosen import Chosen, chosen_links
from dndp_core.jobs.apply.link_writer import LinkWriter
from dndp_core.model.errors import OutputError
from dndp_core.study.study_file import Study


class Applied(dict[str, Any]):
    def __str__(self) -> str:
        return f"Wrote the project and its study.toml to {self['project']}."


def apply_plan(study: Path, result: Path, out: Path, rank: int) -> Applied:
    require_empty_folder(out)
    chosen = chosen_links(study, result, rank)
    try:
        out.absolute().parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".dndp-", dir=out.absolute().parent) as staging:
            _fill(Path(staging, "project"), chosen)
            if out.exists():
                out.rmdir()
            Path(staging, "project").rename(out)
    except (OSError, sqlite3.Error) as error:
        raise OutputError(f"{out}: the project cannot be written ({error}).") from error
    return Applied(project=str(out.absolute()), warnings=[])


def _fill(folder: Path, chosen: Chosen) -> None:
    study, source = chosen.city.study, chosen.city.table.path
    (folder / "matrices").mkdir(parents=True)
    for path in (*source.parent.glob("parameters.yml"), *source.parent.glob("matrices/*.*")):
        shutil.copyfile(path, folder / path.relative_to(source.parent))
    copy_database(source, folder / DATABASE)
    with closing(_with_spatialite(folder / DATABASE)) as database, database:
        writer = LinkWriter(database, chosen.city)
        writer.write(chosen.links, chosen.lane_counts, chosen.painted)
    named = study.keys.transit.timetable
    if (timetable := study.file(named) if named else source.with_name(TIMETABLE)).exists():
        copy_database(timetable, folder / TIMETABLE)
        with closing(_with_spatialite(folder / TIMETABLE)) as database, database:
            moves = [(new, *old) for old, new in writer.bus_links.items()]
            database.executemany(
                "UPDATE pattern_mapping SET link = ? WHERE link = ? AND dir = ?", moves
            )
    (folder / "study.toml").write_text(_study_of_copy(study), encoding="utf-8")


def _with_spatialite(path: Path) -> sqlite3.Connection:
    try:
        from aequilibrae.utils.spatialite_utils import connect_spatialite

        database: sqlite3.Connection = connect_spatialite(path)
    except (AttributeError, ImportError, OSError, RuntimeError, sqlite3.Error) as error:
        raise OutputError(
            f"The engine's Python cannot load SpatiaLite ({error}), which editing a project needs. "
            "Install SpatiaLite (on Debian and Ubuntu: libsqlite3-mod-spatialite), and install the "
            "engine with a Python that can load SQLite extensions, such as the system's or conda's."
        ) from None
    return database


def _study_of_copy(study: Study) -> str:
    """The same model on the new network, with no question."""
    keys: Any = tomlkit.parse(read_study_text(study.path, Diagnostics()))
    keys["network"].pop("project_scenario", None)
    keys["network"]["project"] = "."
    for name in ("design", "lanes"):
        keys.pop(name, None)
    transit, scenarios = keys.get("transit", {}), keys.get("scenario", [])
    if "timetable" in transit:
        transit["timetable"] = TIMETABLE
    demands = [each for scenario in scenarios for each in scenario.get("demand", {}).values()]
    demands += [scenario.get("transit_demand", {}) for scenario in scenarios]
    for table in (*keys["class"], transit, *demands):
        if "matrix" in table:
            table["matrix"] = study.file(str(table["matrix"])).absolute().as_posix()
    return tomlkit.dumps(keys)
