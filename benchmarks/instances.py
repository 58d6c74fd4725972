"""David Rey's design instances, and the optima known for them."""

import argparse
import csv
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from benchmarks.data import MissingDataError, data_file
from dndp_core import Result, run_design

MATCH_TOLERANCE = 1e-5
TEN, TWENTY, TWENTY_SCALED, OTHER = GROUPS = (
    "Sioux Falls, 10 projects",
    "Sioux Falls, 20 projects",
    "Sioux Falls, 20 projects, demand scaled",
    "Other networks",
)
CASE_HEADINGS = ("Instance", "Budget", "Demand")


@dataclass(frozen=True)
class Case:
    instance: str  # CITY_DNDP_PROJECTS_NUMBER
    budget_share: float
    demand_scale: float

    @property
    def city(self) -> str:
        return self.instance.split("_")[0]

    @property
    def project_count(self) -> int:
        return int(self.instance.split("_")[2])

    @property
    def group(self) -> str:
        if self.city != "SF":
            return OTHER
        if self.project_count == 10:
            return TEN
        return TWENTY if self.demand_scale == 1.0 else TWENTY_SCALED

    @property
    def cells(self) -> tuple[str, str, str]:
        return self.instance, f"{self.budget_share:.0%}", f"×{self.demand_scale:g}"

    def __str__(self) -> str:
        return " ".join(self.cells)

    def solve(self, method: str, **arguments: Any) -> Result:
        return run_design(
            data_file(f"dndp/{self.instance}.txt"),
            trips=data_file(f"dndp/{self.city}_trips.txt"),
            budget=f"{100 * self.budget_share:g}%",
            demand_scale=self.demand_scale,
            method=method,
            **arguments,
        )


def add_case_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--instances", nargs="+", default=["*"], metavar="PATTERN", help="such as 'SF_DNDP_10_*'"
    )
    parser.add_argument("--budgets", nargs="+", type=float, metavar="SHARE", help="such as 0.25")
    parser.add_argument("--threads", type=int, help="default: all cores")


def chosen_cases(cases: list[Case], options: argparse.Namespace) -> list[Case]:
    chosen = [
        case
        for case in cases
        if any(fnmatchcase(case.instance, pattern) for pattern in options.instances)
        and (not options.budgets or case.budget_share in options.budgets)
    ]
    if not chosen:
        names = ", ".join(dict.fromkeys(case.instance for case in cases))
        raise MissingDataError(f"no case fits --instances and --budgets. The instances: {names}.")
    return chosen


def read_optima() -> dict[Case, float]:
    optima = {}
    with data_file("dndp/optima.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            case = Case(row["instance"], float(row["budget_share"]), float(row["demand_scale"]))
            optima[case] = float(row["total_travel_time"])
    return optima


def excess(result: Result, optimum: float) -> float:
    """The share by which a result is slower than the optimum."""
    return result["total_travel_time"] / optimum - 1.0


def matches(result: Result, optimum: float) -> bool:
    return abs(excess(result, optimum)) <= MATCH_TOLERANCE
