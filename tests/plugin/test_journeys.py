"""Whole sittings in QGIS's real window. They take minutes: `make test-journeys` runs them."""

import hashlib
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from desktop_support import in_real_window
from plugin_support import ENGINE_PYTHON, REPOSITORY

pytestmark = pytest.mark.long


def dndp(*arguments):
    command = [ENGINE_PYTHON, "-m", "dndp_core", *arguments]
    return subprocess.run(command, check=True, capture_output=True).stdout


def sioux_falls(folder):
    source = Path(os.environ.get("DNDP_DATA", REPOSITORY.parent / "shared"), "cases/sioux_falls")
    if not source.is_dir():
        pytest.skip("DNDP_DATA has no Sioux Falls")
    shutil.copytree(source, folder, copy_function=shutil.copyfile)


def coquimbo(folder):
    dndp("example", "coquimbo", folder)


def hashes(folder):
    files = (each for each in folder.rglob("*") if each.is_file())
    return {each: hashlib.sha256(each.read_bytes()).hexdigest() for each in files}


@pytest.mark.parametrize("write_model", [sioux_falls, coquimbo])
def test_a_study_from_its_model_to_a_print_over_two_sittings(write_model, plugin_zip, tmp_path):
    model, folder = tmp_path / "model", tmp_path / "My study"
    write_model(model)
    folder.mkdir()
    before, reports = hashes(model), []
    request = {"zip": plugin_zip, "model": model, "pictures": tmp_path}
    request = {key: str(value) for key, value in request.items()} | {"study": str(folder)}
    for sitting in ("first", "second"):
        reports.append(in_real_window("journey_driver.py", tmp_path, sitting=sitting, **request))
        assert "error" not in reports[-1], reports[-1]["error"]

    assert reports[0]["npv"] == reports[1]["npv"] > 0
    assert hashes(model) == before
    assert (folder / "map.pdf").read_bytes().startswith(b"%PDF")
    built = json.loads(dndp("assign", folder / "built/study.toml", "--json"))
    assert built["scenarios"][0]["total_travel_time"] == pytest.approx(reports[1]["after"], 1e-5)


def test_the_pictures_are_of_the_samples_proven_answer(plugin_zip, tmp_path):
    pictures = os.environ.get("DNDP_SCREENSHOTS", str(tmp_path))
    report = in_real_window("pictures_driver.py", tmp_path, zip=str(plugin_zip), pictures=pictures)
    assert "error" not in report, report["error"]
    readme = (REPOSITORY / "README.md").read_text("utf-8")
    assert report["status"] == "optimal"
    assert f"Build {len(report['selected'])} projects" in readme
    assert all(f"  {name}: " in readme for name in report["selected"])
