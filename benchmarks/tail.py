"""The last digits of an equilibrium in congested cities"""

import argparse
from time import perf_counter

from benchmarks.data import case_file, data_file
from benchmarks.instances import Case
from benchmarks.studies import read_problem
from benchmarks.tables import Table, say, seconds
from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.design.problem import DesignProblem

ROUGH, EXACT = 1e-6, 1e-10
BARCELONA, LIMIT = Case("B_DNDP_20_1", 0.5, 2.0), 10.0


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--repeats", type=int, default=3, help="the best run counts")


def run(options: argparse.Namespace) -> list[str]:
    network, trips = (data_file(f"dndp/{name}.txt") for name in (BARCELONA.instance, "B_trips"))
    doubled = {"solver": {"demand_scale": BARCELONA.demand_scale}, "design": {"budget": "50%"}}
    problems = {
        "Austin": read_problem(case_file("cities/austin_30.toml"), {})[0],
        "Barcelona ×2": read_problem(network, doubled, trips)[0],
    }
    table = Table("Network", f"To {ROUGH:g}, s", f"To {EXACT:g}, s", "Ratio")
    for name, problem in problems.items():
        runs = [_seconds(problem) for _ in range(options.repeats)]
        rough, exact = map(min, zip(*runs, strict=True))
        table.add(name, seconds(rough), seconds(exact), f"{exact / rough:.1f}×")
    result = BARCELONA.solve("auto", time_limit=LIMIT)
    say(
        f"With a limit of {LIMIT:g} s, a design of Barcelona ends after "
        f"{seconds(result['seconds'])} s, and saves {result['benefit']:,.0f} minutes."
    )
    return [] if result["benefit"] > 0.0 else ["Barcelona's plan saves nothing."]


def _seconds(problem: DesignProblem) -> tuple[float, float]:
    """Of two cold solves on one thread, with the candidates' links closed."""
    (model,), times = problem.models, []
    for gap in (ROUGH, EXACT):
        started = perf_counter()
        is_met = Equilibrium(model.assignment, model.today).solve(gap).has_met(gap)
        times.append(perf_counter() - started if is_met else float("inf"))
    return times[0], times[1]
