"""The functions of the Python API."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from dndp_core.io.output_folder import check_folder
from dndp_core.io.problems import Problems
from dndp_core.model.errors import InputError
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.study.checkpoint import Checkpoint
from dndp_core.study.checks.findings import Findings, check_study
from dndp_core.study.checks.inspection import budget_error, inspect_city, read_files
from dndp_core.study.city import City
from dndp_core.study.provenance import provenance
from dndp_core.study.result import Result
from dndp_core.study.run import Run
from dndp_core.study.study_file import merged, read_study

File = str | PathLike[str]
Job = Callable[[City, Run], Result]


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
    from dndp_core.study.assign_job import assign_city

    solver = {"gap": gap, "threads": threads, "time_limit": time_limit}
    solver |= {"demand_scale": demand_scale, "capacitated": capacitated, "altruism": altruism}
    settings = merged(settings or {}, {"solver": solver})
    return _run("assign", assign_city, study, trips, out, settings, on_progress, is_cancelled)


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
    from dndp_core.study.design_job import design_city

    solver = {"gap": gap, "threads": threads, "time_limit": time_limit}
    solver |= {"demand_scale": demand_scale, "capacitated": capacitated}
    design = _question(budget, method, best_plans, sweep, evaluate, max_equilibria)
    settings = merged(settings or {}, {"solver": solver, "design": design})
    return _run("design", design_city, study, trips, out, settings, on_progress, is_cancelled)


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
    from dndp_core.study.lanes.job import design_lanes

    solver = {"gap": gap, "threads": threads, "time_limit": time_limit}
    solver |= {"demand_scale": demand_scale, "capacitated": capacitated}
    lanes = _question(budget, method, best_plans, sweep, evaluate, max_equilibria)
    settings = merged(settings or {}, {"solver": solver, "lanes": lanes})
    return _run("lanes", design_lanes, study, trips, out, settings, on_progress, is_cancelled)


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
    `result["problems"]`, and not raised.
    """
    if on_progress:
        on_progress(Progress("read", "Checking the study"))
    findings = check_study(Path(study), Path(trips) if trips else None, settings or {}, command)
    if out is not None and not (is_cancelled and is_cancelled()):
        findings.write(out)
    return findings


def _question(
    budget: float | str | None,
    method: str | None,
    best_plans: int | None,
    sweep: Sequence[float | str] | None,
    evaluate: Mapping[str, Sequence[str]] | None,
    max_equilibria: int | None,
) -> dict[str, Any]:
    plans = [{"name": name, "build": build} for name, build in (evaluate or {}).items()]
    keys: dict[str, Any] = {"budget": budget, "method": method, "best_plans": best_plans}
    return keys | {"sweep": sweep, "max_equilibria": max_equilibria, "plan": plans or None}


def _run(
    command: str,
    job: Job,
    study: File,
    trips: File | None,
    out: File | None,
    settings: Mapping[str, Any],
    on_progress: ProgressListener | None,
    is_cancelled: Callable[[], bool] | None,
) -> Result:
    listener = on_progress or (lambda _: None)
    listener(Progress("read", "Reading the study"))
    problems = Problems()
    read = read_study(Path(study), Path(trips) if trips else None, settings, problems)
    if error := budget_error(read, command):
        problems.add(error)
    if files := read_files(read, [command], problems):
        city = inspect_city(files, command, will_solve=True)
        if out is not None:
            problems.attempt(check_folder, Path(out), [*files.paths, *read.candidate_files()])
            # A broken node file should stop the run now, and not after it.
            problems.attempt(lambda: city.geography.shapes)
    problems.raise_errors()
    facts = provenance(city.files)
    listener(Progress("compile", "Loading the solver; the first run ever takes about a minute"))
    threads = read.keys.solver.threads or _core_count()
    checkpoint = Checkpoint(None if out is None else Path(out), command, facts)
    with closing(checkpoint):
        # Our matrices are small: BLAS's own threads would only take cores from ours.
        with threadpool_limits(1), _refusing_overflow(read.path):
            result = job(city, Run(threads, listener, is_cancelled or (lambda: False), checkpoint))
        result._record(facts)
        if out is not None:
            listener(Progress("write", "Writing the results", 1.0))
            result.write(out)
        checkpoint.finish(was_cancelled=result["stopped"] == "cancelled")
    return result


@contextmanager
def _refusing_overflow(study: Path) -> Iterator[None]:
    try:
        yield
    except OverflowError:
        cure = "Look for an enormous number of trips, a tiny capacity or a high power."
        raise InputError(study, "", "link times grow too large to compute", cure) from None


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
