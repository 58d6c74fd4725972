"""Commands by which the panel learns how the engine reads an input. They write nothing."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from dndp_core.cli import options as o
from dndp_core.cli.running import run

RequestFile = Annotated[Path, Argument(metavar="REQUEST", help="A JSON file from the panel.")]


def describe_candidates(
    request: RequestFile, events: o.Events = False, stop_on_stdin: o.StopOnStdin = False
) -> None:
    """Print the rows of a file of candidates."""

    def job(**_: Any) -> Any:
        from dndp_core.jobs.describe import candidates
        from dndp_core.jobs.describe.request import read_request

        return candidates.describe_candidates(read_request(request))

    run(job, True, events, stop_on_stdin)


def describe_roads(
    request: RequestFile, events: o.Events = False, stop_on_stdin: o.StopOnStdin = False
) -> None:
    """Print the roads that a project may edit or join."""

    def job(**_: Any) -> Any:
        from dndp_core.jobs.describe import roads
        from dndp_core.jobs.describe.request import read_request

        return roads.describe_roads(read_request(request))

    run(job, True, events, stop_on_stdin)
