"""Hard capacities, beside the uncapacitated solve and the published update rule"""

import argparse
from typing import Any

from benchmarks.data import SAMPLE, WITHOUT_TURNS, data_file
from benchmarks.tables import Table, percent, say, seconds
from dndp_core import Result, run_assignment
from dndp_core.assignment.capacitated.published_itt import MAX_ITERATIONS

MOST_OVER = 1e-3
# The thesis stops at this gap, once its inflation has settled.
PUBLISHED_GAP = 1e-4


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--networks", nargs="+", default=["sample", "SiouxFalls", "Anaheim"])
    parser.add_argument("--scales", nargs="+", type=float, default=[1.0, 2.0])
    parser.add_argument("--gap", type=float, default=1e-8)
    parser.add_argument("--repeats", type=int, default=5, help="the best run counts")


def run(options: argparse.Namespace) -> list[str]:
    say(f"One thread. Gap {options.gap:g}, and {PUBLISHED_GAP:g} for the published rule.")
    table = Table(
        *("Network", "Demand", "Uncapacitated, s", "Capacitated, s", "Ratio", "Over capacity"),
        *("Unserved", "Published rule, s", "Its iterations", "Its over capacity"),
    )
    faults = []
    for name in options.networks:
        for scale in options.scales:
            plain, hard = (
                _quickest(
                    name, options.repeats, demand_scale=scale, gap=options.gap, capacitated=on
                )
                for on in (False, True)
            )
            rule = {"solver": {"queue_update": "published", "capacitated": True}}
            published = _quickest(name, 1, demand_scale=scale, gap=PUBLISHED_GAP, settings=rule)
            table.add(
                *(name, f"×{scale:g}", seconds(plain["seconds"]), seconds(hard["seconds"])),
                f"{hard['seconds'] / plain['seconds']:.1f}×",
                percent(hard["max_volume_capacity"] - 1.0),
                percent(hard["unserved_trips"] / sum(each["trips"] for each in hard["classes"])),
                seconds(published["seconds"]),
                f"{published['iterations']:,}"
                + " (unsettled)" * (published["iterations"] >= MAX_ITERATIONS),
                percent(published["max_volume_capacity"] - 1.0),
            )
            if hard["relative_gap"] > options.gap or hard["max_volume_capacity"] > 1 + MOST_OVER:
                faults.append(f"{name} at {scale:g} times its demand did not converge.")
    return faults


def _quickest(name: str, repeats: int, **arguments: Any) -> Result:
    study = SAMPLE / "study.toml"
    if name != "sample":
        study, arguments["trips"] = (data_file(f"tntp/{name}_{k}.tntp") for k in ("net", "trips"))
    else:
        arguments["settings"] = arguments.get("settings", {}) | WITHOUT_TURNS
    runs = (run_assignment(study, threads=1, **arguments) for _ in range(repeats))
    return min(runs, key=lambda result: result["seconds"])
