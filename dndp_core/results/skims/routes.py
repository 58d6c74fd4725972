"""Adding up link values along the cheapest routes between zones."""

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.network import Network

# Origins are searched in groups of about so many nodes in all, which bounds the memory.
NODES_AT_ONCE = 1_000_000
# SciPy may take a zero for a missing arc.
_LEAST_COST = 1e-12


def route_totals(network: Network, zones: Ints, cost: Floats, values: Floats) -> Floats:
    """[value, origin, destination] from `values` by [value, link].

    `cost` is infinite on closed links. A total is infinite without a path, and 0 within a zone.
    """
    count = len(network.passable)
    # Routes leave a blocked node by a vertex of its own, and so cannot pass through it.
    blocked, leaving = np.flatnonzero(~network.passable), np.arange(count)
    leaving[blocked], size = count + np.arange(len(blocked)), count + len(blocked)
    links = np.flatnonzero((cost < np.inf) & (network.tail != network.head))
    links = links[np.argsort(cost[links], kind="stable")]
    arcs = leaving[network.tail[links]] * size + network.head[links]
    arcs, cheapest = np.unique(arcs, return_index=True)
    links = links[cheapest]
    graph = csr_matrix((cost[links] + _LEAST_COST, np.divmod(arcs, size)), (size, size))
    totals, step = np.empty((len(values), len(zones), len(zones))), max(NODES_AT_ONCE // size, 1)
    for first in range(0, len(zones), step):
        rows = slice(first, first + step)
        least, before = csgraph.dijkstra(
            graph, indices=leaving[zones[rows]], return_predecessors=True
        )
        sums = _sums_from_roots(before.astype(np.int64), arcs, values[:, links])
        totals[:, rows] = np.where(least[:, zones] < np.inf, sums[:, :, zones], np.inf)
    totals[:, np.arange(len(zones)), np.arange(len(zones))] = 0.0
    return totals


def _sums_from_roots(before: Ints, arcs: Ints, by_arc: Floats) -> Floats:
    """[value, tree, vertex]. Each round doubles the stretch of its route that a vertex holds."""
    size = before.shape[1]
    trees, vertices = np.nonzero(before >= 0)
    cells, tails = trees * size + vertices, before[trees, vertices]
    sums, above = np.zeros((len(by_arc), before.size)), np.arange(before.size)
    sums[:, cells] = by_arc[:, arcs.searchsorted(tails * size + vertices)]
    above[cells] = trees * size + tails
    while not np.array_equal(further := above[above], above):
        sums += sums.take(above, axis=1)
        above = further
    return sums.reshape(len(by_arc), *before.shape)
