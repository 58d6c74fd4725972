"""The cost of a plan's evaluation, beside a cold solve and on two threads"""

import argparse
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import inf
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

from benchmarks.studies import CITIES, city_study, design_keys, read_city
from benchmarks.tables import Table, say
from dndp_core import Result, run_design
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.design.evaluation.equilibria import EXACT, Solved, solve_plan
from dndp_core.design.evaluation.plan_solver import PlanSolver

PROJECTS, SEED = 20, 0
# Of the plans that a design evaluates, every so manyth is also solved in the other ways.
SAMPLED = 8
CEILING_SECONDS = 1.0
GAP_MARGIN = 1.0 + 1e-9


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cities", nargs="+", default=CITIES, metavar="NAME")
    parser.add_argument("--equilibria", type=int, default=200, metavar="N")
    parser.add_argument("--repeats", type=int, default=2, help="the best run counts")


def run(options: argparse.Namespace) -> list[str]:
    say(f"{PROJECTS} projects, and {options.equilibria} equilibria a run.")
    table = Table(
        *("Network", "Cold solve, ms", "Evaluation, ms", "Share of cold"),
        *("Cold stopped as early", "Both to the end"),
        *(
            "Plans/s, one thread",
            "Two threads",
            "Ratio",
            "Ratio for `auto`",
            "The machine's ceiling",
        ),
    )
    faults = []
    for name in options.cities:
        study = city_study(name)
        limits = {"max_equilibria": options.equilibria, "time_limit": inf}
        design = partial(run_design, study, settings=design_keys(study, PROJECTS, SEED), **limits)
        mean = _mean_seconds(design)
        rates, ratios = [], [f"{_ceiling(study):.2f}×"]
        for method in ("enumerate", "auto"):
            runs = [design(method=method, threads=n) for n in (1, 2) * options.repeats]
            rates += [max(r["equilibria"] / r["seconds"] for r in runs[n::2]) for n in (0, 1)]
            ratios.append(f"{rates[-1] / rates[-2]:.2f}×")
            if any(each["plans"] != runs[0]["plans"] for each in runs):
                faults.append(f"{name}: the plans of {method} depend on the number of threads.")
        shares = (("asked", "cold"), ("asked", "cold as early"), ("warm", "cold"))
        table.add(
            *(name, f"{1e3 * mean['cold']:.1f}", f"{1e3 * mean['asked']:.1f}"),
            *(f"{mean[part] / mean[whole]:.2f}" for part, whole in shares),
            *(f"{rates[0]:.0f}", f"{rates[1]:.0f}", *ratios[1:], ratios[0]),
        )
    return faults


def _ceiling(study: Path) -> float:
    """What a second thread adds to cold solves that never wait for each other."""
    city = read_city(study)
    assignment = Assignment.of(city.network, city.scenarios[0].demand)

    def rate(_: int) -> float:
        started, solves = perf_counter(), 0
        while perf_counter() < started + CEILING_SECONDS:
            Equilibrium(assignment, city.network.links).solve(1e-8)
            solves += 1
        return solves / (perf_counter() - started)

    with ThreadPoolExecutor(2) as pool:
        rates = [sum(pool.map(rate, range(threads))) for threads in (1, 2, 1, 2)]
    return max(rates[1::2]) / max(rates[::2])


def _mean_seconds(design: Callable[..., Result]) -> dict[str, float]:
    """Of the plans that `auto` asks for on one thread, each timed in four ways in a row."""
    solve, counts, seconds = PlanSolver.solve, Counter[str](), dict[str, float]()

    def timed(way: str, work: Callable[[], Solved]) -> Solved:
        started, solved = perf_counter(), work()
        seconds[way] = seconds.get(way, 0.0) + perf_counter() - started
        counts[way] += 1
        return solved

    def compare(solver: PlanSolver, plan: bytes, starts: Any, *rest: Any) -> Solved:
        asked = partial(solve, solver, plan, starts, *rest)
        counts["all"] += 1
        if counts["all"] % SAMPLED or len(solver.problem.candidates) != PROJECTS:
            return asked()
        solved = timed("asked", asked)
        reached = max(solved[0].gap * GAP_MARGIN, solver.gap)
        ways = (
            ("warm", starts, solver.gap),
            ("cold", None, solver.gap),
            ("cold as early", None, reached),
        )
        for way, start, gap in ways:
            timed(way, partial(solve_plan, solver.problem, plan, start, gap, EXACT, rest[0], {}))
        return solved

    with patch.object(PlanSolver, "solve", compare):
        design(threads=1)
    return {way: total / counts[way] for way, total in seconds.items()}
