"""The buses that the engine takes from a timetable are those of AequilibraE's preload."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from aequilibrae import Project

INCLUSIONS = ("start", "end", "midpoint", "any")
PERIODS = {("07:30", "08:30"): (27_000, 30_600), ("06:30", "08:17:30"): (23_400, 29_850)}

WRITE_COQUIMBO = """
import sys
from pathlib import Path
from dndp_core.jobs.example.coquimbo import write_coquimbo

write_coquimbo(Path(sys.argv[1]))
"""

PRINT_BUSES = """
import json, sys
from pathlib import Path
from dndp_core.io.network.aequilibrae_project import read_project
from dndp_core.city.geography import Geography
from dndp_core.study.schema import ScenarioSection, StudyFile
from dndp_core.study.study_file import Study
from dndp_core.city.transit.service import read_service

folder = Path(sys.argv[1])
table = read_project(folder)
rows, directions = table.directed
keys = {"format": 1, "network": {"project": ".", "time": "travel_time"}}
keys["class"] = [{"name": "car", "matrix": "unused.omx"}]
for period, inclusion in json.loads(sys.argv[2]):
    keys["transit"] = {"timetable": ".", "period": period, "inclusion": inclusion}
    study = Study(folder / "study.toml", StudyFile.model_validate(keys), {})
    buses = read_service(study, table, Geography(table), ScenarioSection(name="a")).buses
    columns = table.link_id[rows], directions, buses
    print(json.dumps(sorted(zip(*(column[buses > 0].tolist() for column in columns)))))
"""


def run_in_engine(repository, code, *arguments):
    default = ".venv/Scripts/python.exe" if sys.platform == "win32" else ".venv/bin/python"
    command = [os.environ.get("DNDP_ENGINE_PYTHON", repository / default), "-c", code, *arguments]
    return subprocess.run(command, cwd=repository, check=True, stdout=subprocess.PIPE).stdout


@pytest.fixture(scope="module", params=["coquimbo", "sample"])
def folder(request, repository, sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("buses") / "project"
    if request.param == "sample":
        return shutil.copytree(sample, folder)
    run_in_engine(repository, WRITE_COQUIMBO, folder)
    return folder


@pytest.fixture(scope="module")
def project(folder):
    project = Project.from_path(folder)
    yield project
    project.close()


def test_buses_equal_the_preload(repository, folder, project):
    cases = [(period, inclusion) for period in PERIODS for inclusion in INCLUSIONS]

    lines = run_in_engine(repository, PRINT_BUSES, folder, json.dumps(cases)).splitlines()

    for (period, inclusion), line in zip(cases, lines, strict=True):
        preload = project.transit.build_pt_preload(*PERIODS[period], inclusion)
        assert len(preload) > 200
        assert json.loads(line) == sorted(preload.to_numpy().tolist())


def test_aequilibrae_finds_the_demand_and_the_stops(project):
    demand = project.matrices.get_matrix("demand")

    assert {"cars", "transit"} <= set(demand.names)
    assert len(project.transit.get_table("stops")) > 50
    demand.close()
