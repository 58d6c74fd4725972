"""The functions of the Python API."""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, ParamSpec, Unpack

from dndp_core.jobs.check import Findings, check_study
from dndp_core.jobs.pipeline import File, run_job
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.results.result import Result
from dndp_core.study.options import (
    AssignOptions,
    DesignOptions,
    LaneOptions,
    as_settings,
    options_of,
)
from dndp_core.study.study_file import merged

Arguments = ParamSpec("Arguments")


def _listing_options(
    command: str,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Show the command's options in a function's signature, and refuse all others."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        *own, _ = signature(function).parameters.values()
        options = (
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, (kind, _) in options_of(command).items()
        )
        whole = signature(function).replace(parameters=[*own, *options])

        @wraps(function)
        def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            whole.bind(*arguments, **keywords)
            return function(*arguments, **keywords)

        checked.__dict__["__signature__"] = whole
        return checked

    return decorate


@_listing_options("assign")
def run_assignment(
    study: File,
    *,
    trips: File | None = None,
    out: File | None = None,
    settings: Mapping[str, Any] | None = None,
    on_progress: ProgressListener | None = None,
    is_cancelled: Callable[[], bool] | None = None,
    **options: Unpack[AssignOptions],
) -> Result:
    """Find the equilibrium of today's network.

    `study` is a study file, or a TNTP network if `trips` is given. `settings` has the shape of
    a study file and is laid over it, and the options over both. Raises InputError.
    """
    from dndp_core.jobs.assign import assign_city

    keys = merged(settings or {}, as_settings("assign", options))
    return run_job("assign", assign_city, study, trips, out, keys, on_progress, is_cancelled)


@_listing_options("design")
def run_design(
    study: File,
    *,
    trips: File | None = None,
    out: File | None = None,
    settings: Mapping[str, Any] | None = None,
    on_progress: ProgressListener | None = None,
    is_cancelled: Callable[[], bool] | None = None,
    **options: Unpack[DesignOptions],
) -> Result:
    """Choose the best plan within the budget. Shared arguments are as for `run_assignment`.

    `evaluate` maps names to lists of projects: plans to show beside the best one. Once
    `is_cancelled` returns True, the result is the best plan so far. Raises InputError, and
    StoppedError if the run ends before it has any plan.
    """
    from dndp_core.jobs.design import design_city

    keys = merged(settings or {}, as_settings("design", options))
    return run_job("design", design_city, study, trips, out, keys, on_progress, is_cancelled)


@_listing_options("lanes")
def run_lanes(
    study: File,
    *,
    trips: File | None = None,
    out: File | None = None,
    settings: Mapping[str, Any] | None = None,
    on_progress: ProgressListener | None = None,
    is_cancelled: Callable[[], bool] | None = None,
    **options: Unpack[LaneOptions],
) -> Result:
    """Choose the best bus lanes within the budget. Arguments are as for `run_design`."""
    from dndp_core.jobs.lanes import design_lanes

    keys = merged(settings or {}, as_settings("lanes", options))
    return run_job("lanes", design_lanes, study, trips, out, keys, on_progress, is_cancelled)


def run_check(
    study: File,
    *,
    trips: File | None = None,
    out: File | None = None,
    command: str | None = None,
    settings: Mapping[str, Any] | None = None,
    on_progress: ProgressListener | None = None,
    is_cancelled: Callable[[], bool] | None = None,
) -> Findings:
    """List the problems that a run of `command` would report, without solving anything.

    Without a command, every section that the study has is checked. Bad input is returned in
    `result["problems"]`, and not raised.
    """
    if on_progress:
        on_progress(Progress("read", "Checking the study"))
    findings = check_study(Path(study), Path(trips) if trips else None, settings or {}, command)
    if out is not None and not (is_cancelled and is_cancelled()):
        findings.write(out)
    return findings
