"""Runs one job on the engine."""

from __future__ import annotations

import shlex
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .. import settings
from ..messages import log_info, log_warning
from ..toolkit import tr
from .errors import CancelledError, EngineError, EngineNotFoundError, InputError
from .events import Failure, Progress, Result, parse_event
from .job import Job
from .location import find_engine_python, installation_advice
from .process import EngineProcess
from .versions import mismatch, update_advice

STOP_GRACE_SECONDS = 10.0
# An engine that is saving its plan has obeyed, and a large network takes a while to write.
WRITE_GRACE_SECONDS = 120.0

_ERRORS_BY_KIND = {"input": InputError, "cancelled": CancelledError}


def run_job(
    job: Job, on_progress: Callable[[Progress], None], should_stop: Callable[[], bool]
) -> Result:
    """Blocks until the engine has exited, so call it from a background task.

    Once `should_stop` is true, the result is the best plan so far. Raises an `EngineError`
    if there is no result.
    """
    python = find_engine_python()
    with _start(job, python) as process:
        outcome = _follow(process, on_progress, should_stop)
    if process.error_output:
        log_warning(process.error_output)
    if isinstance(outcome, Result):
        return _with_any_mismatch(outcome)
    if isinstance(outcome, Failure):
        # An older engine takes a newer study's keys for mistakes.
        message = f"{outcome.message}\n{mismatch()}".strip()
        raise _ERRORS_BY_KIND.get(outcome.kind, EngineError)(message)
    if should_stop():
        raise CancelledError(tr("The run was stopped before it had a result."))
    raise _explain_silent_exit(process, python)


def _with_any_mismatch(result: Result) -> Result:
    if warning := mismatch(result.values.get("version")):
        return replace(result, values={**result.values, "warnings": [warning, *result.warnings]})
    return result


def _start(job: Job, python: Path) -> EngineProcess:
    if job.command in ("design", "lanes") and (scheduler := settings.text(settings.SCHEDULER)):
        job = replace(job, options={**job.options, "scheduler": scheduler})
    command_line = job.command_line(python)
    log_info(shlex.join(command_line))
    try:
        return EngineProcess(command_line)
    except (OSError, ValueError) as error:
        problem = tr("The engine could not be started with {}: {}", python, error)
        raise EngineError(f"{problem}\n{installation_advice()}") from None


def _follow(
    process: EngineProcess,
    on_progress: Callable[[Progress], None],
    should_stop: Callable[[], bool],
) -> Result | Failure | None:
    asked_to_stop_at: float | None = None
    grace_seconds = STOP_GRACE_SECONDS
    for line in process.lines():
        event = parse_event(line)
        if isinstance(event, (Result, Failure)):
            return event
        if isinstance(event, Progress):
            on_progress(event)
            if event.stage == "write":
                grace_seconds = WRITE_GRACE_SECONDS
        if asked_to_stop_at is None and should_stop():
            process.ask_to_stop()
            asked_to_stop_at = time.monotonic()
        if asked_to_stop_at is not None and time.monotonic() - asked_to_stop_at > grace_seconds:
            process.kill()
    return None


def _explain_silent_exit(process: EngineProcess, python: Path) -> EngineError:
    if "No module named dndp_core" in process.error_output:
        problem = tr("The DNDP Planner engine is not installed in {}.", python)
        return EngineNotFoundError(f"{problem}\n{installation_advice()}")
    problem = tr("The engine ended without a result (exit code {}).", process.exit_code)
    if "No such option" in process.error_output or "No such command" in process.error_output:
        problem = f"{tr('The engine is too old for this job.')} {update_advice()}"
    elif warning := mismatch():
        problem = f"{problem} {warning}"
    return EngineError(f"{problem}\n{process.error_output}".strip())
