"""Passengers' optimal strategies (Spiess and Florian, 1989), by AequilibraE's hyperpath code."""

from copy import copy
from dataclasses import dataclass
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from dndp_core.model.arrays import Floats
from dndp_core.model.transit import Step, Transit

# Edges are loaded in the order of their time to the destination, and a tie between consecutive
# edges would lose passengers. Each edge is thus longer by this share of a bound on all such times.
_TIE_BREAK = 1e-14
_LEAST_MINUTES = 1e-12
_LOST_SHARE_TOLERANCE = 1e-9

_solvers: WeakKeyDictionary[Transit, Any] = WeakKeyDictionary()
_solvers_lock = Lock()


@dataclass(frozen=True, eq=False)
class Rides:
    """Expected passenger-minutes and passengers in the period."""

    minutes: float  # what passengers minimise: the sum of the next three
    riding_minutes: float  # with dwelling
    waiting_minutes: float
    walking_minutes: float
    link_passengers: Floats  # mean along the directed link: the slope of `minutes` in its bus time
    hop_minutes: Floats  # of one vehicle
    hop_passengers: Floats
    hop_boardings: Floats


def assign_passengers(transit: Transit, bus_times: Floats) -> Rides:
    """`bus_times` is minutes by directed road link. Several threads may call this at once."""
    used_times = bus_times[transit.leg_link]
    if not (np.isfinite(used_times) & (used_times >= 0.0)).all():
        raise ValueError("bus times must be finite and not negative on the links that buses use")
    hop_minutes = transit.hop_minutes(bus_times)
    is_ride = transit.edge_hop >= 0
    hops = transit.edge_hop[is_ride]
    times = transit.edge_fixed.copy()
    times[is_ride] += hop_minutes[hops]
    volumes, minutes = _load(transit, times)

    spent = volumes * times
    riding, walking = float(spent[is_ride].sum()), float(spent[~is_ride].sum())
    hop_passengers = np.bincount(hops, volumes[is_ride], len(hop_minutes))
    boarding = (volumes * (transit.step == Step.BOARD))[is_ride]
    on_legs = transit.leg_share * hop_passengers[transit.leg_hop]
    return Rides(
        minutes=minutes + transit.walked_minutes,
        riding_minutes=riding,
        waiting_minutes=max(minutes - riding - walking, 0.0),
        walking_minutes=walking + transit.walked_minutes,
        link_passengers=np.bincount(transit.leg_link, on_legs, len(bus_times)).astype(np.float64),
        hop_minutes=hop_minutes,
        hop_passengers=hop_passengers.astype(np.float64),
        hop_boardings=np.bincount(hops, boarding, len(hop_minutes)).astype(np.float64),
    )


def _load(transit: Transit, times: Floats) -> tuple[Floats, float]:
    """Passengers by edge, and their expected minutes in all."""
    if len(transit.trips) == 0:
        return np.zeros(len(times)), 0.0
    # A new solver costs several pandas frames. A copy shares the graph and owns what a run writes.
    with _solvers_lock:
        if transit not in _solvers:
            _solvers[transit] = _new_solver(transit)
        solver = copy(_solvers[transit])
    # A run takes only the length of this frame, and stores the volumes in it.
    solver._edges = np.zeros(len(times), [("volume", np.float64)])
    longest = times.sum() + transit.edge_wait.sum()
    solver._trav_time = times + (_TIE_BREAK * longest + _LEAST_MINUTES)
    ends = transit.zone_count + transit.destination
    solver.assign(transit.origin, ends, transit.trips, threads=1)

    volumes = solver._edges["volume"]
    arrived, total = volumes[transit.step == Step.EGRESS].sum(), transit.trips.sum()
    if not abs(arrived - total) <= _LOST_SHARE_TOLERANCE * total:
        raise RuntimeError(f"the transit assignment delivered {arrived} of {total} passengers")
    expected = solver.skim_matrix.matrices[transit.origin, transit.destination, 0]
    return volumes, float((transit.trips * expected).sum())


def _new_solver(transit: Transit) -> Any:
    import pandas as pd
    from aequilibrae.paths.cython.public_transport import HyperpathGenerating

    # The solver takes the mean wait to be 1 / frequency.
    with np.errstate(divide="ignore"):
        frequency = 1.0 / transit.edge_wait
    edges = {"tail": transit.tail, "head": transit.head, "trav_time": 1.0, "freq": frequency}
    zones = np.arange(transit.zone_count, dtype=np.int64)
    return HyperpathGenerating(
        pd.DataFrame(edges),
        skim_cols=["trav_time"],
        o_vert_ids=zones,
        d_vert_ids=transit.zone_count + zones,
        nodes_to_indices=np.arange(transit.head.max() + 1, dtype=np.int64),
    )
