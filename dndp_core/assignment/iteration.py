"""The solver's loop: balance flow among the known routes, then look for shorter ones."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.balancing import balance
from dndp_core.assignment.costs import Loads, class_costs, reload_links
from dndp_core.assignment.forks import find_forks
from dndp_core.assignment.objective import congestion_doubt, rough_time
from dndp_core.assignment.paths.hierarchy import Hierarchy
from dndp_core.assignment.route_search import EXCESS_COST, LEAST_COST, search_routes
from dndp_core.assignment.routes import Routes, class_flows
from dndp_core.assignment.trips import Trips
from dndp_core.model.arrays import Floats
from dndp_core.model.jit import allocating_kernel, kernel, long_kernel

# Balance known routes until their excess cost is this share of the last pass's.
BALANCE_TO = 0.03


class Goal(NamedTuple):
    gap: float
    # Pause once the total time seems certain to end above this. It only seems so: see `time_floor`.
    cutoff: float
    mean_weight: float


@long_kernel
def run_passes(
    hierarchy: Hierarchy,
    trips: Trips,
    bias: Floats,
    weights: Floats,
    routes: Routes,
    loads: Loads,
    survey: Floats,
    goal: Goal,
    gaps: Floats,
) -> tuple[Routes, int]:
    """Iterate until `goal` or until `gaps` is full. Returns the routes and the number of passes."""
    count = 0
    while count < len(gaps):
        costs = settle(trips, routes, loads, bias, survey, goal.gap)
        routes = search_routes(hierarchy, trips, costs, routes, survey, np.int64(0), len(survey))
        least, excess, gaps[count] = totals(survey)
        count += 1
        if gaps[count - 1] <= goal.gap or least == np.inf:
            break
        if goal.cutoff < np.inf and excess < np.inf:
            doubt = congestion_doubt(loads, weights, excess)
            if rough_time(loads, goal.mean_weight) - doubt > goal.cutoff:
                break
    return routes, count


@allocating_kernel
def settle(
    trips: Trips, routes: Routes, loads: Loads, bias: Floats, survey: Floats, gap: float
) -> Floats:
    """Prepare the next pass from the last one's `survey`, and return the classes' costs for it.

    Before the first pass the survey is NaN, and `routes`, which may be borrowed, is left alone.
    """
    least, excess, _ = totals(survey)
    if excess == np.inf:
        reload_links(loads, class_flows(trips, routes, len(loads.flow)))
    elif excess > 0.0:
        enough = max(BALANCE_TO * excess, gap * least / 4.0)
        balance(find_forks(trips, routes, bias), routes.flow, loads, enough)
    return class_costs(loads.links, loads.cost, bias)


@kernel
def totals(survey: Floats) -> tuple[float, float, float]:
    """The least cost, the excess cost and the relative gap."""
    least = excess = 0.0
    for source in range(len(survey)):
        least += survey[source, LEAST_COST]
        excess += survey[source, EXCESS_COST]
    return least, excess, excess / (least + excess) if 0.0 < excess < np.inf else excess
