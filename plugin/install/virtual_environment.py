"""A virtual environment that starts with no help from QGIS, and the pip that fills it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from ..engine.location import python_at
from ..toolkit import tr
from .commands import Runner
from .failures import require
from .interpreters import NATIVE_MODULES, Interpreter
from .layouts import dll_folders, python_home

_PIP_FLAGS = ("--no-user", "--no-input", "--no-compile", "--disable-pip-version-check")


def make_environment(folder: Path, base: Interpreter, runner: Runner) -> Path:
    """Returns its Python. pip comes last, as it needs the same DLLs and home as the engine."""
    problem = tr("{} could not make an environment.", base.path)
    venv: list[str | Path] = [base.path, "-m", "venv", "--without-pip", folder]
    require(runner.run(venv, variables=base.variables), problem, blames_python=True)
    if home := python_home(base.path):
        _set_home(folder, home)
    if folders := dll_folders(base.path):
        _add_dll_folders(folder, folders)
    python = python_at(folder, problem)
    problem = tr("An environment made from {} cannot load its standard library.", base.path)
    modules = ", ".join(name for name in NATIVE_MODULES if name in base.modules) or "os"
    require(runner.run([python, "-c", f"import {modules}"]), problem, blames_python=True)
    if "ensurepip" in base.modules:
        problem = tr("pip could not be set up with {}.", base.path)
        require(runner.run([python, "-m", "ensurepip"]), problem, blames_python=True)
    return python


def pip_install(
    python: Path, base: Interpreter, arguments: Sequence[str | Path], runner: Runner
) -> tuple[bool, str]:
    """Wheels alone, so that nothing needs a compiler."""
    install = ["install", *_PIP_FLAGS, "--only-binary", ":all:", *arguments]
    if "ensurepip" in base.modules:
        return runner.run([python, "-m", "pip", *install])
    pip: list[str | Path] = [base.path, "-m", "pip", "--python", python]
    return runner.run([*pip, *install], variables=base.variables)


def _set_home(folder: Path, home: Path) -> None:
    """Python looks for its standard library from `home` upwards, which spares it PYTHONHOME."""
    path = folder / "pyvenv.cfg"
    text = re.sub(r"(?m)^home *=.*", lambda _: f"home = {home}", path.read_text("utf-8"))
    path.write_text(text, "utf-8")


def _add_dll_folders(folder: Path, dlls: list[Path]) -> None:
    """Python runs such a line as it starts. It is ASCII, as the file's encoding varies."""
    names = [str(each) for each in dlls]
    line = f"import os; list(map(os.add_dll_directory, filter(os.path.isdir, {names!a})))\n"
    (folder / "Lib" / "site-packages" / "dndp_dll_folders.pth").write_text(line, "ascii")
