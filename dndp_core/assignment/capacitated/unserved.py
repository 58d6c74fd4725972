"""Trips that find no room on the roads. Their route is one slow link with no capacity limit."""

from math import ceil

import numpy as np

from dndp_core.assignment.costs import class_costs
from dndp_core.assignment.routes.bundles import Routes, flows_ending_on
from dndp_core.assignment.shortest_paths.hierarchy import build_hierarchy
from dndp_core.assignment.shortest_paths.shortcuts import price_shortcuts
from dndp_core.assignment.shortest_paths.sweeps import distance_table
from dndp_core.assignment.shortest_paths.vectors import BLOCK_SIZE
from dndp_core.assignment.trips import Trips
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.delay import link_times
from dndp_core.model.demand import Demand
from dndp_core.model.network import Network

# A detour over any one link takes up to about twice the reach. This leaves room to spare.
REACHES_PER_UNSERVED_TRIP = 5
# Less than this share of a pair's trips is what an equilibrium leaves of rounding.
NEGLIGIBLE = 1e-7


def reach(network: Network, origins: Ints) -> float:
    """The minutes from an origin to the far end of the farthest link, with all links full."""
    links, farthest = network.links, 0.0
    full = link_times(links, links["capacity"] - links["background"])
    hierarchy = build_hierarchy(network, np.arange(network.node_count))
    tails = hierarchy.arriving[network.tail]
    for cost in class_costs(links, full, network.bias):
        shortcuts = price_shortcuts(hierarchy, cost)
        for first in range(0, len(origins), BLOCK_SIZE):
            block = origins[first : first + BLOCK_SIZE]
            to_tail = distance_table(hierarchy, shortcuts, hierarchy.leaving[block], tails)
            to_tail[block[:, None] == network.tail] = 0.0
            to_head = to_tail + cost
            farthest = max(farthest, to_head.max(initial=0.0, where=to_head < np.inf))
    return float(farthest)


def unserved_minutes(reach_minutes: float) -> float:
    """What an unserved trip counts for: whole hours, and more than any drive."""
    return 60.0 * max(ceil(REACHES_PER_UNSERVED_TRIP * reach_minutes / 60.0), 1)


def unserved_pairs(trips: Trips, routes: Routes, demand: Demand) -> tuple[Ints, Floats]:
    """The pairs with unserved trips, and how many vehicles those are."""
    share = flows_ending_on(trips, routes, trips.unserved_link) / demand.volume
    pairs = np.flatnonzero(share > NEGLIGIBLE)
    return pairs, (share * demand.trips)[pairs]
