"""Run one benchmark, or all of them with their default options."""

import argparse
import sys
from typing import Protocol

from benchmarks import (
    appraisal,
    assignment,
    capacitated,
    cities,
    cluster,
    design,
    evaluation,
    gao,
    lanes,
    methods,
    metropolis,
    projects,
    response,
    scale,
    search,
    settling,
    startup,
    tail,
    ties,
    turns,
    wang,
)
from benchmarks.data import MissingDataError, data_folder
from benchmarks.machine import describe_machine, time_warm_up
from benchmarks.tables import say


class Benchmark(Protocol):
    """A module. Its docstring is its title."""

    def add_options(self, parser: argparse.ArgumentParser) -> None: ...

    def run(self, options: argparse.Namespace) -> list[str]:
        """Print the tables, and return a sentence on each answer that was wrong."""


BENCHMARKS: dict[str, Benchmark] = {
    "assignment": assignment,
    "tail": tail,
    "ties": ties,
    "turns": turns,
    "evaluation": evaluation,
    "metropolis": metropolis,
    "appraisal": appraisal,
    "response": response,
    "settling": settling,
    "projects": projects,
    "scale": scale,
    "cluster": cluster,
    "startup": startup,
    "design": design,
    "search": search,
    "cities": cities,
    "capacitated": capacitated,
    "lanes": lanes,
    "gao": gao,
    "wang": wang,
    "methods": methods,
}


def _parse_runs() -> list[argparse.Namespace]:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    commands = parser.add_subparsers(dest="name", metavar="NAME")
    for name, benchmark in BENCHMARKS.items():
        title = benchmark.__doc__
        benchmark.add_options(commands.add_parser(name, help=title, description=title))
    asked = parser.parse_args()
    return [asked] if asked.name else [parser.parse_args([name]) for name in BENCHMARKS]


def main() -> int:
    runs, faults = _parse_runs(), []
    try:
        data_folder()
        say(describe_machine())
        say(f"Compiling or loading the kernels took {time_warm_up():.1f} s; no table counts that.")
        for options in runs:
            say(f"## {BENCHMARKS[options.name].__doc__}")
            faults += BENCHMARKS[options.name].run(options)
    except MissingDataError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    for fault in faults:
        print(f"Mismatch: {fault}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
