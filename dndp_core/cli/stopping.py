"""Stopping on Ctrl-C, on a termination signal, or at the word of a parent process."""

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from threading import Thread

from dndp_core.model.progress import Progress

_STAGES_WITHOUT_RESULT = ("read", "compile")


class StopSwitch:
    """A request to stop lets a run finish with what it has, and ends one that has nothing yet."""

    def __init__(self, say_stopped: Callable[[], None]) -> None:
        self._say_stopped = say_stopped
        self._is_set, self._has_work = False, False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self._request(insists=self._is_set))

    def is_set(self) -> bool:
        return self._is_set

    def follow(self, progress: Progress) -> None:
        self._has_work = progress.stage not in _STAGES_WITHOUT_RESULT

    def watch_standard_input(self) -> None:
        """Anything on it is a request, and so is its end, which means that the parent is gone."""
        # On Windows, libraries hang as they load while a thread waits on standard input itself.
        pipe = os.dup(0)
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), 0)
        Thread(target=self._wait_for_input, args=(pipe,), daemon=True).start()

    def _wait_for_input(self, pipe: int) -> None:
        with suppress(OSError):
            os.read(pipe, 1)
        self._request(insists=False)

    def _request(self, insists: bool) -> None:
        self._is_set = True
        if insists or not self._has_work:
            with suppress(OSError, RuntimeError):
                self._say_stopped()
            # An exception would not get through the compiler's callbacks.
            os._exit(1)
