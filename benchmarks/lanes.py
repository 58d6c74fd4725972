"""Sixty bus lanes in the sample city, by three methods"""

import argparse

from benchmarks.data import SAMPLE, WITHOUT_TURNS
from benchmarks.tables import Table, percent, seconds
from dndp_core import run_lanes

METHODS = ("auto", "greedy", "bb-alpha")
TIE = 1e-7


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--studies", nargs="+", default=["study.toml", "timetable.toml"])
    parser.add_argument("--time-limit", type=float, metavar="SECONDS")


def run(options: argparse.Namespace) -> list[str]:
    table = Table("Study", "Method", "Seconds", "Equilibria", "Lanes", "Minutes saved", "Gap")
    faults = []
    for study in options.studies:
        times = {}
        for method in METHODS:
            result = run_lanes(
                SAMPLE / study, method=method, time_limit=options.time_limit, settings=WITHOUT_TURNS
            )
            times[method] = result["total_travel_time"]
            table.add(
                *(f"`{study}`", f"`{method}`", seconds(result["seconds"])),
                f"{result['equilibria']:,}",
                f"{len(result['selected'])} of {len(result['candidates'])}",
                f"{result['benefit']:,.0f}",
                percent(result["optimality_gap"]),
            )
        if times["auto"] > min(times.values()) * (1.0 + TIE):
            faults.append(f"Another method beat auto on {study}.")
    return faults
