"""What the variants that a plan did not build could save, at most.

A single price per link would have to keep the keenest trip away, and the link would then seem
to earn that price from any number of trips. Here each pair has its own price instead. With d the
distance from its origin under the plan's prices, D its shortest cost, and h the distance to its
destination when every site has its lowest price, π = min(d, D − h) rises by D from origin to
destination, and along no link by more than the plan's price. Across a site from i to j it rises
by at most the lowest price or the pair's bid, min(d(j), D − h(j)) − d(i). A variant with price m
therefore earns at most its profit at m, plus Σ volume × (bid − m) over the pairs that bid more.
A link's charge is the same in all its variants: it counts in distances, and is taken off bids.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy
from dndp_core.assignment.shortest_paths.shortcuts import price_shortcuts
from dndp_core.assignment.shortest_paths.sweeps import distance_table
from dndp_core.assignment.trips import Trips, class_distances, pairs_of
from dndp_core.design.bounds.conjugate import idle_profit, marginal_cost, profit
from dndp_core.design.bounds.prices import Market
from dndp_core.model.arrays import Floats, Ints, Record
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel
from dndp_core.model.links import admits
from dndp_core.model.variants import Variants

BISECTIONS = 10


class Places(NamedTuple):
    """Vertices of the hierarchy."""

    site_ends: Ints  # all sites' tails, then all their heads
    destinations: Ints
    destination_of_pair: Ints  # a position in `destinations`


class _Distances(NamedTuple):
    """Of one class."""

    shortest: Floats  # by pair: D
    to_site: Floats  # [source, site end]: d
    onward: Floats  # [site, destination]: h


@allocating_kernel
def revenue_and_earnings(
    hierarchy: Hierarchy,
    trips: Trips,
    places: Places,
    variants: Variants,
    built: Ints,
    prices: Floats,
    market: Market,
) -> tuple[float, Floats]:
    """What all trips pay on their shortest paths, and the most that each variant earns.

    The entries of the `built` variants are left to the caller.
    """
    profits, surplus = np.empty(len(variants.records)), np.zeros(len(variants.records))
    for variant, record in enumerate(variants.records):
        profits[variant] = idle_profit(record)
    revenue, bids = 0.0, np.empty((len(trips.volume), 2))
    for vehicle_class, weight in enumerate(market.weights):
        charges, own = market.charges[vehicle_class], prices[vehicle_class].copy()
        _add_to(own, charges)
        shortest, to_site = class_distances(hierarchy, trips, vehicle_class, own, places.site_ends)
        lowest = lowest_prices(variants, built, own, charges, vehicle_class, weight)
        heads, shortcuts = places.site_ends[len(built) :], price_shortcuts(hierarchy, lowest)
        onward = distance_table(hierarchy, shortcuts, heads, places.destinations)
        distances = _Distances(shortest, to_site, onward)
        first_pair = pairs_of(trips, vehicle_class)[0]
        for pair, cost in enumerate(shortest):
            revenue += trips.volume[first_pair + pair] * cost
        for site, link in enumerate(variants.site_link):
            count = -1
            for variant in range(variants.first_variant[site], variants.first_variant[site + 1]):
                record, floor = variants.records[variant], lowest[link] - charges[link]
                if variant == built[site] or not admits(record, vehicle_class):
                    continue
                if count < 0:
                    count = _collect_bids(
                        trips, places, vehicle_class, distances, site, lowest[link], bids
                    )
                    for bid in range(count):
                        bids[bid, 0] -= charges[link]
                price, flow = _clearing_price(record, weight, floor, bids[:count])
                earned = profit(record, weight, price, market.most, flow)[0]
                profits[variant] = max(profits[variant], earned)
                surplus[variant] += _demand_at(price, bids[:count])[1]
    for variant in range(len(profits)):
        profits[variant] += surplus[variant]
    return revenue, profits


@kernel
def _add_to(prices: Floats, charges: Floats) -> None:
    for link, charge in enumerate(charges):
        prices[link] += charge


@allocating_kernel
def lowest_prices(
    variants: Variants,
    built: Ints,
    prices: Floats,
    charges: Floats,
    vehicle_class: int,
    weight: float,
) -> Floats:
    """One class's `prices`, with each site at the least that any other variant costs when empty."""
    lowest = prices.copy()
    for site, link in enumerate(variants.site_link):
        for variant in range(variants.first_variant[site], variants.first_variant[site + 1]):
            record = variants.records[variant]
            if variant != built[site] and admits(record, vehicle_class):
                empty = marginal_cost(record, weight, 0.0) + charges[link]
                lowest[link] = min(lowest[link], empty)
    return lowest


@kernel
def _collect_bids(
    trips: Trips,
    places: Places,
    vehicle_class: int,
    distances: _Distances,
    site: int,
    floor: float,
    bids: Floats,
) -> int:
    """Fill `bids` with (bid, volume) for the class's pairs that bid over `floor`; count them."""
    count, onward = 0, distances.onward[site]
    first_source, first_pair = trips.first_source[vehicle_class], pairs_of(trips, vehicle_class)[0]
    for row, to_site in enumerate(distances.to_site):
        to_tail, to_head = to_site[site], to_site[len(distances.onward) + site]
        if to_tail + floor >= to_head:
            continue
        source = first_source + row
        for pair in range(trips.first_pair[source], trips.first_pair[source + 1]):
            latest = (
                distances.shortest[pair - first_pair] - onward[places.destination_of_pair[pair]]
            )
            bid = min(to_head, latest) - to_tail
            if bid > floor:
                bids[count, 0], bids[count, 1] = bid, trips.volume[pair]
                count += 1
    return count


@inner_kernel
def _demand_at(price: float, bids: Floats) -> tuple[float, float]:
    """The volume that bids over `price`, and by how much in all."""
    volume = surplus = 0.0
    for index in range(len(bids)):
        volume += bids[index, 1] * (bids[index, 0] > price)
        surplus += bids[index, 1] * max(bids[index, 0] - price, 0.0)
    return volume, surplus


@kernel
def _clearing_price(link: Record, weight: float, floor: float, bids: Floats) -> tuple[float, float]:
    """About the price and flow at which the link's marginal cost meets the bids.

    That makes the bound tightest, but any price from `floor` up keeps it valid.
    """
    low, high = 0.0, _demand_at(floor, bids)[0]
    keenest = floor
    for index in range(len(bids)):
        keenest = max(keenest, bids[index, 0])
    for _ in range(BISECTIONS):
        middle = (low + high) / 2.0
        if _demand_at(marginal_cost(link, weight, middle), bids)[0] > middle:
            low = middle
        else:
            high = middle
    return min(max(marginal_cost(link, weight, high), floor), keenest), high
