"""The `dndp` command and its subcommands."""

import sys
from io import TextIOWrapper
from typing import Annotated

import typer
from typer import Option

import dndp_core
from dndp_core.cli.check import check
from dndp_core.cli.describing import describe_candidates, describe_roads
from dndp_core.cli.doctor import doctor
from dndp_core.cli.preparing import apply, cores, example, init
from dndp_core.cli.solving import assign, compare, design, lanes
from dndp_core.cli.startup import start_lean

app = typer.Typer(
    help="Choose road projects or bus lanes within a budget, and learn how good the choice is.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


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


for _command in (assign, design, lanes, compare, check, init, cores, apply, example, doctor):
    app.command()(_command)
for _command in (describe_candidates, describe_roads):
    app.command(hidden=True)(_command)


def main() -> None:
    # A project's name may have letters that the terminal's code page lacks.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    start_lean()
    app(prog_name="dndp")
