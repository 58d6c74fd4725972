"""Builds a new environment, and makes it current only once the engine has run in it."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from qgis.PyQt.QtCore import QLockFile

from ..engine.errors import InstallError
from ..engine.location import python_at
from ..toolkit import tr
from .commands import Runner
from .interpreters import Interpreter, find_interpreter
from .record import ENGINE_SOURCE, engines_folder, installed_engine, make_current

_PREFIX = "env-"
# Copied, not built: building would need more packages in an offline wheel folder.
_COPY_SOURCE = (
    "import shutil, sys, sysconfig;"
    "shutil.copytree(sys.argv[1], sysconfig.get_path('purelib') + '/dndp_core')"
)
_WARM_UP = (
    "import dndp_core.cli.app;"
    "from dndp_core.jobs.warm_up import warm_up_assignment, warm_up_design;"
    "warm_up_assignment(); warm_up_design()"
)
Announce = Callable[[int, str], None]


def install_engine(runner: Runner, announce: Announce, python: str, wheels: str) -> None:
    if wheels and not any(Path(wheels).glob("*.whl")):
        raise InstallError(tr("{} holds no .whl files. Choose another wheel folder.", wheels))
    announce(2, tr("Looking for Python"))
    base = find_interpreter(runner, python)
    engines_folder().mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(engines_folder() / "install.lock"))
    lock.setStaleLockTime(0)
    if not lock.tryLock(0):
        problem = tr("Another QGIS is installing the engine, or {} is read-only.", engines_folder())
        raise InstallError(problem)
    try:
        _remove_unused()
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=engines_folder()))
        try:
            _build(folder, base, wheels, runner, announce)
            make_current(folder)
        except Exception:
            shutil.rmtree(folder, ignore_errors=True)
            raise
    finally:
        lock.unlock()


def _remove_unused() -> None:
    """Not straight after an update, when a run may still be using the earlier engine."""
    current = installed_engine()
    for folder in engines_folder().glob(f"{_PREFIX}*"):
        if current is None or folder != current.folder:
            shutil.rmtree(folder, ignore_errors=True)


def _build(
    folder: Path, base: Interpreter, wheels: str, runner: Runner, announce: Announce
) -> None:
    def run(command: Sequence[str | Path], problem: str) -> None:
        succeeded, output = runner.run(command)
        if not succeeded:
            raise InstallError("\n".join([problem, *output.strip().splitlines()[-15:]]))

    announce(5, tr("Making the engine's environment"))
    problem = tr("{} could not make an environment. Choose another Python.", base.path)
    run(
        [base.path, "-m", "venv", *([] if base.has_ensurepip else ["--without-pip"]), folder],
        problem,
    )
    python = python_at(folder, problem)

    announce(15, tr("Installing libraries"))
    pip: list[str | Path] = [python, "-m", "pip"]
    if not base.has_ensurepip:
        pip = [base.path, "-m", "pip", "--python", python]
    pip += ["install", "--no-user", "--no-input", "--prefer-binary", "--no-compile"]
    pip += ["--disable-pip-version-check", "--requirement", ENGINE_SOURCE / "requirements.txt"]
    problem = tr(
        "The libraries could not be installed. Check the free disk space, the connection and the "
        "proxy under Settings > Options > Network, or choose a wheel folder under Options."
    )
    if wheels:
        pip += ["--no-index", "--find-links", Path(wheels).absolute().as_uri()]
        problem = tr("{} must hold a wheel of every library, made for {}.", wheels, base.path)
    run(pip, problem)
    copy = [python, "-c", _COPY_SOURCE, ENGINE_SOURCE / "dndp_core"]
    run([str(part) for part in copy], tr("The engine could not be copied into {}.", folder))

    announce(60, tr("Compiling the engine, which takes a few minutes"))
    run([python, "-c", _WARM_UP], tr("The engine does not run with {}. Try another.", base.path))
