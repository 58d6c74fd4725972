"""Trips that have no path in today's network."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dndp_core.city.network.road_graph import RoadGraph
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.demand import Demand
from dndp_core.study.schema import ScenarioSection


class Stranded(NamedTuple):
    """One class's pairs without a path that are laid to one zone. Zones are node positions."""

    scenario: ScenarioSection
    vehicle_class: int
    zone: int
    origin: Ints
    destination: Ints
    trips: Floats


def take_out_stranded(
    graph: RoadGraph, demand: Demand, scenario: ScenarioSection, skipped_classes: Collection[int]
) -> tuple[Demand, list[Stranded]]:
    """The trips that have a path, and the rest, each under the more cut off of its two zones."""
    zones = np.union1d(demand.origin, demand.destination).astype(np.int64)
    is_kept, stranded = np.ones(len(demand.trips), bool), []
    for index in sorted(set(range(len(demand.classes))) - set(skipped_classes)):
        joins, pairs = graph.joins(index, zones), np.flatnonzero(demand.vehicle_class == index)
        np.fill_diagonal(joins, False)
        start, end = (zones.searchsorted(e[pairs]) for e in (demand.origin, demand.destination))
        is_lost = ~joins[start, end]
        pairs, start, end = pairs[is_lost], start[is_lost], end[is_lost]
        is_kept[pairs] = False
        blamed = np.where(joins.sum(axis=1)[start] < joins.sum(axis=0)[end], start, end)
        order = np.argsort(blamed, kind="stable")
        own_zones, firsts = np.unique(blamed[order], return_index=True)
        for zone, own in zip(zones[own_zones], np.split(order, firsts)[1:], strict=True):
            cells = zones[start[own]], zones[end[own]], demand.trips[pairs[own]]
            stranded.append(Stranded(scenario, index, int(zone), *cells))
    names = ("vehicle_class", "origin", "destination", "trips")
    return replace(demand, **{name: getattr(demand, name)[is_kept] for name in names}), stranded
