"""As on macOS. `make test-mac-libraries` does the same in an environment that really lacks it."""

import json
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, distribution
from zipfile import ZipFile

import pytest
from command_line import dndp
from pytest import approx

from dndp_core import run_assignment
from dndp_core.jobs.example import coquimbo

PLAN_AND_APPLY = """
import importlib.metadata, sys
from pathlib import Path

sys.modules.update(dict.fromkeys(["aequilibrae", "pandas", "geopandas", "pyarrow", "requests"]))
found = importlib.metadata.distribution
importlib.metadata.distribution = lambda name: found("absent" if name == "aequilibrae" else name)

from dndp_core import run_design
from dndp_core.jobs.apply.job import apply_plan

study, out = map(Path, sys.argv[1:])
run_design(study, out=out, must_build=["Mill Bridge"], method="greedy", max_equilibria=8)
apply_plan(study, out / "result.json", out / "copy", 1)
"""


def test_a_timetable_study_is_solved_and_applied(sample, tmp_path):
    command = [sys.executable, "-c", PLAN_AND_APPLY, sample / "timetable.toml", tmp_path]
    subprocess.run(command, check=True)
    result = json.loads((tmp_path / "result.json").read_text("utf-8"))
    assert result["versions"]["aequilibrae"] is None
    assigned = run_assignment(tmp_path / "copy/study.toml", gap=1e-10)
    assert assigned["road_travel_time"] == approx(result["road_travel_time"], rel=1e-5)


def test_the_example_says_how_to_get_its_data(tmp_path, monkeypatch):
    monkeypatch.setattr(coquimbo, "distribution", lambda _: distribution("absent"))
    (tmp_path / "a.whl").write_text("no archive")
    for flags in ((), ("--wheel", tmp_path / "a.whl")):
        run = dndp("example", "coquimbo", tmp_path / "city", *flags)
        assert (run.exit_code, "pip download" in run.stderr) == (2, True)
        assert not (tmp_path / "city").exists()


def test_the_example_reads_its_data_from_a_wheel(tmp_path):
    name = "aequilibrae/reference_files/coquimbo.zip"
    try:
        data = distribution("aequilibrae").locate_file(name)
    except PackageNotFoundError:
        pytest.skip("the wheel is made from an installed AequilibraE")
    with ZipFile(tmp_path / "a.whl", "w") as wheel:
        wheel.write(data, name)
    assert coquimbo._project_archive(tmp_path / "a.whl") == data.read_bytes()
