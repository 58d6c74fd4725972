"""Paths on empty roads, found with SciPy, so that a check needs no compiled solver."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from dndp_core.model.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class RoadGraph:
    """Routes leave a blocked node by a vertex of its own, and so cannot pass through it."""

    tail: Ints
    head: Ints
    access: Ints
    is_blocked: Flags  # by node

    def joins(self, vehicle_class: int, zones: Ints) -> Flags:
        """[origin, destination]: whether the class has a path between these nodes."""
        links, size = self._open_links(vehicle_class), 2 * len(self.is_blocked)
        tail, head = self._leaving(self.tail[links]), self.head[links]
        # A city is mostly one strong component, so few are left to search through.
        count, part = csgraph.connected_components(_arcs(tail, head, size), connection="strong")
        parts = _arcs(part[tail], part[head], count)
        joins = np.zeros((len(zones), len(zones)), bool)
        for row, start in enumerate(part[self._leaving(zones)]):
            is_reached = np.zeros(count, bool)
            is_reached[csgraph.breadth_first_order(parts, start, return_predecessors=False)] = True
            joins[row] = is_reached[part[zones]]
        return joins

    def quickest_flows(
        self, vehicle_class: int, minutes: Floats, origin: Ints, destination: Ints, volume: Floats
    ) -> Floats:
        """By link, if every pair takes its quickest route."""
        links, size = self._open_links(vehicle_class), 2 * len(self.is_blocked)
        links = links[np.argsort(minutes[links], kind="stable")]
        codes = self._leaving(self.tail[links]) * size + self.head[links]
        codes, quickest = np.unique(codes, return_index=True)
        links = links[quickest]
        # SciPy may take a zero for a missing arc.
        graph = csr_matrix((minutes[links] + 1e-9, np.divmod(codes, size)), (size, size))
        starts, tree = np.unique(self._leaving(origin), return_inverse=True)
        before = csgraph.dijkstra(graph, indices=starts, return_predecessors=True)[1].ravel()
        arriving, cell = np.zeros(len(before)), tree * size + destination
        while (has_more := before[cell] >= 0).any():
            cell, volume = cell[has_more], volume[has_more]
            np.add.at(arriving, cell, volume)
            cell += before[cell] - cell % size
        used = np.flatnonzero(arriving)
        taken = links[codes.searchsorted(before[used].astype(np.int64) * size + used % size)]
        return np.bincount(taken, arriving[used], len(minutes)).astype(np.float64)

    def _open_links(self, vehicle_class: int) -> Ints:
        return np.flatnonzero(self.access >> vehicle_class & 1)

    def _leaving(self, nodes: Ints) -> Ints:
        return nodes.astype(np.int64) + len(self.is_blocked) * self.is_blocked[nodes]


def _arcs(tail: Ints, head: Ints, size: int) -> csr_matrix:
    return csr_matrix((np.ones(len(tail)), (tail, head)), (size, size))
