"""Total travel time, and how far the true equilibrium's can lie below an unfinished one's."""

from math import sqrt

import numpy as np

from dndp_core.assignment.costs import class_costs
from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.route_search import LEAST_COST
from dndp_core.assignment.trips import class_distances
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.delay import steepest_slope
from dndp_core.model.jit import kernel

# λ in `time_floor`. Any positive value is valid; a larger one is tighter once the gap is small.
BIAS_LEVER = 20.0
_NO_VERTICES = np.empty(0, np.int64)


def total_time(equilibrium: Equilibrium) -> float:
    """Weighted vehicle-minutes plus passenger-minutes, in a user equilibrium."""
    demand, loads = equilibrium.assignment.demand, equilibrium.loads
    weights = demand.weight_per_pce
    if demand.is_weighted_alike:
        return _total_time(loads.links, loads.cost, loads.flow[None], weights[:1])
    return _total_time(loads.links, loads.cost, equilibrium.flows, weights)


def congestion_doubt(equilibrium: Equilibrium) -> float:
    """The most that the total can gain as link times settle, in a user equilibrium.

    With excess cost G, the links' changes obey Σ Δt·Δx ≤ G. A falling time has Δt ≤ slope·Δx, so
    by Cauchy and Schwarz Σ users·Δt ≤ sqrt(G · Σ users²·slope).
    """
    weights, loads = equilibrium.assignment.demand.weight_per_pce, equilibrium.loads
    return sqrt(equilibrium.excess_cost * _sensitivity(loads.links, loads.flow, weights))


def time_floor(equilibrium: Equilibrium) -> float:
    """A proven lower bound on the total time at the exact user equilibrium.

    At the present link times no class can beat its shortest routes. A class with a bias b is held
    to routes that cost at most G more than its best, and t = (1 + λ)(t + b·λ/(1 + λ)) − λ(t + b).
    """
    assignment, loads = equilibrium.assignment, equilibrium.loads
    trips, weights = assignment.trips, assignment.demand.weight_per_pce
    floor = _transit_time(loads.links, loads.cost) - congestion_doubt(equilibrium)
    for vehicle_class, weight in enumerate(weights):
        least = _least_cost(equilibrium.survey, trips.first_source, vehicle_class)
        if assignment.has_bias[vehicle_class]:
            dearest = least + equilibrium.excess_cost
            least = (1 + BIAS_LEVER) * _soft_cost(equilibrium, vehicle_class) - BIAS_LEVER * dearest
        floor += weight * least
    return float(floor)


def _soft_cost(equilibrium: Equilibrium, vehicle_class: int) -> float:
    """The class's least cost with its bias softened to λ/(1 + λ) of itself."""
    assignment, loads = equilibrium.assignment, equilibrium.loads
    softened = assignment.bias * (BIAS_LEVER / (1.0 + BIAS_LEVER))
    cost, trips = class_costs(loads.links, loads.cost, softened)[vehicle_class], assignment.trips
    shortest, _ = class_distances(assignment.hierarchy, trips, vehicle_class, cost, _NO_VERTICES)
    first = trips.first_pair[trips.first_source[vehicle_class]]
    return float(shortest @ trips.volume[first : first + len(shortest)])


@kernel
def _total_time(links: Records, times: Floats, flows: Floats, weights: Floats) -> float:
    total = _transit_time(links, times)
    for row, weight in enumerate(weights):
        for link, time in enumerate(times):
            total += weight * flows[row, link] * time
    return total


@kernel
def _transit_time(links: Records, times: Floats) -> float:
    total = 0.0
    for index, link in enumerate(links):
        total += link.passengers * times[index]
    return total


@kernel
def _least_cost(survey: Floats, first_source: Ints, vehicle_class: int) -> float:
    total = 0.0
    for source in range(first_source[vehicle_class], first_source[vehicle_class + 1]):
        total += survey[source, LEAST_COST]
    return total


@kernel
def _sensitivity(links: Records, flows: Floats, weights: Floats) -> float:
    heaviest, total = max(weights), 0.0
    for index, link in enumerate(links):
        if flows[index] > 0.0:
            users = heaviest * flows[index] + link.passengers
            total += users * users * steepest_slope(link, flows[index] + link.background)
    return total
