"""The decomposition methods on the seven budgets of Gao, Wu and Sun's network"""

import argparse
from itertools import product
from typing import Any

from benchmarks.data import data_file
from benchmarks.published_answers import GAO_ANSWERS, GAO_LINK_NAMES
from benchmarks.tables import Table, plans_visited, say, yes_or_no
from dndp_core import Result, run_design

RUNS: dict[str, dict[str, Any]] = {
    "`gbd`": {"method": "gbd"},
    "`bb-benders`, α = 1, ε = 0": {"method": "bb-benders", "alpha": 1.0, "epsilon": 0.0},
    "`bb-benders`, α = 0, ε = 0.02": {"method": "bb-benders", "alpha": 0.0, "epsilon": 0.02},
    "`oa`, original": {"method": "oa", "refined": False},
    "`oa`, refined": {"method": "oa", "refined": True},
}
TIME_ROUNDING = 0.005


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--budgets", nargs="+", type=int, choices=list(GAO_ANSWERS), default=list(GAO_ANSWERS)
    )


def run(options: argparse.Namespace) -> list[str]:
    links = ", ".join(GAO_LINK_NAMES)
    say(f"Plans have a digit for each of {links}. Iteration 0 is the starting plan.")
    table = Table(
        *("Budget", "Method", "Plan", "Total time", "Known plan"),
        *("Found at iteration", "Iterations", "Plans visited", "Status"),
    )
    network, trips = (data_file(f"../cases/gao/{name}.tntp") for name in ("net", "trips"))
    faults = []
    for budget, (name, own) in product(options.budgets, RUNS.items()):
        result = run_design(
            network, trips=trips, budget=budget, threads=1, settings={"design": own}
        )
        plan = "".join(str(int(link in result["selected"])) for link in GAO_LINK_NAMES)
        known, time = GAO_ANSWERS[budget]
        table.add(
            *(budget, name, plan, f"{result['total_travel_time']:,.2f}", yes_or_no(plan == known)),
            *(_found_at(result), result["iterations"], plans_visited(result), result["status"]),
        )
        # The others promise nothing, so a miss is a finding and no fault.
        if own.get("alpha") == 1.0 and (plan, result["status"]) != (known, "optimal"):
            faults.append(f"Budget {budget}: {name} does not prove the known plan.")
        if (result["lower_bound"] or 0.0) > time + TIME_ROUNDING:
            faults.append(f"Budget {budget}: the bound of {name} is above the optimum.")
    return faults


def _found_at(result: Result) -> int:
    reached = result["total_travel_time"] + TIME_ROUNDING
    return next(each["iteration"] for each in result["history"] if each["best"] <= reached)
