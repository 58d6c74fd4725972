"""One pass of shortest-path trees under frozen costs: new routes, and the exact gap."""

import numpy as np

from dndp_core.assignment.routes.bundles import Bundle, Routes, resized
from dndp_core.assignment.routes.renewal import (
    Pairs,
    add_routes,
    from_draft,
    list_improvable,
    tidy,
    trimmed,
)
from dndp_core.assignment.routes.tracing import (
    Draft,
    Paths,
    new_draft,
    price_steps,
)
from dndp_core.assignment.shortest_paths.hierarchy import Hierarchy
from dndp_core.assignment.shortest_paths.shortcuts import price_shortcuts
from dndp_core.assignment.shortest_paths.sweeps import distance_to, grow_trees, new_trees
from dndp_core.assignment.shortest_paths.vectors import BLOCK_SIZE
from dndp_core.assignment.trips import Trips, least_of, unserved_cost
from dndp_core.model.arrays import Floats, Position, Record
from dndp_core.model.jit import inner_kernel, kernel, long_kernel

# Where a search takes this much work for each pair, empty routes are kept that are this little
# longer than the best. The next plan may need them, and is then spared a pass.
DEAR_WORK_PER_PAIR, NEARLY_SHORTEST = 20.0, 1e-3
# Columns of `source_costs`, which has a row per source so that no sum depends on the threads.
LEAST_COST = 0  # of sending every trip over its shortest route; infinite if one has none
EXCESS_COST = 1  # of the routes in use over that; infinite if flow had to be placed anew


@long_kernel
def search_routes(
    hierarchy: Hierarchy,
    trips: Trips,
    costs: Floats,
    bundles: Routes,
    source_costs: Floats,
    first_source: Position,
    end_source: int,
) -> None:
    """Give each pair of a run of sources its shortest route, and drop the routes not in use.

    Flow that has no open route, as on a cold start or after a closure, goes to the shortest one.
    All other flow stays where it is. Threads may do different runs at once.
    """
    most_steps = most_pairs = 0
    for source in range(first_source, end_source):
        most_steps = max(most_steps, len(bundles[source].steps))
        most_pairs = max(most_pairs, trips.first_pair[source + 1] - trips.first_pair[source])
    trees, draft = new_trees(hierarchy), new_draft(hierarchy, most_steps)
    pairs = Pairs(
        np.empty(most_pairs),
        np.empty(most_pairs),
        np.empty(most_pairs, np.int64),
        np.empty(most_pairs, np.int64),
    )
    is_search_dear = search_work(hierarchy, trips) > DEAR_WORK_PER_PAIR * len(trips.volume)
    keep = 1.0 + NEARLY_SHORTEST * is_search_dear
    for vehicle_class, cost in enumerate(costs):
        first = max(first_source, trips.first_source[vehicle_class])
        end = min(end_source, trips.first_source[vehicle_class + 1])
        if first >= end:
            continue
        paths = Paths(hierarchy, cost, price_shortcuts(hierarchy, cost), trees)
        for source in range(first, end):
            tree = (source - first) % BLOCK_SIZE
            if tree == 0:
                block = trips.origin[source : min(source + BLOCK_SIZE, end)]
                grow_trees(hierarchy, paths.shortcuts, block, trees)
            bundle = bundles[source]
            wanted = _measure_source(paths, trips, source, tree, bundle, draft, pairs, source_costs)
            if wanted > 0:
                routes = resized(bundle.routes, len(bundle.routes) + wanted)
                sizes = add_routes(paths, trips, source, tree, bundle, draft, pairs, wanted, routes)
                bundle = from_draft(draft.steps, routes, sizes)
            if wanted >= 0:
                pair_count = trips.first_pair[source + 1] - trips.first_pair[source]
                kept = tidy(
                    bundle.routes, pair_count, draft, pairs, keep, source_costs[source, EXCESS_COST]
                )
                if wanted > 0 or kept < len(bundle.routes):
                    bundles[source] = trimmed(bundle, kept, pair_count)


@kernel
def search_work(hierarchy: Hierarchy, trips: Trips) -> float:
    """About what a pass takes, in visits to a link."""
    rows = len(hierarchy.is_passable) - hierarchy.first_swept
    edges = hierarchy.first_edge[-1] - hierarchy.first_edge[hierarchy.first_swept]
    pricing = len(hierarchy.closing_edge) * (len(trips.first_source) - 1)
    return pricing + len(trips.origin) * (rows + 2.0 * edges / BLOCK_SIZE)


@kernel
def _measure_source(
    paths: Paths,
    trips: Trips,
    source: int,
    tree: int,
    bundle: Bundle,
    draft: Draft,
    pairs: Pairs,
    source_costs: Floats,
) -> int:
    """Fill the source's row. Returns how many pairs want a route, or -1 if one has no path."""
    price_steps(bundle.steps, paths.cost, draft.cost)
    first, unserved = np.uint64(trips.first_pair[source]), unserved_cost(trips, paths.cost)
    count = np.uint64(trips.first_pair[source + 1]) - first
    least = excess = 0.0
    for pair in range(count):
        by_road = distance_to(paths.hierarchy, paths.trees, tree, trips.destination[first + pair])
        shortest, main = least_of(by_road, unserved), bundle.routes[pair]
        cost = draft.cost[main.tip]
        pairs.shortest[pair], pairs.best_cost[pair], pairs.best_route[pair] = shortest, cost, pair
        least += trips.volume[first + pair] * shortest
        excess += _excess(main, cost, shortest)
    for index in range(count, np.uint64(len(bundle.routes))):
        side = bundle.routes[index]
        cost = draft.cost[side.tip]
        excess += _excess(side, cost, pairs.shortest[side.pair])
        if cost < pairs.best_cost[side.pair]:
            pairs.best_cost[side.pair], pairs.best_route[side.pair] = cost, index
    source_costs[source, LEAST_COST] = least
    source_costs[source, EXCESS_COST] = excess if least < np.inf else np.inf
    return list_improvable(trips, source, excess, pairs) if least < np.inf else -1


@inner_kernel
def _excess(route: Record, cost: float, shortest: float) -> float:
    return route.flow * max(cost - shortest, 0.0) if route.flow > 0.0 else 0.0
