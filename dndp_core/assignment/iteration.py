"""The solver's loop: balance flow among the known routes, then look for shorter ones.

That is column generation. A pass is one of each, and only its search knows the exact gap.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.capacitated.queue_balancing import balance_with_queues
from dndp_core.assignment.capacitated.queues import MISFIT_PER_GAP, misfit
from dndp_core.assignment.costs import Loads, class_costs, reload_links
from dndp_core.assignment.objective import congestion_doubt, rough_time
from dndp_core.assignment.routes.balancing import sweep
from dndp_core.assignment.routes.bundles import Routes, class_flows
from dndp_core.assignment.routes.forks import Forks, find_forks, store_flows
from dndp_core.assignment.routes.joint_shift import shift_jointly
from dndp_core.assignment.routes.search import EXCESS_COST, LEAST_COST, search_routes, search_work
from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy
from dndp_core.assignment.trips import Trips
from dndp_core.model.arrays import Floats
from dndp_core.model.jit import allocating_kernel, kernel, long_kernel

# Balance known routes until their excess cost is this share of what it was.
BALANCE_TO = 0.03
# Go on towards this share while that takes less work than a search, of which it may save one.
POLISH_TO = 1e-4
MAX_ROUNDS = 5
SWEEPS_PER_ROUND = 4
SWEEPS_PER_JOINT_SHIFT = 10  # that take about as long
# A fork rests while its excess cost is under this many times its share of what may remain.
RESTING = 2.0
# A bias that no route avoids would hide any excess cost. So the gap is a share of no more than this
# many times the trips' time, and never less than the part of their cost that is lost to rounding.
MOST_COST_PER_TIME, LOST_TO_ROUNDING = 10.0, 1e-15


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
    source_costs: Floats,
    goal: Goal,
    gaps: Floats,
) -> int:
    """Iterate until `goal` or until `gaps` is full. Returns the number of passes."""
    count = 0
    while count < len(gaps):
        costs = balance_routes(hierarchy, trips, bias, routes, loads, source_costs, goal.gap)
        search_routes(hierarchy, trips, costs, routes, source_costs, np.int64(0), len(source_costs))
        least, excess = totals(source_costs)
        gaps[count] = gap_of(source_costs, loads)
        count += 1
        if gaps[count - 1] <= goal.gap or least == np.inf:
            break
        if goal.cutoff < np.inf and excess < np.inf:
            doubt = congestion_doubt(loads, weights, excess)
            if rough_time(loads, goal.mean_weight) - doubt > goal.cutoff:
                break
    return count


@long_kernel
def balance_routes(
    hierarchy: Hierarchy,
    trips: Trips,
    bias: Floats,
    routes: Routes,
    loads: Loads,
    source_costs: Floats,
    gap: float,
) -> Floats:
    """Shift flow among the known routes, and return the classes' link costs for the next search.

    `source_costs` are those of the last search, and NaN before the first. Routes taken over from
    another plan are then balanced under this one, so that the first search sees most of its effect.
    """
    least, excess = totals(source_costs)
    if excess == np.inf:
        reload_links(loads, class_flows(trips, routes, len(loads.flow)))
    least = gap_base(least, 0.0, loads)
    if len(loads.queues) == 0 and excess != 0.0:
        forks = find_forks(trips, routes, bias)
        if not excess < np.inf:
            least = rough_time(loads, np.float64(1.0))
            excess = sweep(forks, loads, gap * least, np.bool_(True))
        if excess > gap * least / 4.0:
            _balance(forks, loads, excess, gap * least / 4.0, search_work(hierarchy, trips))
        store_flows(forks, routes)
    elif len(loads.queues) > 0 and excess < np.inf:
        forks, enough = find_forks(trips, routes, bias), max(BALANCE_TO * excess, gap * least / 4.0)
        # No one queues for longer than an unserved trip takes.
        longest = loads.cost[trips.unserved_link]
        enough_misfit = MISFIT_PER_GAP * max(gap / 2.0, BALANCE_TO * _share(excess, least))
        balance_with_queues(forks, loads, enough, enough_misfit, longest)
        store_flows(forks, routes)
    return class_costs(loads.links, loads.cost, bias)


@allocating_kernel
def _balance(forks: Forks, loads: Loads, excess: float, plenty: float, spare_work: float) -> None:
    """No excess cost under `plenty` is aimed at."""
    work_per_sweep = len(forks.links) + len(forks.flow)
    for _ in range(MAX_ROUNDS):
        for turn in range(SWEEPS_PER_ROUND):
            spare_work -= work_per_sweep
            enough = max((POLISH_TO if spare_work > 0.0 else BALANCE_TO) * excess, plenty)
            if sweep(forks, loads, RESTING * enough, turn == 0) <= enough:
                return
        shift_jointly(forks, loads)
        spare_work -= SWEEPS_PER_JOINT_SHIFT * work_per_sweep


@kernel
def totals(source_costs: Floats) -> tuple[float, float]:
    """Over all sources: the cost if every trip took its shortest route, and the excess paid."""
    least = excess = 0.0
    for source in range(len(source_costs)):
        least += source_costs[source, LEAST_COST]
        excess += source_costs[source, EXCESS_COST]
    return least, excess


@kernel
def gap_of(source_costs: Floats, loads: Loads) -> float:
    least, excess = totals(source_costs)
    worst_misfit = misfit(loads.queues, loads.links, loads.flow)[0]
    base = gap_base(least, excess, loads)
    if base < least and excess < np.inf:
        excess = max(excess, LOST_TO_ROUNDING * least)
    share = min(excess / base, 1.0) if 0.0 < excess < np.inf else excess
    return max(share, worst_misfit / MISFIT_PER_GAP)


@kernel
def gap_base(least: float, excess: float, loads: Loads) -> float:
    """The cost that the gap is a share of."""
    most = MOST_COST_PER_TIME * rough_time(loads, np.float64(1.0))
    return most if 0.0 < most < least + excess else least + excess


@kernel
def _share(excess: float, least: float) -> float:
    return excess / (least + excess) if 0.0 < excess < np.inf else excess
