"""Total travel time, and how far the true equilibrium's can lie below an unfinished one's."""

from math import sqrt

import numpy as np

from dndp_core.assignment.costs import Loads, class_costs
from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.graph import Graph, Trips
from dndp_core.assignment.trees import grow_tree, new_tree
from dndp_core.model.arrays import Flags, Floats, Indices
from dndp_core.model.delay import steepest_slope
from dndp_core.model.jit import allocating_kernel, kernel

# λ in `time_floor`. Any positive value is valid; a larger one is tighter once the gap is small.
BIAS_LEVER = 20.0


@kernel
def total_time(loads: Loads, times: Floats, flows: Floats, weight_per_pce: Floats) -> float:
    """Weighted vehicle-minutes plus passenger-minutes."""
    total = 0.0
    for index, link in enumerate(loads.links):
        users = link.passengers
        for vehicle_class, weight in enumerate(weight_per_pce):
            users += weight * flows[vehicle_class, index]
        total += users * times[index]
    return total


def congestion_doubt(equilibrium: Equilibrium) -> float:
    """The most that the total can gain as link times settle, in a user equilibrium.

    With excess cost G, the links' changes obey Σ Δt·Δx ≤ G. A falling time has Δt ≤ slope·Δx, so
    by Cauchy and Schwarz Σ users·Δt ≤ sqrt(G · Σ users²·slope).
    """
    heaviest = equilibrium.assignment.demand.weight_per_pce.max()
    return sqrt(equilibrium.excess_cost * _sensitivity(equilibrium.loads, heaviest))


def time_floor(equilibrium: Equilibrium) -> float:
    """A proven lower bound on the total time at the exact user equilibrium.

    At today's link times no class can beat its shortest routes. A class with a bias b is held to
    routes that cost at most G more than its best, and t = (1 + λ)(t + b·λ/(1 + λ)) − λ(t + b).
    """
    assignment, loads = equilibrium.assignment, equilibrium.loads
    trips, weights = assignment.trips, assignment.demand.weight_per_pce
    least = equilibrium.survey.least_cost
    floor = float(loads.links["passengers"] @ loads.cost) - congestion_doubt(equilibrium)
    if assignment.has_bias.any():
        softened = assignment.bias * (BIAS_LEVER / (1.0 + BIAS_LEVER))
        costs = class_costs(loads.links, loads.cost, softened)
        biased = assignment.has_bias[trips.source_class]
        soft_least = _least_costs(assignment.graph, trips, costs, equilibrium.orders, biased)
        least = np.where(biased, (1.0 + BIAS_LEVER) * soft_least - BIAS_LEVER * least, least)
        floor -= BIAS_LEVER * weights.max() * equilibrium.excess_cost
    return floor + float(weights[trips.source_class] @ least)


@kernel
def _sensitivity(loads: Loads, heaviest: float) -> float:
    total = 0.0
    for index, link in enumerate(loads.links):
        flow = loads.flow[index]
        if flow > 0.0:
            users = heaviest * flow + link.passengers
            total += users * users * steepest_slope(link, flow + link.background)
    return total


@allocating_kernel
def _least_costs(
    graph: Graph, trips: Trips, costs: Floats, orders: Indices, wanted: Flags
) -> Floats:
    totals = np.zeros(len(wanted))
    tree = new_tree(graph)
    for source, origin in enumerate(trips.source_node):
        if wanted[source]:
            grow_tree(graph, costs[trips.source_class[source]], origin, orders[source], tree)
            for pair in range(trips.first_pair[source], trips.first_pair[source + 1]):
                totals[source] += trips.volume[pair] * tree.distance[trips.destination[pair]]
    return totals
