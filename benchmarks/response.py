"""What a plan costs where demand responds, against fixed demand"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.data import SAMPLE, case_file
from benchmarks.studies import read_problem
from benchmarks.tables import Table, say, seconds
from dndp_core.design.evaluation.equilibria import at_gap, solve_plan
from dndp_core.design.evaluation.pivot import pivoted, with_fixed_demand
from dndp_core.design.problem import DesignProblem
from dndp_core.jobs.warm_up import warm_up_design
from dndp_core.model.projects import Plan
from dndp_core.study.study_file import read_study

PLANS, TIGHTEST_GAP = 6, 1e-10
ELASTICITY, SENSITIVITY, OCCUPANCY = -0.5, 0.04, 1.2


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gaps", nargs="+", type=float, default=[1e-5, 1e-6, 1e-10])


def run(options: argparse.Namespace) -> list[str]:
    say(f"The mean of {PLANS} random plans, each restarted from today's routes on one thread.")
    warm_up_design()
    table = Table("Study", "Response", "Gap", "Fixed demand, s", "Responding, s", "Ratio")
    for study, label, fixed_keys, keys in _cases():
        problems = [read_problem(study, each)[0] for each in (fixed_keys, keys)]
        random = np.random.default_rng(0)
        counts = problems[0].candidates.choice_counts
        plans = [bytes(random.integers(counts).tolist()) for _ in range(PLANS)]
        fixed, responding = (_seconds(each, plans, options.gaps) for each in problems)
        for gap, one, other in zip(options.gaps, fixed, responding, strict=True):
            times = seconds(one), seconds(other), f"{other / one:.1f}×"
            table.add(f"`{study.name}`", label, f"{gap:g}", *times)
    return []


def _cases() -> Iterator[tuple[Path, str, dict[str, Any], dict[str, Any]]]:
    """Each with its settings for fixed demand, and for demand that responds."""
    austin, sample = case_file("cities/austin_30.toml"), SAMPLE / "timetable.toml"
    yield austin, "Elasticity", {}, _with_cars(austin, elasticity=ELASTICITY)
    shifts = ({"mode_shift": {"class": "car", "sensitivity": each}} for each in (0.0, SENSITIVITY))
    fixed, shifting = (_with_cars(sample, occupancy=OCCUPANCY) | each for each in shifts)
    yield sample, "Mode shift", fixed, shifting


def _with_cars(study: Path, **keys: float) -> dict[str, Any]:
    cars, *others = (
        e.model_dump(exclude_unset=True) for e in read_study(study, None, {}).keys.classes
    )
    return {"class": [cars | keys, *others]}


def _seconds(problem: DesignProblem, plans: list[Plan], gaps: list[float]) -> list[float]:
    """By gap."""
    problem, starts = pivoted(problem, TIGHTEST_GAP, lambda: False)
    if starts is None:
        nothing = problem.candidates.nothing
        today = with_fixed_demand(problem, nothing, {}, None, TIGHTEST_GAP, lambda: False, None)
        starts = tuple(each.warm_start() for each in today)
    solve_plan(problem, plans[0], starts, TIGHTEST_GAP, at_gap(1e-3), lambda: None, {})
    times = []
    for gap in gaps:
        started = perf_counter()
        for plan in plans:
            solve_plan(problem, plan, starts, TIGHTEST_GAP, at_gap(gap), lambda: None, {})
        times.append((perf_counter() - started) / len(plans))
    return times
