"""Commands that solve a study."""

import csv
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import dndp_core
from dndp_core.cli import options as o
from dndp_core.cli.running import run
from dndp_core.cli.settings import read_settings

_SOLVER_FLAGS = (
    *("gap", "threads", "time_limit", "demand_scale"),
    *("capacitated", "altruism", "restart", "scheduler"),
)


def assign(
    study: o.Input,
    trips: o.Trips = None,
    out: o.Out = None,
    altruism: Annotated[
        float | None, Option(help="From 0, the user equilibrium, to 1, the system optimum.")
    ] = None,
    gap: o.Gap = None,
    threads: o.Threads = None,
    time_limit: o.TimeLimit = None,
    demand_scale: o.DemandScale = None,
    capacitated: o.Capacitated = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
) -> None:
    """Find the traffic equilibrium of today's network."""
    _run("run_assignment", None, locals())


def design(
    study: o.Input,
    trips: o.Trips = None,
    out: o.Out = None,
    budget: o.Budget = None,
    method: o.Method = None,
    alpha: o.Alpha = None,
    best_plans: o.BestPlans = None,
    sweep: o.Sweep = None,
    evaluate: o.Evaluate = None,
    must_build: o.Names = None,
    must_not_build: o.Names = None,
    max_equilibria: o.MaxEquilibria = None,
    restart: o.Restart = None,
    scheduler: o.Scheduler = None,
    gap: o.Gap = None,
    threads: o.Threads = None,
    time_limit: o.TimeLimit = None,
    demand_scale: o.DemandScale = None,
    capacitated: o.Capacitated = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
) -> None:
    """Choose the projects that save the most travel time within the budget."""
    _run("run_design", "design", locals())


def lanes(
    study: o.Input,
    trips: o.Trips = None,
    out: o.Out = None,
    budget: o.Budget = None,
    method: o.Method = None,
    alpha: o.Alpha = None,
    best_plans: o.BestPlans = None,
    sweep: o.Sweep = None,
    evaluate: o.Evaluate = None,
    must_build: o.Names = None,
    must_not_build: o.Names = None,
    max_equilibria: o.MaxEquilibria = None,
    restart: o.Restart = None,
    scheduler: o.Scheduler = None,
    corridors: Annotated[
        bool | None, Option("--corridors/--no-corridors", help="Join consecutive links.")
    ] = None,
    min_volume_capacity: Annotated[
        float | None, Option(help="Screen out links that are less full. Default: 0.85.")
    ] = None,
    max_candidates: Annotated[
        int | None, Option(help="Keep so many screened candidates. Default: 60.")
    ] = None,
    shared_with: Annotated[
        list[str] | None, Option(metavar="CLASS", help="May use the lanes too. Repeatable.")
    ] = None,
    max_added_car_time: Annotated[
        str | None, Option(metavar="T", help="Minutes, or a share of today's: 0.5%.")
    ] = None,
    accept_loss: Annotated[
        str | None,
        Option(metavar="T", help="Help passengers most, while total time grows at most this."),
    ] = None,
    with_projects: Annotated[
        bool | None, Option("--with-projects", help="Share the budget with the road projects.")
    ] = None,
    gap: o.Gap = None,
    threads: o.Threads = None,
    time_limit: o.TimeLimit = None,
    demand_scale: o.DemandScale = None,
    capacitated: o.Capacitated = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
) -> None:
    """Choose the bus lanes that save the most travel time within the budget."""
    _run("run_lanes", "lanes", locals())


def compare(
    study: o.Input,
    methods: Annotated[
        str | None, Option(metavar="M,M,...", help="Default: all that can take the study.")
    ] = None,
    lanes: Annotated[bool, Option("--lanes", help="Ask the study's bus-lane question.")] = False,
    trips: o.Trips = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write comparison.json and comparison.svg here.")
    ] = None,
    budget: o.Budget = None,
    time_limit: Annotated[float, Option(help="Seconds for each method.")] = 60.0,
    threads: o.Threads = None,
    demand_scale: o.DemandScale = None,
    settings: o.Set = None,
    as_json: o.Json = False,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
) -> None:
    """Solve one study by several methods, for a table and a chart of best plan against time."""
    command = "lanes" if lanes else "design"
    solver = {"time_limit": time_limit, "threads": threads, "demand_scale": demand_scale}

    def job(**hooks: Any) -> Any:
        from dndp_core.jobs.compare import compare_methods

        keys = read_settings(settings, {"solver": solver, command: {"budget": budget}})
        return compare_methods(study, trips, out, command, _split(methods or ""), keys, **hooks)

    run(job, as_json, events, stop_on_stdin)


def _run(function: str, section: str | None, given: dict[str, Any]) -> None:
    """Flags are named as the study's keys: of [solver], or else of the command's section."""
    given = dict(given)
    places = {name: given.pop(name) for name in ("study", "trips", "out")}
    lines, *manner = (given.pop(n) for n in ("settings", "as_json", "events", "stop_on_stdin"))
    flags = {"solver": {name: given.pop(name, None) for name in _SOLVER_FLAGS}}
    if section:
        plans = [{"name": p or "nothing", "build": _split(p)} for p in given.pop("evaluate") or ()]
        given |= {"plan": plans, "sweep": _split(given["sweep"] or "")}
        flags[section] = {name: value for name, value in given.items() if value != []}

    # The solver is imported inside the job, where Ctrl-C and errors are looked after.
    def job(**hooks: Any) -> Any:
        return getattr(dndp_core, function)(settings=read_settings(lines, flags), **places, **hooks)

    run(job, *manner)


def _split(text: str) -> list[str]:
    """Names that hold a comma go in double quotes."""
    cells = next(csv.reader([text], skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]
