"""Where passengers can walk, in straight lines."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from dndp_core.model.arrays import Floats, Ints

TRANSFER_METRES = 300.0


@dataclass(frozen=True, eq=False)
class Walks:
    start: Ints
    stop: Ints
    metres: Floats


def zone_walks(zones: Floats, stops: Floats, reach: float) -> tuple[Walks, Floats]:
    """From zones to the stops in reach, and by zone the metres to its nearest stop.

    A zone with none in reach gets the nearest, and those that are little further: the nearest
    alone may serve just one direction.
    """
    tree = KDTree(stops)
    nearest, _ = tree.query(zones)
    radius = np.where(nearest <= reach, reach, nearest + TRANSFER_METRES)
    # The tree compares squares, which round differently from the distance that it reports.
    found = tree.query_ball_point(zones, radius + 1e-6, return_sorted=True)
    pairs = [(zone, stop) for zone, near in enumerate(found) for stop in near]
    return _walks(pairs, zones, stops), nearest


def transfer_walks(stops: Floats, calls: Iterable[Ints], reach: float) -> Walks:
    """To each nearby stop that offers another pattern. `calls` has the stops of each pattern."""
    offers: list[set[int]] = [set() for _ in stops]
    for pattern, own in enumerate(calls):
        for stop in own[:-1]:
            offers[stop].add(pattern)
    found = KDTree(stops).query_ball_point(stops, min(reach, TRANSFER_METRES), return_sorted=True)
    pairs = [(a, b) for a, near in enumerate(found) for b in near if offers[b] - offers[a]]
    return _walks(pairs, stops, stops)


def _walks(pairs: list[tuple[int, int]], starts: Floats, stops: Floats) -> Walks:
    start, stop = np.array(pairs, np.int64).reshape(-1, 2).T
    return Walks(start, stop, np.linalg.norm(starts[start] - stops[stop], axis=1))
