"""Total travel time, and how far the true equilibrium's can lie below an unfinished one's.

All of it is for user equilibria, where a link's cost is its time.
"""

from math import sqrt

import numpy as np

from dndp_core.assignment.costs import Loads, class_costs
from dndp_core.assignment.routes.search import LEAST_COST
from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy
from dndp_core.assignment.trips import Trips, class_distances, pairs_of
from dndp_core.model.arrays import Floats
from dndp_core.model.delay import steepest_slope
from dndp_core.model.jit import allocating_kernel, kernel, long_kernel
from dndp_core.model.links import added_passenger_minutes, delayed_passengers

# λ in `time_floor`. Any positive value is valid; a larger one is tighter once the gap is small.
BIAS_LEVER = 20.0


@kernel
def total_time(loads: Loads, flows: Floats, weights: Floats) -> float:
    """Weighted vehicle-minutes plus passenger-minutes."""
    total = _transit_time(loads)
    for vehicle_class, weight in enumerate(weights):
        for link, time in enumerate(loads.cost):
            total += weight * flows[vehicle_class, link] * time
    return total


@kernel
def rough_time(loads: Loads, mean_weight: float) -> float:
    """The total if every class had the mean weight. It needs no flows by class."""
    total = _transit_time(loads)
    for link, time in enumerate(loads.cost):
        total += mean_weight * loads.flow[link] * time
    return total


@kernel
def congestion_doubt(loads: Loads, weights: Floats, excess_cost: float) -> float:
    """The most that the total can fall as link times settle.

    With excess cost G, the links' changes obey Σ Δt·Δx ≤ G. A falling time has Δt ≤ slope·Δx, so
    by Cauchy and Schwarz Σ users·Δt ≤ sqrt(G · Σ users²·slope).
    """
    heaviest, sensitivity = max(weights), 0.0
    for index, link in enumerate(loads.links):
        flow = loads.flow[index]
        if flow > 0.0:
            users = heaviest * flow + delayed_passengers(link)
            sensitivity += users * users * steepest_slope(link, flow + link.background)
    return sqrt(excess_cost * sensitivity)


@long_kernel
def time_floor(
    hierarchy: Hierarchy,
    trips: Trips,
    bias: Floats,
    weights: Floats,
    loads: Loads,
    source_costs: Floats,
    excess_cost: float,
    uncounted: Floats,
) -> float:
    """A proven lower bound on the total time at the exact equilibrium.

    At the present link times no class can beat its shortest routes. It is held to routes whose cost
    c is at most G more than its best. If a part u of that is `uncounted` in the total, as a bias
    is, then c − u = (1 + λ)(c − u/(1 + λ)) − λc. A charge that drivers ignore is a negative u.
    """
    floor = _transit_time(loads) - congestion_doubt(loads, weights, excess_cost)
    for vehicle_class, weight in enumerate(weights):
        least = 0.0
        for source in range(
            trips.first_source[vehicle_class], trips.first_source[vehicle_class + 1]
        ):
            least += source_costs[source, LEAST_COST]
        if max(uncounted[vehicle_class]) > 0.0 or min(uncounted[vehicle_class]) < 0.0:
            soft = _soft_cost(hierarchy, trips, bias, uncounted, loads, vehicle_class)
            least = (1.0 + BIAS_LEVER) * soft - BIAS_LEVER * (least + excess_cost)
        floor += weight * least
    return floor


@allocating_kernel
def _soft_cost(
    hierarchy: Hierarchy,
    trips: Trips,
    bias: Floats,
    uncounted: Floats,
    loads: Loads,
    vehicle_class: int,
) -> float:
    """The class's least cost with the uncounted part softened to λ/(1 + λ) of itself."""
    cost = class_costs(loads.links, loads.cost, bias)[vehicle_class]
    for link in range(len(cost)):
        cost[link] -= uncounted[vehicle_class, link] / (1.0 + BIAS_LEVER)
    shortest, _ = class_distances(hierarchy, trips, vehicle_class, cost, np.empty(0, np.int64))
    total, first_pair = 0.0, pairs_of(trips, vehicle_class)[0]
    for pair, own in enumerate(shortest):
        total += trips.volume[first_pair + pair] * own
    return total


@kernel
def _transit_time(loads: Loads) -> float:
    total = 0.0
    for index, link in enumerate(loads.links):
        total += delayed_passengers(link) * loads.cost[index] + added_passenger_minutes(link)
    return total
