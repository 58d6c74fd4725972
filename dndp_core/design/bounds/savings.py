"""What the variants that a plan did not build could save, at most.

A single price per link would have to keep the keenest trip away, and the link would then seem
to earn that price from any number of trips. Here each pair has its own price instead. With d the
distance from its origin under the plan's prices, D its shortest cost, and h the distance to its
destination when every site has its lowest price, π = min(d, D − h) rises by D from origin to
destination, and along no link by more than the plan's price. Across a site from i to j it rises
by at most the lowest price or the pair's bid, min(d(j), D − h(j)) − d(i). A variant with price m
therefore earns at most its profit at m, plus Σ volume × (bid − m) over the pairs that bid more.
"""

import numpy as np

from dndp_core.assignment.graph import Graph, Trips
from dndp_core.assignment.trees import grow_tree, new_tree
from dndp_core.design.bounds.conjugate import idle_profit, marginal_cost, profit
from dndp_core.design.bounds.prices import Market
from dndp_core.model.arrays import Floats, Indices, Ints, Record
from dndp_core.model.jit import allocating_kernel, kernel
from dndp_core.model.links import admits
from dndp_core.model.variants import Variants

BISECTIONS = 12


@allocating_kernel
def measure_distances(
    graph: Graph, trips: Trips, prices: Floats, orders: Indices, site_link: Indices, head: Indices
) -> tuple[Floats, Floats]:
    """Each pair's shortest cost, and the [site, source, end] distances to the sites' two ends."""
    shortest = np.empty(len(trips.volume))
    to_site = np.empty((len(site_link), len(trips.source_node), 2))
    tree = new_tree(graph)
    for source, origin in enumerate(trips.source_node):
        grow_tree(graph, prices[trips.source_class[source]], origin, orders[source], tree)
        for pair in range(trips.first_pair[source], trips.first_pair[source + 1]):
            shortest[pair] = tree.distance[trips.destination[pair]]
        for site, link in enumerate(site_link):
            tail = graph.tail[link]
            can_leave = graph.passable[tail] or tail == origin
            to_site[site, source, 0] = tree.distance[tail] if can_leave else np.inf
            to_site[site, source, 1] = tree.distance[head[link]]
    return shortest, to_site


@allocating_kernel
def lowest_prices(variants: Variants, built: Ints, prices: Floats, market: Market) -> Floats:
    """`prices`, with each site at the least that any other variant costs when empty."""
    lowest = prices.copy()
    for site, link in enumerate(variants.site_link):
        for variant in range(variants.first_variant[site], variants.first_variant[site + 1]):
            record = variants.records[variant]
            for vehicle_class, weight in enumerate(market.weights):
                if variant != built[site] and admits(record, vehicle_class):
                    empty = marginal_cost(record, weight, 0.0)
                    lowest[vehicle_class, link] = min(lowest[vehicle_class, link], empty)
    return lowest


@allocating_kernel
def variant_earnings(
    graph: Graph,
    trips: Trips,
    head: Indices,
    variants: Variants,
    built: Ints,
    lowest: Floats,
    shortest: Floats,
    to_site: Floats,
    site_orders: Indices,
    market: Market,
) -> Floats:
    """By variant: an upper bound on what it earns. The entries of `built` are left to the caller."""
    profits, surplus = np.empty(len(variants.records)), np.zeros(len(variants.records))
    for variant, record in enumerate(variants.records):
        profits[variant] = idle_profit(record)
    bids = np.empty((len(shortest), 2))
    tree = new_tree(graph)
    for site, link in enumerate(variants.site_link):
        for vehicle_class, weight in enumerate(market.weights):
            floor, count = lowest[vehicle_class, link], -1
            for variant in range(variants.first_variant[site], variants.first_variant[site + 1]):
                record = variants.records[variant]
                if variant == built[site] or not admits(record, vehicle_class):
                    continue
                if count < 0:
                    grow_tree(graph, lowest[vehicle_class], head[link], site_orders[site], tree)
                    onward = tree.distance
                    count = _collect_bids(
                        trips, vehicle_class, shortest, to_site[site], onward, floor, bids
                    )
                price, flow = _clearing_price(record, weight, floor, bids[:count])
                earned = profit(record, weight, price, market.most, flow)[0]
                profits[variant] = max(profits[variant], earned)
                surplus[variant] += _demand_at(price, bids[:count])[1]
    for variant in range(len(profits)):
        profits[variant] += surplus[variant]
    return profits


@kernel
def _collect_bids(
    trips: Trips,
    vehicle_class: int,
    shortest: Floats,
    to_site: Floats,
    onward: Floats,
    floor: float,
    bids: Floats,
) -> int:
    """Fill `bids` with (bid, volume) for the class's pairs that bid over `floor`; count them."""
    count = 0
    for source, source_class in enumerate(trips.source_class):
        to_tail, to_head = to_site[source, 0], to_site[source, 1]
        if source_class != vehicle_class or to_tail + floor >= to_head:
            continue
        for pair in range(trips.first_pair[source], trips.first_pair[source + 1]):
            bid = min(to_head, shortest[pair] - onward[trips.destination[pair]]) - to_tail
            if bid > floor:
                bids[count, 0], bids[count, 1] = bid, trips.volume[pair]
                count += 1
    return count


@kernel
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
