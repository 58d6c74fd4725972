"""Builds a new environment, and makes it current only once the engine has solved a study in it."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from qgis.PyQt.QtCore import QLockFile

from ..engine.errors import InstallError
from ..toolkit import tr
from .commands import Runner
from .failures import require
from .interpreters import Interpreter, find_interpreter
from .python_download import download_python
from .record import ENGINE_SOURCE, engines_folder, installed_engine, make_current
from .systems import require_short_paths, require_space
from .trial import run_trial
from .virtual_environment import make_environment, pip_install

_PREFIX = "env-"
# Copied, not built: building would need more packages in an offline wheel folder.
_COPY_SOURCE = (
    "import shutil, sys, sysconfig;"
    "shutil.copytree(sys.argv[1], sysconfig.get_path('purelib') + '/dndp_core')"
)
Announce = Callable[[int, str], None]


class Choices(NamedTuple):
    python: str  # empty to search for one
    wheels: str  # empty to download them
    downloads_python: bool = False


def install_engine(runner: Runner, announce: Announce, choices: Choices) -> None:
    if choices.wheels and not any(Path(choices.wheels).glob("*.whl")):
        problem = tr("{} holds no .whl files. Choose another wheel folder.", choices.wheels)
        raise InstallError(problem)
    with _sole_installer():
        _remove_unused()
        require_space(engines_folder())
        folder = new_environment_folder()
        try:
            require_short_paths(folder)
            _build(folder, _base_python(choices, runner, announce), choices, runner, announce)
            make_current(folder)
        except Exception:
            shutil.rmtree(folder, ignore_errors=True)
            raise


def new_environment_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix=_PREFIX, dir=engines_folder()))


@contextmanager
def _sole_installer() -> Iterator[None]:
    engines_folder().mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(engines_folder() / "install.lock"))
    lock.setStaleLockTime(0)
    if not lock.tryLock(0):
        problem = tr("Another QGIS is installing the engine, or {} is read-only.", engines_folder())
        raise InstallError(problem)
    try:
        yield
    finally:
        lock.unlock()


def _remove_unused() -> None:
    """Not straight after an update, when a run may still be using the earlier engine."""
    current = installed_engine()
    for folder in engines_folder().glob(f"{_PREFIX}*"):
        if current is None or folder != current.folder:
            shutil.rmtree(folder, ignore_errors=True)


def _base_python(choices: Choices, runner: Runner, announce: Announce) -> Interpreter:
    if choices.downloads_python:
        announce(2, tr("Downloading Python"))
        return download_python(runner)
    announce(2, tr("Looking for Python"))
    return find_interpreter(runner, choices.python)


def _build(
    folder: Path, base: Interpreter, choices: Choices, runner: Runner, announce: Announce
) -> None:
    announce(5, tr("Making the engine's environment"))
    python = make_environment(folder, base, runner)

    announce(15, tr("Installing libraries"))
    # The list is whole, so pip has nothing to choose. Its cache would keep a second copy.
    libraries = ["--no-deps", "--no-cache-dir", "-r", str(ENGINE_SOURCE / "requirements.txt")]
    problem = tr("The libraries could not be installed.")
    if choices.wheels:
        libraries += ["--no-index", "--find-links", Path(choices.wheels).absolute().as_uri()]
        problem = tr("The libraries could not be installed from {}.", choices.wheels)
    require(pip_install(python, base, libraries, runner), problem)
    copy = runner.run([python, "-c", _COPY_SOURCE, ENGINE_SOURCE / "dndp_core"])
    require(copy, tr("The engine could not be copied into {}.", folder))

    announce(60, tr("Compiling the engine and solving a trial study, which takes a few minutes"))
    run_trial(python, runner)
