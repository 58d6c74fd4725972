"""The network and the demand, laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from dndp_core.model.arrays import Flags, Floats, Indices, Ints
from dndp_core.model.demand import Demand
from dndp_core.model.network import Network


class Graph(NamedTuple):
    first_out: Indices  # by node: where its links start in `out_link` and `out_head`
    out_link: Indices
    out_head: Indices
    tail: Indices
    passable: Flags  # by node: a route can lead through it
    link_key: Ints  # random; a route is known by the sum of its links' keys


class Trips(NamedTuple):
    """A source is one class at one origin: all its pairs share a shortest-path tree."""

    source_class: Indices
    source_node: Indices
    first_pair: Ints  # by source
    destination: Indices  # by pair
    volume: Floats  # by pair, PCE


def build_graph(network: Network) -> Graph:
    out_link = np.argsort(network.tail, kind="stable").astype(np.uint32)
    first_out = np.searchsorted(network.tail[out_link], np.arange(network.node_count + 1))
    limits = np.iinfo(np.int64)
    keys = np.random.default_rng(0).integers(limits.min, limits.max, network.link_count)
    return Graph(
        first_out=first_out.astype(np.uint32),
        out_link=out_link,
        out_head=network.head[out_link],
        tail=network.tail,
        passable=network.passable & _has_several_neighbours(network),
        link_key=keys,
    )


def _has_several_neighbours(network: Network) -> Flags:
    """No shortest route leads through a dead end, so trees need not look beyond one."""
    ends = np.concatenate([network.tail, network.head]).astype(np.int64)
    others = np.concatenate([network.head, network.tail])
    distinct = np.unique(ends * network.node_count + others) // network.node_count
    return np.bincount(distinct, minlength=network.node_count) > 1


def build_trips(demand: Demand) -> Trips:
    source = demand.vehicle_class.astype(np.int64) << 32 | demand.origin
    starts = np.flatnonzero(np.diff(source, prepend=-1))
    return Trips(
        source_class=demand.vehicle_class[starts],
        source_node=demand.origin[starts],
        first_pair=np.append(starts, len(source)),
        destination=demand.destination,
        volume=demand.volume,
    )
