"""The engine's operating system process: starting, reading, stopping."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import IO

from .environment import engine_environment

_POLL_SECONDS = 0.1
_EXIT_SECONDS = 5.0
_ERROR_OUTPUT_BYTES = 4000

_running: set[EngineProcess] = set()


def kill_running_engines() -> None:
    for process in list(_running):
        process.kill()


class EngineProcess:
    """A context manager: however the block ends, the process ends with it."""

    def __init__(self, command_line: list[str]) -> None:
        self.was_killed = False
        self.error_output = ""  # The end of standard error, once the block has ended.
        self._lines: queue.Queue[str | None] = queue.Queue()
        with contextlib.ExitStack() as unless_started:
            # A file, since a pipe that nobody reads would fill up and block the engine.
            self._errors = unless_started.enter_context(tempfile.TemporaryFile())
            self._process = _start(command_line, self._errors)
            unless_started.pop_all()
        _running.add(self)
        # Pipes cannot be polled on Windows, so a thread waits on this one.
        threading.Thread(target=self._read_output, daemon=True).start()

    def __enter__(self) -> EngineProcess:
        return self

    def __exit__(self, *exception: object) -> None:
        self.ask_to_stop()
        try:
            self._process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self.kill()
        _running.discard(self)
        with self._errors as errors:
            errors.seek(max(0, errors.seek(0, os.SEEK_END) - _ERROR_OUTPUT_BYTES))
            self.error_output = errors.read().decode("utf-8", "replace").strip()

    @property
    def exit_code(self) -> int | None:
        return self._process.returncode

    def lines(self) -> Iterator[str]:
        """Standard output to its end, with "" during silences so that the caller can act."""
        while not self.was_killed:
            try:
                line = self._lines.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                line = ""
            if line is None:
                return
            yield line

    def ask_to_stop(self) -> None:
        """The engine answers by writing its best plan so far."""
        pipe = self._process.stdin
        if pipe is not None and not pipe.closed:
            # The engine may have exited already.
            with contextlib.suppress(OSError), pipe:
                pipe.write(b"stop\n")

    def kill(self) -> None:
        if self._process.poll() is not None:
            return
        self.was_killed = True
        if sys.platform == "win32":
            self._process.kill()
        else:
            # The whole group, as the configured Python may be a wrapper script.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def _read_output(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for line in output:
                self._lines.put(line.decode("utf-8", "replace"))
        self._lines.put(None)


def _start(command_line: list[str], errors: IO[bytes]) -> subprocess.Popen[bytes]:
    no_console_window = 0
    if sys.platform == "win32":
        no_console_window = subprocess.CREATE_NO_WINDOW
    # A list, which no shell reads.
    return subprocess.Popen(  # nosec B603
        command_line,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env=engine_environment(),
        creationflags=no_console_window,
        start_new_session=sys.platform != "win32",
    )
