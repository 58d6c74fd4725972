"""From the zip to a map in QGIS's real window, and through `qgis_process`, with clean profiles."""

import json
import shutil
from pathlib import Path

from desktop_support import in_real_window, run_program
from plugin_support import QUICK_DESIGN, SAMPLE, processes_mentioning


def test_the_dock_from_a_drawn_road_to_quitting_mid_run(plugin_zip, tmp_path):
    report = in_real_window("dock_driver.py", tmp_path, zip=str(plugin_zip))
    assert report.get("error") is None, report["error"]
    assert report["engines_at_exit"]
    assert not processes_mentioning(tmp_path)
    study, model = Path(report["study"]), "project_database.sqlite"
    assert "best_plans = 7" in study.read_text(), "The edit was not saved on quitting."
    assert study.with_name(model).read_bytes() == (SAMPLE / model).read_bytes()


def test_zip_installs_and_designs_the_sample_in_the_real_window(plugin_zip, tmp_path):
    parameters = {**QUICK_DESIGN, "METHOD": "auto", "OUTPUT": str(tmp_path / "results")}
    report = in_real_window(
        "desktop_driver.py", tmp_path, zip=str(plugin_zip), parameters=parameters
    )
    assert "error" not in report, report["error"]
    assert Path(report["plugin_file"]).is_relative_to(tmp_path / "profiles")
    assert list(report["layers"]) == ["Selected projects", "Candidates", "Flow change"]
    for layer in report["layers"].values():
        assert layer["with_length"] == layer["features"] > 0
        assert layer["crs"] == "EPSG:4326"
        assert layer["renderer"] == "RuleRenderer"
    selected = json.loads((tmp_path / "results/result.json").read_text())["selected"]
    assert report["layers"]["Selected projects"]["features"] == len(selected)
    assert report["outputs"]["SELECTED"] == "; ".join(selected)


def test_qgis_process_assigns_the_sample(plugins_folder, tmp_path):
    # Debian's wrapper passes a flag that the program rejects.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    variables = {
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_PLUGINPATH": str(plugins_folder),
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path / "profile"),
        "XDG_CONFIG_HOME": str(tmp_path / "config"),
    }
    run_program([program, "plugins", "enable", "dndp"], **variables)
    parameters = [f"STUDY={QUICK_DESIGN['STUDY']}", f"OUTPUT={tmp_path / 'out'}", "GAP=0.001"]
    output = run_program([program, "run", "dndp:assign", "--json", "--", *parameters], **variables)
    result = json.loads((tmp_path / "out/result.json").read_text())
    assert json.loads(output)["results"]["TOTAL_TRAVEL_TIME"] == result["total_travel_time"]
