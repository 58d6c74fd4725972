"""Commands that write a study or a project, and solve nothing."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dndp_core.cli import options as o
from dndp_core.cli.running import run
from dndp_core.model.errors import InputError


def init(
    project: Annotated[Path, Argument(metavar="DIR", help="An AequilibraE project.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the study here.")] = None,
    as_json: o.Json = False,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
) -> None:
    """Guess a first study from a project's fields and matrices."""

    def job(**_: Any) -> Any:
        from dndp_core.jobs.init import guess_study

        return guess_study(project, out)

    run(job, as_json, events, stop_on_stdin)


def cores(
    matrix: Annotated[Path, Argument(metavar="FILE", help="An OMX or AEM file.")],
    as_json: o.Json = False,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
) -> None:
    """List the matrices in a file."""

    def job(**_: Any) -> Any:
        from dndp_core.jobs.cores import cores_of

        return cores_of(matrix)

    run(job, as_json, events, stop_on_stdin)


def apply(
    study: Annotated[Path, Argument(metavar="STUDY", help="The study that was run.")],
    result: Annotated[Path, Option(metavar="FILE", help="Its result.json.")],
    out: Annotated[Path, Option(metavar="DIR", help="A new or empty folder.")],
    rank: Annotated[
        int | None, Option(min=1, help="Which of the result's best plans. Default: 1.")
    ] = None,
    plan: Annotated[str | None, Option(metavar="NAME", help="Or one of its named plans.")] = None,
    budget: Annotated[
        float | None, Option(metavar="AMOUNT", help="Or the plan for this budget of its sweep.")
    ] = None,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
) -> None:
    """Write a plan into a copy of the AequilibraE project."""

    def job(**_: Any) -> Any:
        from dndp_core.jobs.apply.job import apply_plan
        from dndp_core.jobs.apply.listed_plan import AtBudget

        at_budget = None if budget is None else AtBudget(budget)
        given = [each for each in (rank, plan, at_budget) if each is not None]
        if len(given) > 1:
            problem = "each of these names a plan"
            raise InputError("--rank, --plan, --budget", "", problem, "Give only one.")
        return apply_plan(study, result, out, given[0] if given else 1)

    run(job, False, events, stop_on_stdin)


def example(
    name: Annotated[str, Argument(metavar="NAME", help="coquimbo: a real city with timetables.")],
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    wheel: Annotated[
        Path | None, Option(metavar="FILE", help="A wheel of AequilibraE, if none is installed.")
    ] = None,
) -> None:
    """Write a study that is ready to run."""

    def job(**_: Any) -> Any:
        from dndp_core.jobs.example.coquimbo import write_coquimbo

        if name.lower() != "coquimbo":
            raise InputError(name, "", "there is no such example", "Use coquimbo.")
        study = write_coquimbo(folder, wheel)
        return f"Wrote {study}. Its assumptions are in README.md beside it."

    run(job, False, False, False)
