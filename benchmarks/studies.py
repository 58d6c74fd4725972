"""The cities of the benchmarks as study files, with generated candidates if wanted."""

import json
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomlkit

from benchmarks.candidates import write_candidates
from benchmarks.data import data_file
from benchmarks.region import write_region
from dndp_core import run_assignment
from dndp_core.city.base_case_reader import read_base_case
from dndp_core.city.city import City
from dndp_core.city.design_problem import pose_design
from dndp_core.city.inspection import inspect_city
from dndp_core.design.problem import DesignProblem
from dndp_core.design.settings import DesignSettings
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.jobs.example.coquimbo import write_coquimbo
from dndp_core.study.study_file import read_study

CITIES = ("Winnipeg", "ChicagoSketch", "berlin-center", "coquimbo")


@cache
def _scratch() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="dndp-benchmark-")


@cache
def city_study(name: str) -> Path:
    """`name` is a TNTP network's, `region-ZONES`, or `coquimbo`, whose buses are left out."""
    folder = Path(_scratch().name, name)
    folder.mkdir()
    if name.startswith("region-"):
        return write_region(folder, int(name.removeprefix("region-")))
    if name == "coquimbo":
        keys = tomlkit.parse(write_coquimbo(folder).read_text())
        text = tomlkit.dumps({key: keys[key] for key in ("format", "network", "class")})
    else:
        net, trips = (json.dumps(str(data_file(f"tntp/{name}_{k}.tntp"))) for k in ("net", "trips"))
        text = f'format = 1\n[network]\ntntp = {net}\n[[class]]\nname = "car"\nmatrix = {trips}\n'
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def read_city(
    study: Path,
    command: str = "assign",
    settings: dict[str, Any] | None = None,
    trips: Path | None = None,
) -> City:
    diagnostics = Diagnostics()
    base = read_base_case(read_study(study, trips, settings or {}), diagnostics)
    return inspect_city(base, command, diagnostics, will_solve=True)


def read_problem(
    study: Path, settings: dict[str, Any], trips: Path | None = None
) -> tuple[DesignProblem, DesignSettings]:
    return pose_design(read_city(study, "design", settings, trips), "design", Diagnostics())


def design_keys(study: Path, count: int, seed: int) -> dict[str, Any]:
    """Settings that give the study so many projects, and half the money for them all."""
    folders = {scale: study.with_name(f"flows-{scale}") for scale in (1, 0)}
    for scale, folder in folders.items():
        if not folder.exists():
            run_assignment(study, demand_scale=scale, out=folder)
    path = study.with_name(f"projects-{count}-{seed}.csv")
    flows, empty_flows = (folder / "results.gpkg" for folder in folders.values())
    write_candidates(path, flows, empty_flows, count, seed, study.parent.name != "coquimbo")
    return {"design": {"candidates": path.name, "budget": "50%"}}
