"""Arguments of the `dndp` command."""

import csv
import sys
import tomllib
from collections.abc import Callable
from io import TextIOWrapper
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import dndp_core
from dndp_core.cli.running import run

app = typer.Typer(
    help="Choose road projects within a budget, and learn how close to the best the choice is.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

Input = Annotated[
    Path, Argument(metavar="INPUT", help="A study file, or a TNTP network with --trips.")
]
Trips = Annotated[Path | None, Option(metavar="FILE", help="The trips of a TNTP network.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write results.gpkg and result.json here.")]
Json = Annotated[bool, Option("--json", help="Print only the result object.")]
Gap = Annotated[float | None, Option(help="Relative gap of an equilibrium.")]
Threads = Annotated[int | None, Option(help="Default: all cores. Results do not depend on it.")]
TimeLimit = Annotated[
    float | None,
    Option(help="Seconds of solving, or inf. Default: 300 for design, none for assign."),
]
DemandScale = Annotated[float | None, Option(help="Multiply all trips by this.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any study key, as a line of TOML. Repeatable."),
]
Events = Annotated[bool, Option("--events", help="Print progress and the result as JSON lines.")]
StopOnStdin = Annotated[
    bool, Option("--stop-on-stdin", help="Stop when standard input gets a line or closes.")
]
Names = Annotated[
    list[str] | None, Option(metavar="PROJECT", help="Repeatable. Replaces the study's list.")
]


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"DNDP Planner {dndp_core.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def assign(
    study: Input,
    trips: Trips = None,
    out: Out = None,
    altruism: Annotated[
        float | None, Option(help="From 0, the user equilibrium, to 1, the system optimum.")
    ] = None,
    gap: Gap = None,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    demand_scale: DemandScale = None,
    settings: Set = None,
    as_json: Json = False,
    events: Events = False,
    stop_on_stdin: StopOnStdin = False,
) -> None:
    """Find the traffic equilibrium of today's network."""
    arguments = {"trips": trips, "out": out, "altruism": altruism, "gap": gap, "threads": threads}
    arguments |= {"time_limit": time_limit, "demand_scale": demand_scale}
    run(_job("run_assignment", study, settings, {}, arguments), as_json, events, stop_on_stdin)


@app.command()
def design(
    study: Input,
    trips: Trips = None,
    out: Out = None,
    budget: Annotated[
        str | None, Option(metavar="B", help="An amount, or a share of all projects' cost: 50%.")
    ] = None,
    method: Annotated[str | None, Option(metavar="M", help="auto, enumerate or greedy.")] = None,
    best_plans: Annotated[int | None, Option(metavar="K", help="Find the K best plans.")] = None,
    sweep: Annotated[
        str | None, Option(metavar="B,B,...", help="Also solve these budgets: 25%,50%,75%.")
    ] = None,
    evaluate: Annotated[
        list[str] | None,
        Option(metavar="PROJECT,...", help="Show this plan beside the best. Repeatable."),
    ] = None,
    must_build: Names = None,
    must_not_build: Names = None,
    max_equilibria: Annotated[int | None, Option(help="Stop after so many equilibria.")] = None,
    gap: Gap = None,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    demand_scale: DemandScale = None,
    settings: Set = None,
    as_json: Json = False,
    events: Events = False,
    stop_on_stdin: StopOnStdin = False,
) -> None:
    """Choose the projects that save the most travel time within the budget."""
    rules = {"design": {"must_build": must_build or None, "must_not_build": must_not_build or None}}
    arguments: dict[str, Any] = {"trips": trips, "out": out, "budget": budget, "method": method}
    arguments |= {"best_plans": best_plans, "max_equilibria": max_equilibria}
    arguments |= {"sweep": _split(sweep) if sweep else None}
    arguments |= {"evaluate": {plan or "nothing": _split(plan) for plan in evaluate or ()}}
    arguments |= {"gap": gap, "threads": threads}
    arguments |= {"time_limit": time_limit, "demand_scale": demand_scale}
    run(_job("run_design", study, settings, rules, arguments), as_json, events, stop_on_stdin)


def _job(
    name: str, study: Path, lines: list[str] | None, more: dict[str, Any], arguments: Any
) -> Callable[..., Any]:
    """The solver is imported inside the job, where Ctrl-C and errors are looked after."""

    def job(**hooks: Any) -> Any:
        from dndp_core.study.study_file import merged

        settings: dict[str, Any] = {}
        for table in (*map(_setting, lines or ()), more):
            settings = merged(settings, table)
        return getattr(dndp_core, name)(study, settings=settings, **arguments, **hooks)

    return job


def _setting(line: str) -> dict[str, Any]:
    try:
        return tomllib.loads(line)
    except tomllib.TOMLDecodeError as error:
        cure = "Write it as in a study file, such as: --set 'design.tolerance = 0.001'"
        raise dndp_core.InputError("--set", line, f"this is not TOML: {error}", cure) from None


def _split(text: str) -> list[str]:
    """Names that hold a comma go in double quotes."""
    cells = next(csv.reader([text], skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]


def main() -> None:
    # A project's name may have letters that the terminal's code page lacks.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="dndp")
