"""From the zip to a map in QGIS's real window, and through `qgis_process`, with clean profiles."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

from plugin_support import QUICK_DESIGN

# Only so that a dialog waiting for a click cannot hang the suite.
HANG_SECONDS = 600
QUIET_PROFILE = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
"""


def run_program(command, **variables):
    of_pytest = ("QT_QPA_PLATFORM", "QGIS_", "VIRTUAL_ENV")
    inherited = {name: text for name, text in os.environ.items() if not name.startswith(of_pytest)}
    with subprocess.Popen(
        command, env=inherited | variables, stdout=subprocess.PIPE, start_new_session=True
    ) as program:
        try:
            output, _ = program.communicate(timeout=HANG_SECONDS)
        finally:
            if program.poll() is None:
                os.killpg(program.pid, signal.SIGKILL)
    assert program.returncode == 0, output
    return output


def test_zip_installs_and_designs_the_sample_in_the_real_window(plugin_zip, tmp_path):
    defaults = tmp_path / "defaults.ini"
    defaults.write_text(QUIET_PROFILE)
    request = {
        "zip": str(plugin_zip),
        "parameters": {**QUICK_DESIGN, "METHOD": "auto", "OUTPUT": str(tmp_path / "results")},
        "report": str(tmp_path / "report.json"),
    }
    driver = Path(__file__).with_name("desktop_driver.py")
    profile = ["--profiles-path", tmp_path, "--globalsettingsfile", defaults]
    run_program(
        ["xvfb-run", "-a", "qgis", "--nologo", "--noversioncheck", *profile, "--code", driver],
        DNDP_DESKTOP_REQUEST=json.dumps(request),
    )

    report = json.loads((tmp_path / "report.json").read_text())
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
