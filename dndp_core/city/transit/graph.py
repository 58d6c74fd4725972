"""The edges of the strategy graph. `Transit` says how its vertices are numbered."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from dndp_core.city.transit.walks import Walks
from dndp_core.io.network.timetable import Calls
from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.transit import Step

# Vehicles come at even intervals, and passengers at random.
WAIT_PER_HEADWAY = 0.5


class Edges(NamedTuple):
    step: Ints
    tail: Ints
    head: Ints
    hop: Ints
    fixed: Floats
    wait: Floats


def strategy_edges(
    zone_count: int,
    calls: Sequence[Calls],
    headways: Sequence[float],
    access: Walks,
    transfers: Walks,
    metres_per_minute: float,
) -> Edges:
    first_stop = 2 * zone_count
    first_hop_end = first_stop + 1 + max(each.stops.max() for each in calls)
    to_stop, across = access.metres / metres_per_minute, transfers.metres / metres_per_minute
    groups = [
        _edges(Step.ACCESS, access.start, first_stop + access.stop, fixed=to_stop),
        _edges(Step.EGRESS, first_stop + access.stop, zone_count + access.start, fixed=to_stop),
        _edges(Step.TRANSFER, first_stop + transfers.start, first_stop + transfers.stop, across),
    ]
    hop_count = 0
    for own, headway in zip(calls, headways, strict=True):
        hops = hop_count + np.arange(len(own.run_minutes))
        stops, ends = first_stop + own.stops, first_hop_end + hops
        groups += [
            _edges(Step.BOARD, stops[:-1], ends, hop=hops, wait=WAIT_PER_HEADWAY * headway),
            _edges(Step.STAY, ends[:-1], ends[1:], own.dwell_minutes[1:-1], hop=hops[1:]),
            _edges(Step.ALIGHT, ends, stops[1:]),
        ]
        hop_count += len(hops)
    return Edges(*map(np.concatenate, zip(*groups, strict=True)))


def joined_zones(edges: Edges, zone_count: int) -> Flags:
    """By origin and destination, whether any way leads there. No bus time changes that."""
    size = edges.head.max() + 1
    ends = edges.tail.astype(np.int32), edges.head.astype(np.int32)
    graph = csr_array((np.ones(len(edges.tail)), ends), shape=(size, size))
    is_joined = np.zeros((zone_count, zone_count), bool)
    for zone in range(zone_count):
        reached = breadth_first_order(graph, zone, return_predecessors=False) - zone_count
        is_joined[zone, reached[(reached >= 0) & (reached < zone_count)]] = True
    return is_joined


def _edges(
    step: Step,
    tail: Ints,
    head: Ints,
    fixed: ArrayLike = 0.0,
    hop: ArrayLike = -1,
    wait: float = 0.0,
) -> Edges:
    return Edges(*np.broadcast_arrays(int(step), tail, head, hop, fixed, wait))
