"""From the zip to a result, in an empty profile of the QGIS desktop.

`DNDP_TEST_QGIS` names the program that starts QGIS, if it is not `qgis` under a virtual display.
"""

import json
import os
import platform
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path, PureWindowsPath

import pytest

from scripts.build_plugin import REPOSITORY, build_plugin

WINDOWS_PROFILE = PureWindowsPath(
    "C:/Users", 30 * "n", "AppData/Roaming/QGIS/QGIS3/profiles/default"
)
# QGIS's own news and fonts are not what is tested.
NO_REQUESTS = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
"""


@pytest.fixture
def folder():
    """pytest's own would be too deep for Windows."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        yield Path(name).resolve()


def first_run(folder, **more):
    """Returns the environment that was installed."""
    build_plugin(folder)
    variables = {**os.environ, "DNDP_TEST_FOLDER": str(folder), **more}
    for name in ("DNDP_ENGINE_PYTHON", "NUMBA_CACHE_DIR", "PYTHONDONTWRITEBYTECODE"):
        variables.pop(name, None)
    qgis = [os.environ.get("DNDP_TEST_QGIS")]
    if not qgis[0]:
        qgis, variables["QT_QPA_PLATFORM"] = ["xvfb-run", "-a", "qgis"], "xcb"
    profiles = folder / "São Tomé profiles"
    qgis += ["--nologo", "--noversioncheck", "--profiles-path", profiles]
    (folder / "defaults.ini").write_text(NO_REQUESTS)
    qgis += ["--globalsettingsfile", folder / "defaults.ini"]
    driver = Path(__file__).with_name("first_run.py")
    # On Windows the launcher returns at once, but its output stays open as long as QGIS runs.
    subprocess.run([*qgis, "--code", driver], env=variables, stdout=subprocess.PIPE, timeout=1800)

    outcome = json.loads((folder / "outcome.json").read_text())
    assert "error" not in outcome, outcome["error"]
    assert outcome["pixels"] == 3
    assert not Path(outcome["numpy"]).is_relative_to(folder)
    assert json.loads((folder / "results/result.json").read_bytes())["selected"]
    assert (folder / "built/project_database.sqlite").exists()
    (environment,) = profiles.glob("profiles/*/dndp/engine/env-*")
    return environment


def test_zip_installs_its_engine_and_runs_the_sample(folder):
    environment = first_run(folder)

    (site_packages,) = environment.glob("[Ll]ib/**/site-packages")
    locked = (REPOSITORY / "lock/requirements.txt").read_text("utf-8").split()
    installed = {
        path.stem.lower().replace("-", "==").replace("_", "-")
        for path in site_packages.glob("*.dist-info")
    }
    assert {each.split("==")[0] for each in installed - set(locked)} <= {"pip", "setuptools"}
    assert list(site_packages.glob("dndp_core/__pycache__/kernels-*/hyperpaths.*.nbc"))
    on_windows = WINDOWS_PROFILE / "dndp/engine" / environment.name / "Lib/site-packages"
    files = [path for path in site_packages.rglob("*") if path.is_file()]
    assert max(len(str(on_windows / path.relative_to(site_packages))) for path in files) <= 259
    if sys.platform == "linux":
        facts = json.loads((REPOSITORY / "lock/systems.json").read_text())["systems"]
        megabytes = sum(path.stat().st_size for path in files) / 1e6
        assert 0 < megabytes - facts["linux-x86_64"]["unpacked_megabytes"] < 100


@pytest.mark.skipif(sys.platform != "linux", reason="packs the system's Python")
def test_uv_gets_a_python_where_none_will_do(folder):
    """The real uv, with a local archive in place of its download."""
    python = Path("/usr/bin/python3").resolve()
    minor = int(python.suffix[1:])
    with tarfile.open(
        folder / "python.tar.gz", "w:gz", compresslevel=1, dereference=True
    ) as archive:
        for name in (python.name, "python3"):
            archive.add(python, f"python/bin/{name}")
        archive.add(f"/usr/lib/{python.name}", f"python/lib/{python.name}")
    download = {
        "name": "cpython",
        "arch": {"family": platform.machine(), "variant": None},
        "os": "linux",
        "libc": "gnu",
        "major": 3,
        "minor": minor,
        "patch": 0,
        "prerelease": "",
        "url": (folder / "python.tar.gz").as_uri(),
        "sha256": None,
        "variant": None,
    }
    (folder / "downloads.json").write_text(json.dumps({"local": download}))

    environment = first_run(
        folder,
        DNDP_TEST_CHOSEN_PYTHON="/bin/false",
        DNDP_TEST_DOWNLOADS_PYTHON=f"3.{minor}",
        UV_PYTHON_DOWNLOADS_JSON_URL=str(folder / "downloads.json"),
    )

    assert (environment / "bin/python").resolve().is_relative_to(environment.parent / "python")
    assert not list(environment.parent.glob("uv-*"))
