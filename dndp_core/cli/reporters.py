"""The two ways in which a run talks: to a person in a terminal, and to a program in JSON lines."""

import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any, Protocol

from dndp_core.model.progress import Progress


class Reporter(Protocol):
    def progress(self, progress: Progress) -> None: ...

    def result(self, result: Mapping[str, Any]) -> None: ...

    def error(self, kind: str, message: str) -> None: ...


def _print_to_reader(text: str) -> None:
    """A reader such as `head` may leave early, which is no failure of the run."""
    try:
        sys.stdout.write(text + "\n")
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class EventReporter:
    def progress(self, progress: Progress) -> None:
        self._send({"event": "progress", **asdict(progress)})

    def result(self, result: Mapping[str, Any]) -> None:
        self._send({"event": "result", "summary": str(result), "result": dict(result)})

    def error(self, kind: str, message: str) -> None:
        self._send({"event": "error", "kind": kind, "message": message})

    def _send(self, event: Mapping[str, Any]) -> None:
        # If the reader is gone, the results are still worth writing.
        with suppress(OSError):
            _print_to_reader(json.dumps(event))


class TerminalReporter:
    """The bar goes to standard error, and only if that is a terminal."""

    def __init__(self, as_json: bool) -> None:
        from rich import progress as bars
        from rich.console import Console

        console = Console(stderr=True)
        self._as_json = as_json
        self._bar = bars.Progress(
            bars.BarColumn(bar_width=20),
            bars.TimeElapsedColumn(),
            bars.TextColumn("{task.description}", markup=False),
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )
        self._task = self._bar.add_task("", total=None)
        self._bar.start()

    def progress(self, progress: Progress) -> None:
        text = progress.message
        if progress.npv is not None:
            text += f": best NPV {progress.npv:,.0f}"
        elif progress.user_benefit is not None:
            text += f": best benefit {progress.user_benefit:,.0f}"
        elif progress.best is not None:
            whose = "bus passenger time " * progress.is_passenger_time
            text += f": best {whose}{progress.best:,.0f}"
        if progress.best and progress.lower_bound is not None:
            text += f", gap {1.0 - progress.lower_bound / progress.best:.2%}"
        total = None if progress.fraction is None else 1.0
        self._bar.update(self._task, description=text, total=total, completed=progress.fraction)

    def result(self, result: Mapping[str, Any]) -> None:
        self._close_bar()
        _print_to_reader(json.dumps(dict(result), indent=2) if self._as_json else str(result))

    def error(self, kind: str, message: str) -> None:
        self._close_bar()
        print(message if kind == "cancelled" else f"Error: {message}", file=sys.stderr, flush=True)

    def _close_bar(self) -> None:
        if not self._bar.disable:
            self._bar.stop()
