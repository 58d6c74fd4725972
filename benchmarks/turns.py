"""What turn bans and penalties cost in time and memory"""

import argparse
from collections import defaultdict
from pathlib import Path
from timeit import repeat
from typing import Any

import numpy as np

from benchmarks.machine import in_new_process, peak_megabytes
from benchmarks.studies import city_study, read_city
from benchmarks.tables import Table, say, seconds
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.jobs.warm_up import warm_up_assignment
from dndp_core.model.network import Network

GAP, LISTED_SHARE, PENALTY, REPEATS = 1e-4, 0.1, 0.5, 5


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--networks", nargs="+", default=["Winnipeg", "Austin"])


def run(options: argparse.Namespace) -> list[str]:
    say(f"One thread, to a gap of {GAP:g}. A tenth of the junctions have a ban and a penalty.")
    headings = "Turns", "Nodes", "Links", "Seconds", "Ratio", "Peak memory, MB", "Ratio"
    table = Table("Network", *headings)
    for name in options.networks:
        study = city_study(name)
        _write_turns(study.with_name("turns.csv"), read_city(study).network)
        listed = {"turns": "turns.csv", "trips_without_path": "leave_out"}
        allowed = listed | {"u_turns": True}
        cases = {"None": {}, "U-turns allowed": allowed, "U-turns banned": listed}
        runs = {label: in_new_process(_assign, study, keys) for label, keys in cases.items()}
        *_, plain_time, plain_memory = runs["None"]
        for label, (nodes, links, time, memory) in runs.items():
            shown = (f"{memory:,.0f}", f"{memory / plain_memory:.1f}×") if memory else ("", "")
            times = seconds(time), f"{time / plain_time:.1f}×"
            table.add(name, label, f"{nodes:,}", f"{links:,}", *times, *shown)
    return []


def _write_turns(path: Path, network: Network) -> None:
    """At junctions where three or more roads leave, so that a ban leaves a way on."""
    arriving, leaving = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
    for start, end in zip(network.tail.tolist(), network.head.tolist(), strict=True):
        arriving[end].append(start)
        leaving[start].append(end)
    nodes = np.flatnonzero(network.passable).tolist()
    junctions = [node for node in nodes if len(set(leaving[node])) >= 3 and arriving[node]]
    random, lines = np.random.default_rng(0), ["from_node,via_node,to_node,penalty"]
    for via in random.permutation(junctions)[: round(LISTED_SHARE * len(junctions))].tolist():
        start = int(random.choice(arriving[via]))
        ends = random.permutation(sorted(set(leaving[via]) - {start}))
        for end, penalty in zip(ends, ("", PENALTY), strict=False):
            lines.append(",".join(map(str, [*network.node_ids[[start, via, end]], penalty])))
    path.write_text("\n".join(lines))


def _assign(study: Path, keys: dict[str, Any]) -> tuple[int, int, float, float]:
    warm_up_assignment()
    city = read_city(study, settings={"network": keys})
    network, demand = city.network, city.scenarios[0].demand
    times = repeat(
        lambda: Equilibrium(Assignment.of(network, demand), network.links).solve(GAP),
        number=1,
        repeat=REPEATS,
    )
    return network.node_count, network.link_count, min(times), peak_megabytes() or 0.0
