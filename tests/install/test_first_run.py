"""From the zip to a result, in an empty profile of the QGIS desktop."""

import json
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def test_zip_installs_its_engine_and_runs_the_sample(tmp_path):
    build = HERE.parents[1] / "scripts/build_plugin.py"
    subprocess.run([sys.executable, build, "--out", tmp_path], check=True)
    variables = {**os.environ, "DNDP_TEST_FOLDER": str(tmp_path), "QT_QPA_PLATFORM": "xcb"}
    variables.pop("DNDP_ENGINE_PYTHON", None)
    profiles = tmp_path / "São Tomé profiles"
    qgis = ["xvfb-run", "-a", "qgis", "--nologo", "--noversioncheck", "--profiles-path", profiles]
    subprocess.run([*qgis, "--code", HERE / "first_run.py"], env=variables, timeout=1800)

    outcome = json.loads((tmp_path / "outcome.json").read_text())
    assert "error" not in outcome, outcome["error"]
    assert outcome["pixels"] == 3
    assert not Path(outcome["numpy"]).is_relative_to(tmp_path)
    assert list(profiles.glob("profiles/*/dndp/engine/env-*/lib/*/site-packages/dndp_core"))
    assert json.loads((tmp_path / "results/result.json").read_text())["command"] == "design"
