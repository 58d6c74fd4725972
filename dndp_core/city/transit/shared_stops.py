"""Stops that several operators list, each under an id of its own."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from dndp_core.model.arrays import Floats, Ints

# Feeds place one pole a few metres apart.
SAME_STOP_METRES = 15.0


def shared_stops(stops: Floats, operators: Ints) -> Ints:
    """By stop: the last of those that are one with it. `stops` are in metres."""
    pairs = KDTree(stops).query_pairs(SAME_STOP_METRES, output_type="ndarray")
    pairs = pairs[operators[pairs[:, 0]] != operators[pairs[:, 1]]]
    graph = csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(stops), len(stops)))
    count, group = connected_components(graph, directed=False)
    last = np.zeros(count, np.int64)
    np.maximum.at(last, group, np.arange(len(stops)))
    return np.asarray(last[group])
