"""Runs the installer's commands, so that Cancel ends them and no password is shown."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..engine.environment import engine_environment
from ..engine.errors import CancelledError
from ..toolkit import tr

_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
# These would send packages to a folder outside the engine's environment.
_REDIRECTIONS = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_USER", "PIP_PYTHON")


def without_passwords(text: str) -> str:
    return re.sub(r"(?<=://)[^/\s]+@", "****@", text)


@dataclass
class Runner:
    should_stop: Callable[[], bool] = lambda: False
    on_line: Callable[[str], None] = lambda line: None
    variables: dict[str, str] = field(default_factory=dict, repr=False)

    def run(
        self,
        command: Sequence[str | Path],
        seconds: float = float("inf"),
        variables: Mapping[str, str] | None = None,
    ) -> tuple[bool, str]:
        """Whether the command succeeded, and all that it printed."""
        with _scratch_folder() as folder:
            log = Path(folder, "output")
            try:
                process = self._start(command, log, variables or {})
            except (OSError, ValueError) as error:
                return False, str(error)
            try:
                self._follow(process, log, time.monotonic() + seconds)
            finally:
                _end(process)
            return process.returncode == 0, _read(log)

    def _start(
        self, command: Sequence[str | Path], log: Path, variables: Mapping[str, str]
    ) -> subprocess.Popen[bytes]:
        inherited = {k: v for k, v in engine_environment().items() if k not in _REDIRECTIONS}
        with log.open("wb") as output:
            # A list, which no shell reads.
            return subprocess.Popen(  # nosec B603
                [str(part) for part in command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                env={**inherited, **self.variables, **variables},
                cwd=log.parent,
                creationflags=_NO_WINDOW,
                start_new_session=sys.platform != "win32",
            )

    def _follow(self, process: subprocess.Popen[bytes], log: Path, deadline: float) -> None:
        shown = 0
        while time.monotonic() < deadline:
            if self.should_stop():
                raise CancelledError(tr("The installation was cancelled."))
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
                return
            # Half a line could hold half an address, whose password would escape masking.
            lines = _read(log).split("\n")[:-1]
            for line in lines[shown:]:
                self.on_line(line.strip())
            shown = len(lines)


@contextlib.contextmanager
def _scratch_folder() -> Iterator[str]:
    """On Windows a process's child can hold its files for a moment longer, which is no failure."""
    folder = tempfile.mkdtemp(prefix="dndp-")
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _read(log: Path) -> str:
    return without_passwords(log.read_text("utf-8", "replace"))


def _end(process: subprocess.Popen[bytes]) -> None:
    """With its children: pip starts others."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(command, capture_output=True, creationflags=_NO_WINDOW)  # nosec B603
        process.kill()
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
