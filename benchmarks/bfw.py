"""AequilibraE's biconjugate Frank-Wolfe, on a study of one class with BPR delays."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.studies import read_city
from dndp_core.model.demand import Demand
from dndp_core.model.network import Network

MAX_ITERATIONS = 20_000
# AequilibraE refuses a free-flow time of zero. This many minutes change no total.
LEAST_TIME = 1e-9


class Convergence(NamedTuple):
    seconds: list[float]  # since `execute` began, at the end of each iteration
    gaps: list[float]
    total_travel_time: float  # after the last iteration

    def seconds_to(self, gap: float) -> float | None:
        steps = zip(self.seconds, self.gaps, strict=True)
        return next((seconds for seconds, reached in steps if reached <= gap), None)


def run_bfw(study: Path, gap: float, cores: int) -> Convergence:
    """Call this in a process of its own, as AequilibraE sets up threads and logging."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.paths import TrafficAssignment, TrafficClass

    city = read_city(study)
    zones = np.flatnonzero(city.table.is_zone)
    graph, matrix = _graph(city.network, zones), _matrix(city.scenarios[0].demand, zones)
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("car", graph, matrix)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free_flow_time")
    assignment.set_algorithm("bfw")
    assignment.set_cores(cores)
    assignment.max_iter, assignment.rgap_target = MAX_ITERATIONS, gap
    assignment.execute()
    report, links = assignment.report(), assignment.results()
    total = (links["PCE_AB"] * links["Congested_Time_AB"]).sum()
    return Convergence(report["time"].tolist(), report["rgap"].tolist(), float(total))


def _graph(network: Network, zones: np.ndarray) -> Any:
    """Nodes are numbered from one."""
    import pandas as pd
    from aequilibrae.paths import Graph

    is_open = network.links["access"] != 0
    links = network.links[is_open]
    time, b, power = links["free_time"], links["alpha"], links["beta"]
    # AequilibraE refuses a power of zero too: such a link has a constant time.
    is_constant = (power == 0.0) | (b == 0.0)
    graph = Graph()
    graph.network = pd.DataFrame(
        {
            "link_id": np.arange(1, len(links) + 1),
            "a_node": network.tail[is_open].astype(np.int64) + 1,
            "b_node": network.head[is_open].astype(np.int64) + 1,
            "direction": np.ones(len(links), np.int8),
            "capacity": links["capacity"],
            "free_flow_time": np.maximum(np.where(is_constant, time * (1 + b), time), LEAST_TIME),
            "b": np.where(is_constant, 0.0, b),
            "power": np.where(is_constant, 1.0, power),
        }
    )
    graph.prepare_graph(zones + 1)
    graph.set_graph("free_flow_time")
    graph.set_skimming([])
    graph.set_blocked_centroid_flows(not network.passable.all())
    return graph


def _matrix(demand: Demand, zones: np.ndarray) -> Any:
    from aequilibrae.matrix import AequilibraeMatrix

    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:], matrix.matrices[:] = zones + 1, 0.0
    ends = zones.searchsorted(demand.origin), zones.searchsorted(demand.destination)
    matrix.matrices[(*ends, 0)] = demand.trips
    matrix.computational_view(["trips"])
    return matrix
