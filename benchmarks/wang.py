"""Links and capacities together: Wang, Liu and Szeto's 14 cases"""

import argparse
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.data import data_file
from benchmarks.tables import Table, percent, say, seconds, yes_or_no
from dndp_core import Result, run_design

METHODS = ("auto", "rlt")
STUDIES = ("continuous", "levels")
LINKS = ("1-6", "2-7", "3-8", "5-10", "6-11", "7-12")
# By budget: the capacities and the total time, for each study.
KNOWN: dict[int, Any] = {
    10: [([6, 0, 0, 0, 0, 0], 3959.22), ([6, 0, 0, 0, 0, 0], 3959.22)],
    20: [([4.774, 0, 0, 0, 4, 0], 3795.59), ([6, 0, 4, 0, 0, 0], 3866.49)],
    30: [([6, 0, 0, 0, 0, 5.647], 2488.89), ([5, 0, 0, 0, 0, 6], 2526.67)],
    40: [([6, 6, 0, 0, 0, 6], 2315.58), ([6, 6, 0, 0, 0, 6], 2315.58)],
    50: [([6, 4, 0, 0, 4.143, 6], 2214.41), ([6, 4, 0, 0, 4, 6], 2216.04)],
    60: [([6, 4.284, 4, 0, 4, 6], 2123.13), ([6, 4, 4, 0, 4, 6], 2125.13)],
    70: [([6, 6, 5.420, 0, 6, 6], 2104.30), ([6, 6, 5, 0, 6, 6], 2104.57)],
}
TIME_TOLERANCE, CAPACITY_TOLERANCE, TIME_ROUNDING = 0.05, 0.005, 0.005


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, default=600.0, metavar="SECONDS")
    parser.add_argument("--budgets", nargs="+", type=int, choices=list(KNOWN), default=list(KNOWN))
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=STUDIES)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)


def run(options: argparse.Namespace) -> list[str]:
    say(f"Time limit: {options.time_limit:g} s. One thread. Capacities of {', '.join(LINKS)}.")
    table = Table(
        *("Study", "Budget", "Method", "Capacities", "Total time", "Known plan"),
        *("Seconds", "Lower bound", "Gap"),
    )
    faults = []
    for study, budget, method in product(options.studies, options.budgets, options.methods):
        result = run_design(
            _study_file(study),
            budget=budget,
            method=method,
            time_limit=options.time_limit,
            threads=1,
        )
        capacities, time = KNOWN[budget][STUDIES.index(study)]
        is_known, bound = _matches(result, capacities, time), result["lower_bound"]
        table.add(
            *(study, budget, f"`{method}`", ", ".join(f"{c:.4g}" for c in _capacities(result))),
            *(f"{result['total_travel_time']:,.2f}", yes_or_no(is_known)),
            *(seconds(result["seconds"]), "none" if bound is None else f"{bound:,.2f}"),
            percent(result["optimality_gap"]),
        )
        if not is_known:
            faults.append(f"{study}, budget {budget}: {method} misses the known plan.")
        if (bound or 0.0) > time + TIME_ROUNDING:
            faults.append(f"{study}, budget {budget}: {method}'s bound is above the optimum.")
    return faults


def _study_file(study: str) -> Path:
    return data_file(f"../cases/wang/{study}.toml")


def _capacities(result: Result) -> list[float]:
    """Whole capacities are options with names such as cap4."""
    options = result["selected_options"].items()
    chosen = {link: float(name.removeprefix("cap")) for link, name in options}
    return [(chosen | result["selected_capacities"]).get(link, 0.0) for link in LINKS]


def _matches(result: Result, capacities: Sequence[float], time: float) -> bool:
    pairs = zip(_capacities(result), capacities, strict=True)
    is_same = all(abs(found - known) <= CAPACITY_TOLERANCE for found, known in pairs)
    return is_same and abs(result["total_travel_time"] - time) <= TIME_TOLERANCE
