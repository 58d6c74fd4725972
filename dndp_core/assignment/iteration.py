"""The solver's loop: balance flow among the known routes, then look for shorter ones."""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.balancing import sweep
from dndp_core.assignment.costs import Loads, class_costs, reload_links
from dndp_core.assignment.forks import Forks, find_forks
from dndp_core.assignment.joint_shift import shift_jointly
from dndp_core.assignment.objective import congestion_doubt, rough_time
from dndp_core.assignment.paths.hierarchy import Hierarchy
from dndp_core.assignment.queue_balancing import balance_with_queues
from dndp_core.assignment.queues import MISFIT_PER_GAP, misfit
from dndp_core.assignment.route_search import EXCESS_COST, LEAST_COST, search_routes
from dndp_core.assignment.routes import Routes, class_flows
from dndp_core.assignment.trips import Trips
from dndp_core.model.arrays import Floats
from dndp_core.model.jit import allocating_kernel, kernel, long_kernel

# Balance known routes until their excess cost is this share of the last pass's.
BALANCE_TO = 0.03
MAX_ROUNDS = 3
SWEEPS_PER_ROUND = 10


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
        least, excess = totals(survey)
        gaps[count] = gap_of(survey, loads)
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
    least, excess = totals(survey)
    if excess == np.inf:
        reload_links(loads, class_flows(trips, routes, len(loads.flow)))
    elif excess > 0.0 or (excess == 0.0 and len(loads.queues) > 0):
        forks, enough = find_forks(trips, routes, bias), max(BALANCE_TO * excess, gap * least / 4.0)
        if len(loads.queues) == 0:
            _balance(forks, routes.flow, loads, enough)
        else:
            # No one queues for longer than an unserved trip takes.
            longest = loads.cost[trips.unserved_link]
            enough_misfit = MISFIT_PER_GAP * max(gap / 2.0, BALANCE_TO * _share(excess, least))
            balance_with_queues(forks, routes.flow, loads, enough, enough_misfit, longest)
    return class_costs(loads.links, loads.cost, bias)


@allocating_kernel
def _balance(forks: Forks, route_flow: Floats, loads: Loads, enough: float) -> None:
    """Go on until the excess cost among the known routes is `enough` or less."""
    for _ in range(MAX_ROUNDS):
        for _ in range(SWEEPS_PER_ROUND):
            if sweep(forks, route_flow, loads) <= enough:
                return
        shift_jointly(forks, route_flow, loads)


@kernel
def totals(survey: Floats) -> tuple[float, float]:
    """The least cost and the excess cost."""
    least = excess = 0.0
    for source in range(len(survey)):
        least += survey[source, LEAST_COST]
        excess += survey[source, EXCESS_COST]
    return least, excess


@kernel
def gap_of(survey: Floats, loads: Loads) -> float:
    least, excess = totals(survey)
    worst_misfit = misfit(loads.queues, loads.links, loads.flow)[0]
    return max(_share(excess, least), worst_misfit / MISFIT_PER_GAP)


@kernel
def _share(excess: float, least: float) -> float:
    return excess / (least + excess) if 0.0 < excess < np.inf else excess
