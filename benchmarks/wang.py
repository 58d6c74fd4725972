"""Links and capacities together: Wang, Liu and Szeto's 14 cases"""

import argparse
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from benchmarks.data import data_file
from benchmarks.published_answers import WANG_ANSWERS, WANG_LINK_NAMES
from benchmarks.tables import Table, percent, say, seconds, yes_or_no
from dndp_core import Result, run_design

METHODS = ("auto", "rlt")
STUDIES = ("continuous", "levels")
TIME_TOLERANCE, CAPACITY_TOLERANCE, TIME_ROUNDING = 0.05, 0.005, 0.005


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, default=600.0, metavar="SECONDS")
    parser.add_argument(
        "--budgets", nargs="+", type=int, choices=list(WANG_ANSWERS), default=list(WANG_ANSWERS)
    )
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=STUDIES)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)


def run(options: argparse.Namespace) -> list[str]:
    links = ", ".join(WANG_LINK_NAMES)
    say(f"Time limit: {options.time_limit:g} s. One thread. Capacities of {links}.")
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
        capacities, time = WANG_ANSWERS[budget][STUDIES.index(study)]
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
    return [(chosen | result["selected_capacities"]).get(link, 0.0) for link in WANG_LINK_NAMES]


def _matches(result: Result, capacities: Sequence[float], time: float) -> bool:
    pairs = zip(_capacities(result), capacities, strict=True)
    is_same = all(abs(found - known) <= CAPACITY_TOLERANCE for found, known in pairs)
    return is_same and abs(result["total_travel_time"] - time) <= TIME_TOLERANCE
