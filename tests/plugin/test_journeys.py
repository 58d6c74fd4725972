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
from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsVectorFileWriter, QgsVectorLayer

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


def write_300_widenings(model, path):
    links = QgsVectorLayer(f"{model}/project_database.sqlite|layername=links")
    main_roads = list(links.getFeatures("link_type IN ('primary', 'secondary', 'trunk')"))
    fields = "field=project:string&field=action:string&field=link_id:long"
    fields += "&field=capacity:double&field=cost:double"
    layer = QgsVectorLayer(f"LineString?crs=EPSG:4326&{fields}", "candidates", "memory")
    for number, link in enumerate(main_roads[:1200]):
        row = QgsFeature(layer.fields())
        row.setAttributes([f"Street {number // 4}", "change", link["link_id"], 9000.0, 1.0])
        row.setGeometry(link.geometry())
        layer.dataProvider().addFeatures([row])
    options = QgsVectorFileWriter.SaveVectorOptions()
    context = QgsCoordinateTransformContext()
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, options)


def test_twenty_thousand_links_and_300_projects(plugin_zip, tmp_path, capsys):
    """The pauses are printed for the manual, and never judged."""
    coquimbo(model := tmp_path / "model")
    write_300_widenings(model, model / "many.gpkg")
    dndp("init", model, "--out", study := model / "many.toml")
    keys = study.read_text("utf-8").partition("[design]")[0]
    design = 'candidates = "many.gpkg"\nbudget = "5%"\nbest_plans = 2\nmax_equilibria = 12'
    study.write_text(f"{keys}[design]\n{design}\n", "utf-8")
    request = {"zip": str(plugin_zip), "study": str(study), "pictures": str(tmp_path)}
    report = in_real_window("large_driver.py", tmp_path, **request)
    assert "error" not in report, report["error"]
    assert report["links"] > 19_000 and report["projects"] == 300 and report["rows"] > 10
    with capsys.disabled():
        print("\nLongest pause of the window, in seconds:", report["pauses"])


def test_the_pictures_are_of_the_samples_proven_answer(plugin_zip, tmp_path):
    pictures = os.environ.get("DNDP_SCREENSHOTS", str(tmp_path))
    report = in_real_window("pictures_driver.py", tmp_path, zip=str(plugin_zip), pictures=pictures)
    assert "error" not in report, report["error"]
    readme = (REPOSITORY / "README.md").read_text("utf-8")
    assert report["status"] == "optimal"
    assert f"Build {len(report['selected'])} projects" in readme
    assert all(f"  {name}: " in readme for name in report["selected"])
