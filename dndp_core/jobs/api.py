"""The functions of the Python API."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dndp_core.jobs.check import Findings, check_study
from dndp_core.jobs.pipeline import File, Job, run_job
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.results.result import Result
from dndp_core.study.study_file import merged

_SOLVER_KEYS = ("gap", "threads", "time_limit", "demand_scale", "capacitated", "altruism")
_QUESTION_KEYS = ("budget", "method", "best_plans", "sweep", "max_equilibria")


def run_assignment(
    study: File,
    *,
    trips: File | None = None,
    out: File | None = None,
    gap: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    demand_scale: float | None = None,
    capacitated: bool | None = None,
    altruism: float | None = None,
    settings: Mapping[str, Any] | None = None,
    on_progress: ProgressListener | None = None,
    is_cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Find the equilibrium of today's network.

    `study` is a study file, or a TNTP network if `trips` is given. `settings` has the shape of
    a study file and is laid over it, and the named arguments over both. Raises InputError.
    """
    from dndp_core.jobs.assign import assign_city

    return _ask("assign", assign_city, locals())


def run_design(
    study: File,
    *,
    trips: File | None = None,
    out: File | None = None,
    budget: float | str | None = None,
    method: str | None = None,
    best_plans: int | None = None,
    sweep: Sequence[float | str] | None = None,
    evaluate: Mapping[str, Sequence[str]] | None = None,
    max_equilibria: int | None = None,
    gap: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    demand_scale: float | None = None,
    capacitated: bool | None = None,
    settings: Mapping[str, Any] | None = None,
    on_progress: ProgressListener | None = None,
    is_cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Choose the best plan within the budget. Shared arguments are as for `run_assignment`.

    `evaluate` maps names to lists of projects: plans to show beside the best one. Once
    `is_cancelled` returns True, the result is the best plan so far. Raises InputError, and
    StoppedError if the run ends before it has any plan.
    """
    from dndp_core.jobs.design import design_city

    return _ask("design", design_city, locals())


def run_lanes(
    study: File,
    *,
    trips: File | None = None,
    out: File | None = None,
    budget: float | str | None = None,
    method: str | None = None,
    best_plans: int | None = None,
    sweep: Sequence[float | str] | None = None,
    evaluate: Mapping[str, Sequence[str]] | None = None,
    max_equilibria: int | None = None,
    gap: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    demand_scale: float | None = None,
    capacitated: bool | None = None,
    settings: Mapping[str, Any] | None = None,
    on_progress: ProgressListener | None = None,
    is_cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Choose the best bus lanes within the budget. Arguments are as for `run_design`."""
    from dndp_core.jobs.lanes import design_lanes

    return _ask("lanes", design_lanes, locals())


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

    Without a command, every question that the study asks is checked. Bad input is returned in
    `result["diagnostics"]`, and not raised.
    """
    if on_progress:
        on_progress(Progress("read", "Checking the study"))
    findings = check_study(Path(study), Path(trips) if trips else None, settings or {}, command)
    if out is not None and not (is_cancelled and is_cancelled()):
        findings.write(out)
    return findings


def _ask(command: str, job: Job, given: Mapping[str, Any]) -> Result:
    """Arguments are named as the study's keys: of [solver], or of the command's section."""
    keys = {"solver": {name: given.get(name) for name in _SOLVER_KEYS}}
    if command != "assign":
        plans = [{"name": name, "build": own} for name, own in (given["evaluate"] or {}).items()]
        keys[command] = {name: given[name] for name in _QUESTION_KEYS} | {"plan": plans or None}
    places = given["study"], given["trips"], given["out"]
    hooks = given["on_progress"], given["is_cancelled"]
    return run_job(command, job, *places, merged(given["settings"] or {}, keys), *hooks)
