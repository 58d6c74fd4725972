"""AequilibraE's biconjugate Frank-Wolfe on a TNTP network."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dndp_core.io import tntp
from dndp_core.io.link_table import LinkTable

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


def run_bfw(network: Path, trips: Path, gap: float, cores: int) -> Convergence:
    """Call this in a process of its own, as AequilibraE sets up threads and logging."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.paths import TrafficAssignment, TrafficClass

    table = tntp.read_network(network).table
    zones = table.node_ids[table.is_zone]
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("car", _graph(table), _matrix(trips, zones))])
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


def _graph(table: LinkTable) -> Any:
    import pandas as pd
    from aequilibrae.paths import Graph

    time, b, power = (np.asarray(table.columns[key]) for key in ("free_flow_time", "b", "power"))
    # AequilibraE refuses a power of zero too: such a link has a constant time.
    is_constant = (power == 0.0) | (b == 0.0)
    graph = Graph()
    graph.network = pd.DataFrame(
        {
            "link_id": table.link_id,
            "a_node": table.a_node,
            "b_node": table.b_node,
            "direction": table.direction.astype(np.int8),
            "capacity": table.columns["capacity"],
            "free_flow_time": np.maximum(np.where(is_constant, time * (1 + b), time), LEAST_TIME),
            "b": np.where(is_constant, 0.0, b),
            "power": np.where(is_constant, 1.0, power),
        }
    )
    graph.prepare_graph(table.node_ids[table.is_zone])
    graph.set_graph("free_flow_time")
    graph.set_skimming([])
    graph.set_blocked_centroid_flows(bool(table.blockable.any()))
    return graph


def _matrix(path: Path, zones: np.ndarray) -> Any:
    from aequilibrae.matrix import AequilibraeMatrix

    table = tntp.read_trips(path)
    cells = np.zeros((len(zones), len(zones)))
    ends = zones.searchsorted(table.origin), zones.searchsorted(table.destination)
    np.add.at(cells, ends, table.trips)
    np.fill_diagonal(cells, 0.0)
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:] = zones
    matrix.matrices[:, :, 0] = cells
    matrix.computational_view(["trips"])
    return matrix
