"""Large cities and regional plans, beside a plain yardstick"""

import argparse
import multiprocessing
import os
import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from benchmarks.data import case_file
from benchmarks.studies import city_study, design_keys, read_problem
from benchmarks.tables import Table, count_true, seconds
from benchmarks.yardstick import run_yardstick
from dndp_core import run_design
from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.threads import ThreadPool
from dndp_core.design.problem import DesignProblem
from dndp_core.model.projects import Plan

# A study of `cases/cities`, or a city with so many generated projects.
STUDIES = ("winnipeg_20", "winnipeg_100", "austin_30", "Austin:50", "berlin-center:300")
SEED = 1
# From so many projects on, `auto` gets the yardstick's time as its limit. Else it gets no flags.
EQUAL_TIME_FROM = 300
NEARLY = 0.999
COLD_GAP, CHECK_GAP = 1e-6, 1e-9


class Contest(NamedTuple):
    name: str
    result: dict[str, Any]
    megabytes: float
    cold_seconds: float
    saving: float  # this and the next are solved exactly afterwards
    yardstick_saving: float
    yardstick_nearly: float  # seconds
    yardstick_seconds: float

    @property
    def nearly(self) -> float | None:
        """When `auto` first had nearly the better of the two savings."""
        aim = NEARLY * max(self.saving, self.yardstick_saving)
        today = self.result["baseline_travel_time"]
        history = (each for each in self.result["history"] if each["best"] is not None)
        return next((each["seconds"] for each in history if today - each["best"] >= aim), None)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--studies", nargs="+", default=STUDIES, metavar="NAME[:PROJECTS]")


def run(options: argparse.Namespace) -> list[str]:
    table = Table(
        *("Study", "Cold solve, s", "Yardstick: saving", "99.9%, s", "End, s"),
        *("`auto`: saving", "99.9%, s", "In cold solves", "All of it, s", "End, s", "Equilibria"),
        *("Ends", "Estimated regret", "Stated error", "True error", "Worth known", "MB"),
    )
    faults = []
    for name in options.studies:
        contest = _hold(name)
        table.add(name, *_cells(contest))
        if _true_error(contest) > contest.result["benefit_error"] + _exactness(contest):
            faults.append(f"{name}: the saving is further off than the result says.")
    return faults


def _hold(name: str) -> Contest:
    city, _, count = name.partition(":")
    study = city_study(city) if count else case_file(f"cities/{name}.toml")
    settings = design_keys(study, int(count), SEED) if count else {}
    problem, asked = read_problem(study, settings)
    threads = os.cpu_count() or 1
    cold_seconds = min(_cold_seconds(problem, threads) for _ in range(2))
    steps, whole = run_yardstick(problem, asked.budget, threads)
    limit = whole if len(problem.candidates) >= EQUAL_TIME_FROM else None
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        result, megabytes = process.submit(_design, study, settings, limit).result()
    plan = bytes(each["selected"] for each in result["candidates"])
    ours, theirs = _exact_savings(problem, [plan, steps[-1].plan], threads)
    nearly = next(each.seconds for each in steps if each.saving >= NEARLY * steps[-1].saving)
    return Contest(name, result, megabytes, cold_seconds, ours, theirs, nearly, whole)


def _design(study: Path, settings: dict[str, Any], limit: float | None) -> tuple[Any, float]:
    """In a process of its own, whose peak memory is then the run's."""
    result = run_design(study, settings=settings, time_limit=limit)
    return dict(result), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _cold_seconds(problem: DesignProblem, threads: int) -> float:
    (model,) = problem.models
    with ThreadPool(threads) as pool:
        started = perf_counter()
        Equilibrium(model.assignment, model.today, pool=pool).solve(COLD_GAP)
        return perf_counter() - started


def _exact_savings(problem: DesignProblem, plans: list[Plan], threads: int) -> list[float]:
    (model,), times = problem.models, {}
    with ThreadPool(threads) as pool:
        for plan in {problem.candidates.nothing, *plans}:
            equilibrium = Equilibrium(model.assignment, model.links(plan), pool=pool)
            times[plan] = equilibrium.solve(CHECK_GAP).total_time()
    return [times[problem.candidates.nothing] - times[plan] for plan in plans]


def _true_error(contest: Contest) -> float:
    return float(abs(contest.result["benefit"] - contest.saving))


def _exactness(contest: Contest) -> float:
    """What two solves that count as exact may differ by."""
    return float(100 * CHECK_GAP * contest.result["baseline_travel_time"])


def _cells(contest: Contest) -> tuple[str, ...]:
    result, nearly = contest.result, contest.nearly
    regret, error = result["estimated_regret"], result["benefit_error"]
    last = result["total_travel_time"] + max(error, _exactness(contest))
    found = next(each["seconds"] for each in result["history"] if (each["best"] or 1e99) <= last)
    ending = "settled" if result["settled"] else "cut short"
    return (
        seconds(contest.cold_seconds),
        f"{contest.yardstick_saving:,.1f}",
        seconds(contest.yardstick_nearly),
        seconds(contest.yardstick_seconds),
        f"{contest.saving:,.1f}",
        *((seconds(nearly), f"{nearly / contest.cold_seconds:.1f}") if nearly else ("never", "")),
        seconds(found),
        seconds(result["seconds"]),
        f"{result['equilibria']:,}",
        "proven" if result["status"] == "optimal" else ending,
        "none" if regret is None else f"{regret:,.0f}",
        f"{error:,.1f}",
        f"{_true_error(contest):,.1f}",
        count_true(
            [None not in (c["benefit_alone"], c["benefit_in_plan"]) for c in result["candidates"]]
        ),
        f"{contest.megabytes:,.0f}",
    )
