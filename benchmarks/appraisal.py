"""What an appraisal, its firmness and the zones add to a design"""

import argparse
import csv
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any
from unittest.mock import patch

from benchmarks.data import case_file
from benchmarks.tables import Table, say, seconds
from dndp_core import Result, run_design
from dndp_core.jobs.warm_up import warm_up_design, warm_up_ties

# Made-up values. The unit of costs is set so that the plan of least time has this ratio.
RATIO = 2.0
FEET_A_MINUTE = 3960.0  # 45 miles an hour
VALUES = {"currency": "USD", "value_of_time": 15, "periods_per_year": 500, "discount_rate": 0.04}
VALUES |= {"base_year": 0, "opening_year": 1, "years": 30, "life": 40, "upkeep": "1%"}
BY_DISTANCE = {"running_cost": 0.1, "crash_cost": 0.03, "co2": 0.2, "co2_price": 100}
PRESENT_VALUE_OF_A_MINUTE = 15 / 60 * 500 * sum(1.04**-year for year in range(1, 31))
WITHOUT_ZONES: dict[str, Any] = {
    "zone_benefits": lambda *_: None,
    "zone_keys": lambda _: {"who_gains": {"zones": 0}, "group_benefits": []},
    "zone_layers": lambda *_: {},
}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--studies", nargs="+", default=["austin_30"], help="lengths in feet")


def run(options: argparse.Namespace) -> list[str]:
    say("Whole runs on all cores, with reading and writing. The first has no zones.")
    warm_up_design()
    warm_up_ties()
    table = Table("Study", "Chosen by", "Seconds", "Ratio", "Equilibria", "Ends", "Firmness")
    for name in options.studies:
        study = case_file(f"cities/{name}.toml")
        with patch.multiple("dndp_core.jobs.design", **WITHOUT_ZONES):
            plain, plain_time = _timed(study, {})
        unit = PRESENT_VALUE_OF_A_MINUTE * plain["benefit"] / (RATIO * plain["cost"])
        runs = {"Time": (plain, plain_time)}
        for label, more in (("NPV of time", {}), ("NPV of time and distance", BY_DISTANCE)):
            keys = {**VALUES, **more, "cost_unit": unit}
            runs[label] = _timed(study, {"appraisal": keys, "network": {"length_unit": "ft"}})
        for label, (result, time) in runs.items():
            firmness = result.get("appraisal", {}).get("firmness")
            ends = [_ending(each) if each else "" for each in (result, firmness)]
            figures = seconds(time), f"{time / plain_time:.2f}×", f"{result['equilibria']:,}"
            table.add(f"`{name}`", label, *figures, *ends)
    return []


def _timed(study: Path, settings: dict[str, Any]) -> tuple[Result, float]:
    with TemporaryDirectory(prefix="dndp-benchmark-") as folder:
        if "appraisal" in settings:
            settings["design"] = {"candidates": _with_lengths(study.with_suffix(".csv"), folder)}
        started = perf_counter()
        return run_design(study, out=folder, settings=settings), perf_counter() - started


def _with_lengths(candidates: Path, folder: str) -> str:
    """A copy, in which the new links are as long as their times make them."""
    with candidates.open(newline="") as file:
        rows = list(csv.DictReader(file))
    with Path(folder, candidates.name).open("w", newline="") as file:
        table = csv.DictWriter(file, [*rows[0], "length"])
        table.writeheader()
        for row in rows:
            is_new = row["action"] == "new"
            table.writerow(row | {"length": float(row["time"]) * FEET_A_MINUTE if is_new else ""})
    return file.name


def _ending(outcome: Any) -> str:
    return "settled" if outcome["settled"] else "not settled"
