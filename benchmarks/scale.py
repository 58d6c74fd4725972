"""Generated regions with dense matrices, over a tenfold range of size"""

import argparse
from pathlib import Path
from time import perf_counter

import numpy as np

from benchmarks.machine import in_new_process, peak_megabytes
from benchmarks.studies import city_study, read_city
from benchmarks.tables import Table, say, seconds
from dndp_core import run_assignment
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.threads import ThreadPool
from dndp_core.design.evaluation.equilibria import EXACT_GAP
from dndp_core.design.evaluation.precision import SEARCH_GAP

GAP, THREADS = 1e-5, 2
WIDENED_LINKS, WIDER = 5, 1.5


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--zones", nargs="+", type=int, default=[200, 500, 1000, 2000])


def run(options: argparse.Namespace) -> list[str]:
    say(f"Assignments on {THREADS} threads, and plans on one.")
    table = Table(
        *("Zones", "Links", "Pairs, all classes", f"Assign to {GAP:g}, s", "Peak memory, MB"),
        *(f"To {EXACT_GAP:g}, s", f"A plan to {SEARCH_GAP:g}, s", f"To {EXACT_GAP:g}, s"),
    )
    faults = []
    for zones in options.zones:
        study = city_study(f"region-{zones}")
        time, gap, memory = in_new_process(_assign, study)
        links, pairs, *times = in_new_process(_evaluate, study)
        shown = f"{memory:,.0f}" if memory else "measured on Linux only"
        table.add(
            f"{zones:,}", f"{links:,}", f"{pairs:,}", seconds(time), shown, *map(seconds, times)
        )
        if gap > GAP:
            faults.append(f"The region of {zones} zones did not reach a gap of {GAP:g}.")
    return faults


def _assign(study: Path) -> tuple[float, float, float | None]:
    """The whole command, with reading, checking and writing."""
    result = run_assignment(study, gap=GAP, threads=THREADS, out=study.with_name("results"))
    return result["seconds"], result["relative_gap"], peak_megabytes()


def _evaluate(study: Path) -> tuple[float, ...]:
    """Today's exact equilibrium, then a plan that widens the links where most time is lost."""
    city, started = read_city(study), perf_counter()
    links, demand = city.network.links, city.scenarios[0].demand
    with ThreadPool(THREADS) as pool:
        today = Equilibrium(Assignment.of(city.network, demand), links, pool=pool).solve(EXACT_GAP)
    times, wider = [perf_counter() - started], links.copy()
    lost = today.loads.flow * (today.loads.cost - links["free_time"])
    wider["capacity"][np.argsort(-lost)[:WIDENED_LINKS]] *= WIDER
    start, started = today.warm_start(), perf_counter()
    plan = Equilibrium(today.assignment, wider, start)
    for gap in (SEARCH_GAP, EXACT_GAP):
        if not plan.solve(gap).has_met(gap) or not today.has_met(EXACT_GAP):
            raise RuntimeError("an equilibrium did not converge")
        times.append(perf_counter() - started)
    return len(links), len(demand.trips), *times
