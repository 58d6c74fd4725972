"""`dndp check`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from dndp_core.cli import options as o
from dndp_core.cli.running import BAD_INPUT, run
from dndp_core.cli.settings import read_settings


def check(
    study: o.Input,
    trips: o.Trips = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write problems.gpkg and check.json here.")
    ] = None,
    command: Annotated[
        str | None,
        Option(metavar="NAME", help="assign, design or lanes. Default: all that the study asks."),
    ] = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
) -> None:
    """List everything that is wrong with a study, without solving it."""
    has_errors = False

    def job(**hooks: Any) -> Any:
        from dndp_core.jobs.api import run_check

        nonlocal has_errors
        keys = read_settings(settings, {})
        findings = run_check(study, trips=trips, out=out, command=command, settings=keys, **hooks)
        has_errors = findings.has_errors
        return findings

    run(job, as_json, events, stop_on_stdin)
    if has_errors:
        raise typer.Exit(BAD_INPUT)
