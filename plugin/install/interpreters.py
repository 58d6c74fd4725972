"""Finds a Python from which the engine's environment can be made."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..engine.errors import InstallError
from ..toolkit import tr
from .commands import Runner

# The newest comes last, as libraries publish their wheels for it late.
_MINORS = (12, 13, 11, 14)
_PROBE_SECONDS = 30
_PROBE = """
import json, sys
def has(name):
    try:
        return bool(__import__(name))
    except Exception:
        return False
print("DNDP" + json.dumps({
    "version": sys.version_info[:2], "wide": sys.maxsize > 2**32,
    "modules": [name for name in ("venv", "ensurepip", "pip", "sqlite3") if has(name)]}))
"""


class Interpreter(NamedTuple):
    path: Path
    has_ensurepip: bool


def likely_pythons(platform: str = sys.platform) -> Iterator[Path]:
    """QGIS's own first. Never `sys.executable`, which on Windows and macOS is QGIS itself."""
    prefix = Path(sys.base_prefix)
    names = [*(f"python3.{minor}" for minor in _MINORS), "python3", "python"]
    if platform == "win32":
        yield prefix / "python.exe"
        for variable, folder in (("LOCALAPPDATA", "Programs/Python"), ("PROGRAMFILES", "")):
            if root := os.environ.get(variable):
                yield from (Path(root, folder, f"Python3{minor}/python.exe") for minor in _MINORS)
    else:
        yield prefix / "bin" / f"python3.{sys.version_info.minor}"
    if platform == "darwin":
        bundle = Path(sys.executable).parent
        yield from (bundle / "bin/python3", bundle / f"python3.{sys.version_info.minor}")
        # Programs started from the Finder have none of these on their PATH.
        for minor in _MINORS:
            framework = f"/Library/Frameworks/Python.framework/Versions/3.{minor}"
            for root in (framework, "/opt/homebrew", "/usr/local"):
                yield Path(root, f"bin/python3.{minor}")
    for found in filter(None, map(shutil.which, names)):
        opens_a_store = "WindowsApps" in found or (platform, found) == (
            "darwin",
            "/usr/bin/python3",
        )
        if not opens_a_store:
            yield Path(found)


def find_interpreter(runner: Runner, chosen: str = "") -> Interpreter:
    """The user's choice, or else the first likely Python that will do."""
    paths = [Path(chosen).expanduser()] if chosen else filter(os.path.isfile, likely_pythons())
    reasons = []
    for path in dict.fromkeys(paths):
        try:
            return _examine(path, runner)
        except InstallError as reason:
            reasons.append(f"{path}: {reason}")
    advice = tr(
        "No usable Python was found. Install 64-bit Python 3.12 from python.org or with your "
        "system's package manager and try again, or choose a Python under Options."
    )
    raise InstallError("\n".join([advice, *reasons]))


def _examine(path: Path, runner: Runner) -> Interpreter:
    succeeded, output = runner.run([path, "-c", _PROBE], _PROBE_SECONDS)
    answers = [line[4:] for line in output.splitlines() if line.startswith("DNDP{")]
    if not succeeded or not answers:
        raise InstallError(tr("it does not run as a Python. {}", output.strip()[-200:]))
    facts = json.loads(answers[-1])
    modules = set(facts["modules"])
    if facts["version"] < [3, 11]:
        raise InstallError(tr("it is Python {}.{}; 3.11 or later is needed.", *facts["version"]))
    if not facts["wide"]:
        raise InstallError(tr("it is a 32-bit Python."))
    if "sqlite3" not in modules:
        raise InstallError(tr("it was built without SQLite."))
    if "venv" not in modules or not modules & {"ensurepip", "pip"}:
        raise InstallError(tr("it lacks venv or pip. On Debian and Ubuntu, install python3-venv."))
    return Interpreter(path, "ensurepip" in modules)
