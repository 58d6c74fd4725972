"""Three methods on city networks, under one time limit"""

import argparse

from benchmarks.instances import CASE_HEADINGS, Case, add_case_options, chosen_cases
from benchmarks.tables import Table, percent, say, seconds

# Berlin Mitte, Anaheim and Barcelona, with the demand of Rey's experiments.
DEMAND_SCALES = {"BMC": 2.0, "A": 4.0, "B": 2.0}
PROJECT_COUNTS = (10, 20)
METHODS = ("auto", "enumerate", "greedy")


def add_options(parser: argparse.ArgumentParser) -> None:
    add_case_options(parser)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--time-limit", type=float, default=30.0, metavar="SECONDS")


def run(options: argparse.Namespace) -> list[str]:
    every_case = [
        Case(f"{city}_DNDP_{count}_1", share, scale)
        for city, scale in DEMAND_SCALES.items()
        for count in PROJECT_COUNTS
        for share in options.budgets or [0.5]
    ]
    cases = chosen_cases(every_case, options)
    say(f"Time limit: {options.time_limit:g} s. Threads: {options.threads or 'all cores'}.")
    table = Table(
        *CASE_HEADINGS, "Method", "Seconds", "Equilibria", "Total time", "Saved", "Status", "Gap"
    )
    for case in cases:
        for method in options.methods:
            result = case.solve(method, time_limit=options.time_limit, threads=options.threads)
            table.add(
                *case.cells,
                f"`{method}`",
                seconds(result["seconds"]),
                f"{result['equilibria']:,}",
                f"{result['total_travel_time']:,.0f}",
                percent(result["benefit"] / result["baseline_travel_time"]),
                result["status"],
                percent(result["optimality_gap"]),
            )
    return []
