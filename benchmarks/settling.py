"""How honest the estimated regret is, where the best plan is known"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

from benchmarks.data import SAMPLE, WITHOUT_TURNS
from benchmarks.instances import GROUPS, read_optima
from benchmarks.studies import city_study, design_keys
from benchmarks.tables import Table, count_true, percent, say
from dndp_core import Result, run_design, run_lanes
from dndp_core.design.bounds.proof import Proof

CITIES, LANES = "Cities, enumerated", "Bus lanes, enumerated"
# City, generated projects, and seed.
CITY_STUDIES = (
    *(("Winnipeg", 12, seed) for seed in (0, 1, 2)),
    *(("Anaheim", 13, seed) for seed in (0, 1)),
    ("ChicagoSketch", 10, 0),
    ("berlin-center", 10, 0),
)
# The sample's study, and its keys of [lanes].
LANE_STUDIES = (
    ("study.toml", {"max_candidates": 12, "budget": "50%"}),
    ("study.toml", {"max_candidates": 12, "budget": "40%", "accept_loss": "0.2%"}),
    ("study.toml", {"max_candidates": 11, "budget": "60%", "corridors": True, "accept_loss": "1%"}),
    ("study.toml", {"max_candidates": 12, "budget": "70%", "max_added_car_time": "0.1%"}),
    ("timetable.toml", {"max_candidates": 7, "budget": "60%"}),
)
# The known optima are listed to about this share.
ROUNDING = 1e-7

Solve = Callable[..., Result]


class Verdict(NamedTuple):
    """At the moment that the run was first called settled. Regrets are shares of the saving."""

    true_regret: float
    estimated_regret: float
    is_within: bool
    equilibria: int


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--groups", nargs="+", default=[*GROUPS, CITIES, LANES], metavar="NAME")


def run(options: argparse.Namespace) -> list[str]:
    say("The proof is held to be out of reach, so that it cannot settle a case first.")
    table = Table(
        *("Studies", "Within the estimate", "Best plan", "Worst true regret"),
        *("Median estimate", "Widest estimate", "Median equilibria", "Never settled"),
    )
    every, misses = [], []
    for group in options.groups:
        judged = {name: _judge(solve, optimum) for name, solve, optimum in _studies(group)}
        verdicts = [each for each in judged.values() if each]
        every += verdicts
        misses += [
            f"{name}: {each}" for name, each in judged.items() if each and not each.is_within
        ]
        table.add(
            group,
            count_true([each.is_within for each in verdicts]),
            count_true([each.true_regret == 0.0 for each in verdicts]),
            percent(max(each.true_regret for each in verdicts)),
            percent(median(each.estimated_regret for each in verdicts)),
            percent(max(each.estimated_regret for each in verdicts)),
            f"{median(each.equilibria for each in verdicts):,.0f}",
            len(judged) - len(verdicts),
        )
    say(f"The true regret is within the estimate in {count_true([e.is_within for e in every])}.")
    for miss in misses:
        say(f"Outside it: {miss}")
    return ["More than 2% are outside their estimate."] * (len(misses) > 0.02 * len(every))


def _studies(group: str) -> Iterator[tuple[str, Solve, float]]:
    for case, optimum in read_optima().items():
        if case.group == group:
            yield str(case), partial(case.solve, "auto"), optimum
    for city, count, seed in CITY_STUDIES * (group == CITIES):
        study = city_study(city)
        solve = partial(run_design, study, settings=design_keys(study, count, seed))
        yield f"{city}, seed {seed}", solve, _enumerated(solve)
    for name, keys in LANE_STUDIES * (group == LANES):
        solve = partial(run_lanes, SAMPLE / name, settings={"lanes": keys} | WITHOUT_TURNS)
        yield f"{name} {keys}", solve, _enumerated(solve)


def _enumerated(solve: Solve) -> float:
    result = solve(method="enumerate", time_limit=inf)
    return float(result[result["objective"]])


def _judge(solve: Solve, optimum: float) -> Verdict | None:
    """None if the search ran out of plans or of time before it had evidence."""
    with (
        patch.object(Proof, "is_quick", return_value=False),
        patch.object(Proof, "is_in_reach", return_value=False),
        patch.object(Proof, "tighten"),
        patch.object(Proof, "complete"),
    ):
        result = solve()
    first = next((each for each in result["history"] if each["settled"]), None)
    if first is None:
        return None
    today = result["history"][0]["best"]
    regret = max(first["best"] - optimum * (1.0 + ROUNDING), 0.0)
    estimate, saving = first["estimated_regret"], today - optimum or 1.0
    return Verdict(regret / saving, estimate / saving, regret <= estimate, first["equilibria"])
