"""What it costs to choose one equilibrium of many, beside finding one"""

import argparse
from dataclasses import replace
from time import perf_counter

import numpy as np

from benchmarks.studies import city_study, read_city
from benchmarks.tables import Table, say, seconds
from dndp_core.assignment.equilibrium import Assignment, Equilibrium
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.jobs.warm_up import warm_up_ties
from dndp_core.model.demand import Demand, VehicleClass
from dndp_core.model.network import Network

GAP, AGREEMENT = 1e-8, 1e-6
CLASSES = VehicleClass("car"), VehicleClass("van", weight=4.0)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--networks", nargs="+", default=["SiouxFalls", "Winnipeg", "Austin"])


def run(options: argparse.Namespace) -> list[str]:
    say(f"One thread, to a gap of {GAP:g}. The two classes are solved in both orders.")
    headings = "Solve, s", "Split, s", "Ratio", "Totals differ by, unsplit", "Split"
    table, faults = Table("Network", *headings), []
    warm_up_ties()
    for name in options.networks:
        city = read_city(city_study(name))
        network, demand = city.network, city.scenarios[0].demand
        runs = [_timed(*_with_two_classes(network, demand, order)) for order in (1, -1)]
        (solve, split, *_), differences = np.min(runs, axis=0), np.ptp(runs, axis=0) / runs[0][3]
        times = seconds(solve), seconds(split), f"{split / solve:.1f}×"
        table.add(name, *times, *(f"{each:.0e}" for each in differences[2:]))
        if differences[3] > AGREEMENT:
            faults.append(f"On {name} the total depends on the order of the classes.")
    return faults


def _with_two_classes(network: Network, demand: Demand, order: int) -> tuple[Network, Demand]:
    """Each origin has its own share of vans. All pay a toll of half the free-flow minutes."""
    vans = np.random.default_rng(0).uniform(0.05, 0.95, network.node_count)[demand.origin]
    links = network.links.copy()
    links["access"] *= 3
    both = Demand(
        CLASSES[::order],
        np.repeat(np.arange(2, dtype=np.uint32), len(vans)),
        np.tile(demand.origin, 2),
        np.tile(demand.destination, 2),
        np.concatenate([demand.trips * (1.0 - vans), demand.trips * vans][::order]),
    )
    return replace(network, links=links, bias=np.tile(links["free_time"] / 2.0, (2, 1))), both


def _timed(network: Network, demand: Demand) -> tuple[float, float, float, float]:
    """The seconds to solve and to split, and the totals before and after the split."""
    started = perf_counter()
    equilibrium = Equilibrium(Assignment.of(network, demand), network.links).solve(GAP)
    solved = perf_counter()
    total = Ties(equilibrium, lambda: None).resolve(tries_others=False).total_time
    return solved - started, perf_counter() - solved, equilibrium.total_time(), total
