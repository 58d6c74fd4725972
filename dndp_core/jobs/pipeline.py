"""What every solving command does: read, check, solve and write."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from dndp_core.city.city import City
from dndp_core.city.inspection import budget_error, inspect_base_case, inspect_city
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.output.folder import (
    check_folder,
    check_skim_file,
    has_earlier_skims,
    has_foreign_workbook,
)
from dndp_core.io.output.skim_file import SKIMS
from dndp_core.io.output.workbook import WORKBOOK
from dndp_core.jobs.checkpoint import Checkpoint
from dndp_core.jobs.run import Run
from dndp_core.model.errors import InputError
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.results.provenance import of_question, provenance
from dndp_core.results.result import Result
from dndp_core.study.study_file import Study, read_study

File = str | PathLike[str]
Job = Callable[[City, Run], Result]


def run_job(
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
    diagnostics = Diagnostics()
    read = read_study(Path(study), Path(trips) if trips else None, settings, diagnostics)
    if error := budget_error(read, command):
        diagnostics.add(error)
    if base := inspect_base_case(read, [command], diagnostics):
        city = inspect_city(base, command, diagnostics, will_solve=True)
        if out is not None:
            diagnostics.attempt(_check_output, Path(out), read, base.paths, diagnostics)
            _warn_of_workbook(Path(out), command, diagnostics)
            # A broken node file should stop the run now, and not after it.
            diagnostics.attempt(lambda: city.geography.shapes)
    diagnostics.raise_errors()
    facts = provenance(read, [*city.base.inputs_of(command), *read.count_files()])
    listener(Progress("compile", "Loading the solver; the first run ever takes about a minute"))
    threads = read.keys.solver.threads or _core_count()
    checkpoint = Checkpoint(None if out is None else Path(out), command, of_question(facts, read))
    with closing(checkpoint):
        # Our matrices are small: BLAS's own threads would only take cores from ours.
        with threadpool_limits(1), _refusing_overflow(read.path):
            run = Run(diagnostics, threads, listener, is_cancelled or (lambda: False), checkpoint)
            if city.base.observed:
                # Other assignments need not wait for the design methods to load.
                from dndp_core.jobs.bus_times import pivot_on_today

                city, run = pivot_on_today(city, command, run)
            result = job(city, run)
        result._record(facts)
        if out is not None:
            listener(Progress("write", "Writing the results", 1.0))
            result.write(out)
        checkpoint.finish(was_cancelled=result["stopped"] == "cancelled")
    return result


def _check_output(folder: Path, study: Study, paths: list[Path], diagnostics: Diagnostics) -> None:
    inputs = [*paths, *study.candidate_files(), *study.count_files(), *study.zone_files()]
    check_folder(folder, inputs)
    if study.keys.solver.skims:
        check_skim_file(folder, inputs)
    elif has_earlier_skims(folder):
        problem = "these skims are from an earlier run, and do not belong to this result"
        diagnostics.warn(folder / SKIMS, "", problem, "Delete them, or run with --skims.")


def _warn_of_workbook(folder: Path, command: str, diagnostics: Diagnostics) -> None:
    path = folder / WORKBOOK
    if command == "assign":
        if path.exists() and not has_foreign_workbook(folder):
            problem = "this workbook is from an earlier run, and does not belong to this result"
            diagnostics.warn(path, "", problem, "Delete it.")
    elif has_foreign_workbook(folder):
        problem = "this was saved by another program, so it is kept, and is not of this result"
        diagnostics.warn(path, "", problem, "Rename it, and run again to get the workbook.")


@contextmanager
def _refusing_overflow(study: Path) -> Iterator[None]:
    try:
        yield
    except OverflowError:
        cure = "Look for an enormous number of trips, a tiny capacity or a high power."
        raise InputError(study, "", "link times grow too large to compute", cure) from None


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
