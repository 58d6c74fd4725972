"""Getting a Python for the engine alone, with uv. Nothing outside the QGIS profile changes."""

from __future__ import annotations

import tempfile
from pathlib import Path

from ..engine.errors import InstallError
from ..toolkit import tr
from .commands import Runner
from .failures import require
from .interpreters import Interpreter, find_interpreter, survey
from .layouts import downloaded_pythons
from .record import downloaded_pythons_folder, engines_folder
from .systems import uv_version
from .virtual_environment import make_environment, pip_install

_VERSION = "3.12"
# Without these, uv would put Python on the user's PATH and in the Windows registry.
_UV_FLAGS = ("--no-bin", "--no-registry", "--no-cache", "--no-progress", "--system-certs")


def download_offer() -> str:
    return tr(
        "The installer can download Python {} for the engine alone, which adds roughly 60 MB. "
        "Or install it yourself and try again, or choose a Python under Options.",
        _VERSION,
    )


def download_python(runner: Runner) -> Interpreter:
    helper = _any_python_with_pip(runner)
    with tempfile.TemporaryDirectory(prefix="uv-", dir=engines_folder()) as folder:
        python = make_environment(Path(folder), helper, runner)
        outcome = pip_install(python, helper, [f"uv=={uv_version()}"], runner)
        problem = tr("Python could not be downloaded.")
        require(outcome, problem)
        install = ["python", "install", _VERSION, *_UV_FLAGS, "--install-dir"]
        require(runner.run([python, "-m", "uv", *install, downloaded_pythons_folder()]), problem)
    if not (pythons := downloaded_pythons()):
        raise InstallError(tr("uv left no Python in {}.", downloaded_pythons_folder()))
    return find_interpreter(runner, str(pythons[0]))


def _any_python_with_pip(runner: Runner) -> Interpreter:
    """uv is a program of its own, so a Python that is too old for the engine can fetch it."""
    for _, interpreter, _ in survey(runner):
        if interpreter and interpreter.can_install and "ssl" in interpreter.modules:
            return interpreter
    raise InstallError(
        tr(
            "No Python here has pip, which the download needs. Install Python {} from "
            "python.org, or on Debian and Ubuntu the package python3-venv.",
            _VERSION,
        )
    )
