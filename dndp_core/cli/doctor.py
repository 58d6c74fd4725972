"""`dndp doctor`."""

from typing import Any

import typer

from dndp_core.cli import options as o
from dndp_core.cli.running import FAILURE, run
from dndp_core.model.progress import ProgressListener


def doctor(as_json: o.Json = False, events: o.Events = False) -> None:
    """Report this system, the libraries and whether each works, to send with a question."""
    has_passed = False

    def job(on_progress: ProgressListener, **_: Any) -> Any:
        from dndp_core.jobs.doctor.report import examine_environment

        nonlocal has_passed
        report = examine_environment(on_progress)
        has_passed = report["passed"]
        return report

    run(job, as_json, events, False)
    if not has_passed:
        raise typer.Exit(FAILURE)
