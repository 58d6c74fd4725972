"""Finds a Python from which the engine's environment can be made."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..engine.errors import InstallError, UnfitPythonError
from ..toolkit import tr
from .commands import Runner
from .layouts import likely_pythons, python_home, real_interpreter
from .systems import needs_of, system_name

# Parts of the standard library that need libraries of the system, and so can be missing.
NATIVE_MODULES = ("sqlite3", "ssl", "ctypes", "zlib")
_PROBE_SECONDS = 30
_PROBE = """
import json, platform, sys
def has(name):
    try:
        return bool(__import__(name))
    except Exception:
        return False
print("DNDP" + json.dumps({
    "version": sys.version_info[:2], "wide": sys.maxsize > 2**32, "machine": platform.machine(),
    "modules": [name for name in sys.argv[1:] if has(name)]}))
"""


class Interpreter(NamedTuple):
    path: Path
    version: tuple[int, ...]
    is_64_bit: bool
    machine: str
    modules: set[str]

    @property
    def variables(self) -> dict[str, str]:
        """What this Python must be started with."""
        return _variables(self.path)

    @property
    def can_install(self) -> bool:
        return "venv" in self.modules and bool(self.modules & {"ensurepip", "pip"})

    @property
    def objection(self) -> str:
        """Why the engine cannot use it; empty if it can."""
        minors = needs_of(system_name(self.machine)).python_minors
        if self.version not in [(3, minor) for minor in minors]:
            wanted = tr("3.{} to 3.{} is needed.", minors[0], minors[-1])
            return tr("it is Python {}.{}; {}", *self.version, wanted)
        if not self.is_64_bit:
            return tr("it is a 32-bit Python.")
        if missing := [name for name in NATIVE_MODULES if name not in self.modules]:
            return tr("it cannot load {}.", ", ".join(missing))
        if not self.can_install:
            return tr("it lacks venv or pip. On Debian and Ubuntu, install python3-venv.")
        return ""


def find_interpreter(runner: Runner, chosen: str = "") -> Interpreter:
    """The user's choice, or else the first likely Python that will do."""
    reasons = []
    for path, interpreter, objection in survey(runner, chosen):
        if interpreter and not objection:
            return interpreter
        reasons.append(f"{path}: {objection}")
    problem = tr("The chosen Python will not do.") if chosen else tr("No usable Python was found.")
    raise UnfitPythonError("\n".join([problem, *reasons]))


def survey(runner: Runner, chosen: str = "") -> Iterator[tuple[Path, Interpreter | None, str]]:
    """Each Python in turn, what it is if it runs, and any objection to it."""
    paths = [Path(chosen).expanduser()] if chosen else filter(os.path.isfile, likely_pythons())
    for path in dict.fromkeys(map(real_interpreter, paths)):
        try:
            interpreter = _examine(path, runner)
        except InstallError as reason:
            yield path, None, str(reason)
        else:
            yield path, interpreter, interpreter.objection


def _examine(path: Path, runner: Runner) -> Interpreter:
    probe = ["-c", _PROBE, "venv", "ensurepip", "pip", *NATIVE_MODULES]
    succeeded, output = runner.run([path, *probe], _PROBE_SECONDS, _variables(path))
    answers = [line[4:] for line in output.splitlines() if line.startswith("DNDP{")]
    if not succeeded or not answers:
        raise InstallError(tr("it does not run as a Python. {}", output.strip()[-200:]))
    facts = json.loads(answers[-1])
    version, modules = tuple(facts["version"]), set(facts["modules"])
    return Interpreter(path, version, facts["wide"], facts["machine"], modules)


def _variables(python: Path) -> dict[str, str]:
    home = python_home(python)
    return {"PYTHONHOME": str(home)} if home else {}
