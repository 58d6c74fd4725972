"""Commands that solve a study."""

import csv
from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import dndp_core
from dndp_core.cli import options as o
from dndp_core.cli.running import run
from dndp_core.cli.settings import read_settings
from dndp_core.study.options import as_settings

# Typer reads a command's flags from its signature. These come before the study's options.
_LEADING = ("study", "trips", "out")


def _with_flags(function: Callable[..., None], flags: dict[str, Any]) -> Callable[..., None]:
    """Put `flags` in the place of the function's `**options`."""
    *own, _ = (
        each.replace(kind=Parameter.KEYWORD_ONLY)
        for each in signature(function).parameters.values()
    )
    added = (
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in flags.items()
    )
    whole = sorted([*added, *own], key=lambda each: each.name not in _LEADING)
    function.__dict__["__signature__"] = Signature(whole)
    function.__annotations__ |= flags
    return function


def _solving_command(name: str, api_function: str, help_text: str) -> Callable[..., None]:
    def command(
        study: o.Input,
        trips: o.Trips = None,
        out: o.Out = None,
        settings: o.Set = None,
        as_json: o.Json = False,
        events: o.Events = False,
        stop_on_stdin: o.StopOnStdin = False,
        **options: Any,
    ) -> None:
        # The solver is imported inside the job, where Ctrl-C and errors are looked after.
        def job(**hooks: Any) -> Any:
            keys = read_settings(settings, _as_settings(name, options))
            solve = getattr(dndp_core, api_function)
            return solve(study, trips=trips, out=out, settings=keys, **hooks)

        run(job, as_json, events, stop_on_stdin)

    command.__name__, command.__doc__ = name, help_text
    return _with_flags(command, o.study_flags(name))


assign = _solving_command(
    "assign", "run_assignment", "Find the traffic equilibrium of today's network."
)
design = _solving_command(
    "design",
    "run_design",
    "Choose the projects that save the most time, or money, within the budget.",
)
lanes = _solving_command(
    "lanes", "run_lanes", "Choose the bus lanes that save the most travel time within the budget."
)


def compare(
    study: o.Input,
    trips: o.Trips = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write comparison.json and comparison.svg here.")
    ] = None,
    methods: Annotated[
        str | None, Option(metavar="M,M,...", help="Default: all that can take the study.")
    ] = None,
    lanes: Annotated[bool, Option("--lanes", help="Compare them on the study's [lanes].")] = False,
    time_limit: Annotated[float, Option(help="Seconds for each method.")] = 60.0,
    settings: o.Set = None,
    as_json: o.Json = False,
    events: o.Events = False,
    stop_on_stdin: o.StopOnStdin = False,
    **options: Any,
) -> None:
    """Solve one study by several methods, for a table and a chart of best plan against time."""
    command = "lanes" if lanes else "design"

    def job(**hooks: Any) -> Any:
        from dndp_core.jobs.compare import compare_methods

        keys = read_settings(settings, as_settings(command, options | {"time_limit": time_limit}))
        return compare_methods(study, trips, out, command, _split(methods or ""), keys, **hooks)

    run(job, as_json, events, stop_on_stdin)


_DESIGN_FLAGS = o.study_flags("design")
_with_flags(compare, {name: _DESIGN_FLAGS[name] for name in ("budget", "threads", "demand_scale")})


def _as_settings(command: str, flags: dict[str, Any]) -> dict[str, Any]:
    """A list that was not given comes as an empty one, and must not replace the study's."""
    options = flags | ({"sweep": _split(flags["sweep"] or "")} if "sweep" in flags else {})
    plans = [{"name": p or "nothing", "build": _split(p)} for p in options.pop("evaluate", 0) or ()]
    settings = as_settings(command, {name: value for name, value in options.items() if value != []})
    if plans:
        settings[command]["plan"] = plans
    return settings


def _split(text: str) -> list[str]:
    """Names that hold a comma go in double quotes."""
    cells = next(csv.reader([text], skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]
