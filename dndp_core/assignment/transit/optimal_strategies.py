"""Passengers' choice of routes by optimal strategies, in minutes, hops and road links."""

from dataclasses import dataclass

import numpy as np

from dndp_core.assignment.transit.hyperpaths import Graph, Pairs, load_strategies
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.transit import Step, Transit

_LOST_SHARE_TOLERANCE = 1e-9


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
    pair_minutes: Floats  # of one passenger, by the pairs of zones that the graph joins
    # By zone, of the trips that start there.
    zone_ids: Ints
    zone_trips: Floats
    zone_minutes: Floats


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
    volumes, skims = volumes_and_skims(transit, times)
    minutes = float((transit.trips * skims).sum())

    spent = volumes * times
    riding, walking = float(spent[is_ride].sum()), float(spent[~is_ride].sum())
    hop_passengers = np.bincount(hops, volumes[is_ride], len(hop_minutes))
    boarding = (volumes * (transit.step == Step.BOARD))[is_ride]
    on_legs = transit.leg_share * hop_passengers[transit.leg_hop]
    by_origin = np.bincount(transit.origin, transit.trips * skims, transit.zone_count)
    return Rides(
        minutes=minutes + transit.walked_minutes,
        riding_minutes=riding,
        waiting_minutes=max(minutes - riding - walking, 0.0),
        walking_minutes=walking + transit.walked_minutes,
        link_passengers=np.bincount(transit.leg_link, on_legs, len(bus_times)).astype(np.float64),
        hop_minutes=hop_minutes,
        hop_passengers=hop_passengers.astype(np.float64),
        hop_boardings=np.bincount(hops, boarding, len(hop_minutes)).astype(np.float64),
        pair_minutes=skims,
        zone_ids=transit.zone_ids,
        zone_trips=transit.zone_trips,
        zone_minutes=by_origin + transit.zone_walked_minutes,
    )


def volumes_and_skims(transit: Transit, times: Floats) -> tuple[Floats, Floats]:
    """From minutes by edge: passengers by edge, and expected minutes by pair of zones."""
    volumes, skims = np.zeros(len(times)), np.zeros(len(transit.trips))
    if len(transit.trips) == 0:
        return volumes, skims
    by_head = np.argsort(transit.head, kind="stable")
    by_end = np.argsort(transit.destination, kind="stable")
    tail, head = (ends[by_head].astype(np.int64) for ends in (transit.tail, transit.head))
    vertex_count = max(tail.max(), head.max(), 2 * transit.zone_count - 1) + 1
    first_into = head.searchsorted(np.arange(vertex_count + 1))
    graph = Graph(first_into, tail, head, times[by_head], transit.edge_wait[by_head])
    pairs = Pairs(
        transit.origin[by_end].astype(np.int64),
        transit.destination[by_end].astype(np.int64) + transit.zone_count,
        transit.trips[by_end],
    )
    volumes[by_head], skims[by_end] = load_strategies(graph, pairs)

    arrived, total = volumes[transit.step == Step.EGRESS].sum(), transit.trips.sum()
    if not abs(arrived - total) <= _LOST_SHARE_TOLERANCE * total:
        raise RuntimeError(f"the transit assignment delivered {arrived} of {total} passengers")
    return volumes, skims
