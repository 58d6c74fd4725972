import json
import os
import sqlite3
import subprocess
import sys

import numba
from command_line import dndp

from dndp_core.jobs.doctor.checks import CHECKS


def test_a_sound_environment_passes_and_shows_no_secret(monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", "http://me:hidden@proxy.invalid")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, sys.prefix)
    run = dndp("doctor")
    assert (run.exit_code, run.stdout.splitlines()[-1]) == (0, "All checks passed."), run.stdout
    assert f"SQLite: {sqlite3.sqlite_version}" in run.stdout
    assert f"numba=={numba.__version__}" in run.stdout
    assert "HTTPS_PROXY" in run.stdout
    assert "hidden" not in run.stdout
    assert sys.prefix not in run.stdout


def test_libraries_that_do_not_load_are_named_and_the_rest_is_checked(tmp_path):
    for name in ("sqlite3", "numba"):
        (tmp_path / f"{name}.py").write_text(f"raise ImportError('DLL load failed: {name}')")
    command = [sys.executable, "-m", "dndp_core", "doctor", "--json"]
    run = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(tmp_path)}, stdout=subprocess.PIPE
    )
    checks = {each["name"]: each for each in json.loads(run.stdout)["checks"]}
    assert (run.returncode, list(checks)) == (1, list(CHECKS))
    assert checks["SQLite"]["found"] == "ImportError: DLL load failed: sqlite3"
    names = "SQLite", "Compiler", "GeoPackages", "OMX matrices"
    assert [checks[name]["passed"] for name in names] == [False, False, True, True]
