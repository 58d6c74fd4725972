"""Twenty and fifty generated projects in real cities"""

import argparse
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.studies import city_study, design_keys
from benchmarks.tables import Table, percent, seconds, yes_or_no
from dndp_core import Result, run_design
from dndp_core.design.evaluation.equilibria import TIE

# City, projects, seed, and the time limit in seconds.
CASES = (
    *(("Winnipeg", 20, seed, 60.0) for seed in range(3)),
    ("berlin-center", 50, 0, 120.0),
    ("coquimbo", 50, 0, 120.0),
)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cities", nargs="+", metavar="NAME")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS")


def run(options: argparse.Namespace) -> list[str]:
    table = Table(
        *("Network", "Projects", "Seed", "Plan found after, s", "Run, s", "Equilibria"),
        *("Saved", "Status", "Gap", "Neighbours", "None is better"),
    )
    faults = []
    for name, count, seed, limit in CASES:
        if options.cities and name not in options.cities:
            continue
        study = city_study(name)
        settings = design_keys(study, count, seed)
        result = run_design(study, settings=settings, time_limit=options.time_limit or limit)
        reached = result["total_travel_time"] * (1.0 + TIE)
        found_at = next(each["seconds"] for each in result["history"] if each["best"] <= reached)
        others = _neighbour_times(study, settings, result)
        is_best = min(others) * (1.0 + TIE) >= result["total_travel_time"]
        table.add(
            *(name, count, seed, seconds(found_at), seconds(result["seconds"])),
            f"{result['equilibria']:,}",
            percent(result["benefit"] / result["baseline_travel_time"]),
            *(result["status"], percent(result["optimality_gap"]), len(others), yes_or_no(is_best)),
        )
        if not is_best:
            faults.append(f"{name}, seed {seed}: a single change improves the plan.")
    return faults


def _neighbour_times(study: Path, settings: dict[str, Any], result: Result) -> list[float]:
    """From a run of its own, which solves each plan exactly and takes nothing from the search."""
    costs = {each["project"]: each["cost"] for each in result["candidates"]}
    plans = {
        str(number): plan
        for number, plan in enumerate(_neighbours(result["selected"], list(costs)))
        if sum(map(costs.__getitem__, plan)) <= result["budget"]
    }
    check = run_design(study, settings=settings, evaluate=plans, method="greedy", max_equilibria=1)
    return [each["total_travel_time"] for each in check["named_plans"]]


def _neighbours(plan: list[str], projects: list[str]) -> Iterator[list[str]]:
    """Every single addition, removal and swap."""
    unbuilt = [name for name in projects if name not in plan]
    for dropped, added in product([None, *plan], [None, *unbuilt]):
        if dropped or added:
            yield [name for name in (*plan, added) if name and name != dropped]
