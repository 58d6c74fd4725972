"""Trips that find no room on the roads. Their route is one slow link with no capacity limit."""

from math import ceil

import numpy as np

from dndp_core.assignment.costs import class_costs
from dndp_core.assignment.shortest_paths.hierarchy import build_hierarchy
from dndp_core.assignment.trips import build_trips, class_distances
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.delay import link_times
from dndp_core.model.demand import Demand
from dndp_core.model.network import Network

DRIVES_PER_UNSERVED_TRIP = 5
# Less than this share of a pair's trips is what an equilibrium leaves of rounding.
NEGLIGIBLE = 1e-7
# So small a share of the full links' times changes no quickest route, and only breaks ties.
HAIR = 1e-6


def longest_drive(network: Network, demand: Demand) -> float:
    """The minutes of the longest trip, on its quickest route over empty roads, were those full.

    No link counts that is on no trip's quickest route, and neither does how roads are cut up.
    """
    links, nowhere = network.links, np.zeros(0, np.int64)
    hierarchy = build_hierarchy(network, np.union1d(demand.origin, demand.destination))
    trips, longest = build_trips(demand, hierarchy, -1), 0.0
    empty = link_times(links, -links["background"])
    full = link_times(links, links["capacity"] - links["background"])
    costs = (
        class_costs(links, own, network.bias) for own in (empty, empty + HAIR * (full - empty))
    )
    for index, own in enumerate(zip(*costs, strict=True)):
        quickest, nudged = (class_distances(hierarchy, trips, index, c, nowhere)[0] for c in own)
        has_path = quickest < np.inf
        when_full = quickest[has_path] + (nudged[has_path] - quickest[has_path]) / HAIR
        longest = max(longest, float(when_full.max(initial=0.0)))
    return longest


def unserved_minutes(longest_minutes: float) -> float:
    """What an unserved trip counts for: whole hours, and far more than any usual drive."""
    return 60.0 * max(ceil(round(DRIVES_PER_UNSERVED_TRIP * longest_minutes / 60.0, 6)), 1)


def unserved_pairs(by_pair: Floats, demand: Demand) -> tuple[Ints, Floats]:
    """From their PCE: the pairs with unserved trips, and how many vehicles those are."""
    share = by_pair / demand.volume
    pairs = np.flatnonzero(share > NEGLIGIBLE)
    return pairs, (share * demand.trips)[pairs]
