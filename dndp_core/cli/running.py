"""Running a job for the command line: reports, stopping and exit codes."""

import traceback
from collections.abc import Callable, Mapping
from typing import Any

import typer

from dndp_core.cli.reporters import EventReporter, Reporter, TerminalReporter
from dndp_core.cli.stopping import StopSwitch
from dndp_core.model.errors import InputError, OutputError, StoppedError
from dndp_core.model.progress import Progress

BAD_INPUT, FAILURE = 2, 1


def run(
    job: Callable[..., Mapping[str, Any]], as_json: bool, as_events: bool, stop_on_stdin: bool
) -> None:
    """`job` takes `on_progress` and `is_cancelled`."""
    reporter: Reporter = EventReporter() if as_events else TerminalReporter(as_json)
    switch = StopSwitch(lambda: reporter.error("cancelled", "Stopped, with no result."))

    def on_progress(progress: Progress) -> None:
        switch.follow(progress)
        reporter.progress(progress)

    if stop_on_stdin:
        switch.watch_standard_input()
    try:
        reporter.result(job(on_progress=on_progress, is_cancelled=switch.is_set))
    except InputError as error:
        reporter.error("input", str(error))
        raise typer.Exit(BAD_INPUT) from None
    except (StoppedError, OutputError) as error:
        reporter.error("cancelled" if isinstance(error, StoppedError) else "output", str(error))
        raise typer.Exit(FAILURE) from None
    except MemoryError:
        cure = "Close other programs, use fewer threads, or merge zones or classes."
        reporter.error("internal", f"The computer's memory ran out. {cure}")
        raise typer.Exit(FAILURE) from None
    except Exception as error:
        traceback.print_exc()
        reporter.error("internal", f"DNDP Planner failed: {type(error).__name__}: {error}")
        raise typer.Exit(FAILURE) from None
