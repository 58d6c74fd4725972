"""The demand, laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy
from dndp_core.assignment.shortest_paths.shortcuts import price_shortcuts
from dndp_core.assignment.shortest_paths.sweeps import distance_to, grow_trees, new_trees
from dndp_core.assignment.shortest_paths.vectors import BLOCK_SIZE
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.demand import Demand
from dndp_core.model.jit import allocating_kernel, inner_kernel


class Trips(NamedTuple):
    """A source is one class at one origin: all its pairs share a shortest-path tree."""

    first_source: Ints  # by class
    origin: Ints  # by source, a vertex of the hierarchy
    first_pair: Ints  # by source
    destination: Ints  # by pair, a vertex
    volume: Floats  # by pair, PCE
    unserved_link: int  # the whole route of a trip that is not served, or -1


def build_trips(demand: Demand, hierarchy: Hierarchy, unserved_link: int) -> Trips:
    source = demand.vehicle_class.astype(np.int64) << 32 | demand.origin
    starts = np.flatnonzero(np.diff(source, prepend=-1))
    return Trips(
        first_source=demand.vehicle_class[starts].searchsorted(np.arange(len(demand.classes) + 1)),
        origin=hierarchy.leaving[demand.origin[starts]],
        first_pair=np.append(starts, len(source)),
        destination=hierarchy.arriving[demand.destination],
        volume=demand.volume,
        unserved_link=unserved_link,
    )


@allocating_kernel
def class_distances(
    hierarchy: Hierarchy, trips: Trips, vehicle_class: int, cost: Floats, vertices: Ints
) -> tuple[Floats, Floats]:
    """For one class: each pair's shortest cost, and each source's to the given vertices."""
    first, end = trips.first_source[vehicle_class], trips.first_source[vehicle_class + 1]
    first_pair = trips.first_pair[first]
    shortest = np.empty(trips.first_pair[end] - first_pair)
    to_vertices = np.empty((end - first, len(vertices)))
    shortcuts, trees = price_shortcuts(hierarchy, cost), new_trees(hierarchy)
    for source in range(first, end):
        tree = (source - first) % BLOCK_SIZE
        if tree == 0:
            grow_trees(
                hierarchy, shortcuts, trips.origin[source : min(source + BLOCK_SIZE, end)], trees
            )
        for pair in range(trips.first_pair[source], trips.first_pair[source + 1]):
            by_road = distance_to(hierarchy, trees, tree, trips.destination[pair])
            shortest[pair - first_pair] = least_of(by_road, unserved_cost(trips, cost))
        for column, vertex in enumerate(vertices):
            to_vertices[source - first, column] = distance_to(hierarchy, trees, tree, vertex)
    return shortest, to_vertices


@inner_kernel
def unserved_cost(trips: Trips, cost: Floats) -> float:
    return cost[trips.unserved_link] if trips.unserved_link >= 0 else np.inf


@inner_kernel
def least_of(by_road: float, unserved: float) -> float:
    """A trip with no road at all is not merely unserved: its plan is infeasible."""
    return unserved if unserved < by_road < np.inf else by_road


@inner_kernel
def pairs_of(trips: Trips, vehicle_class: int) -> tuple[int, int]:
    """The class's first pair, and the end of its pairs."""
    first, end = trips.first_source[vehicle_class], trips.first_source[vehicle_class + 1]
    return trips.first_pair[first], trips.first_pair[end]
