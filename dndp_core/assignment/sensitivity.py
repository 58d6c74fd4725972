"""How the total time at equilibrium responds to the capacity of every link, from one solve.

While the same routes stay in use, the forks' branches stay equally long. With A the links of the
forks, D the links' slopes and u their weighted users, the adjoint λ solves

    λ/D + A·z = u,    Aᵀ·λ = weight × the forks' bias lead,

and a link's own change of time, δt, changes the total by λ·δt/D once drivers have rerouted.
"""

from typing import Any

import numpy as np

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.routes.forks import Forks, find_forks
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.delay import beckmann_value, link_times

# Forks often depend on each other; this much give keeps the system regular.
GIVE = 1e-9
STEP = 1e-6


def time_elasticities(equilibrium: Equilibrium, asked: Ints) -> tuple[float, Floats]:
    """The total time, and its change per relative change of each asked link's capacity.

    The total must be one that no tie can change, so there can be no queues.
    """
    traffic, links, flow = equilibrium.traffic(), equilibrium.loads.links, equilibrium.loads.flow
    passengers = traffic.passengers_by_link * (1.0 - links["bus_spared"])
    users = traffic.demand.weight_per_pce @ traffic.flows + passengers
    own_change = (link_times(_wider(links), flow) - link_times(links, flow)) / STEP
    slope = equilibrium.loads.slope
    return traffic.total_time, (_users_who_stay(equilibrium, users, slope) * own_change)[asked]


def beckmann_elasticities(equilibrium: Equilibrium, asked: Ints) -> tuple[float, Floats]:
    """The same for the value that the equilibrium minimises, which rerouting does not change."""
    traffic, links, flow = equilibrium.traffic(), equilibrium.loads.links, equilibrium.loads.flow
    changes = [
        beckmann_value(_wider(links[one]), flow[one]) - beckmann_value(links[one], flow[one])
        for one in asked[:, None]
    ]
    value = beckmann_value(links, flow) + float((traffic.flows * traffic.network.bias).sum())
    return value, np.array(changes) / STEP - (traffic.queues * links["capacity"])[asked]


def _wider(links: Records) -> Records:
    wider = links.copy()
    wider["capacity"] *= 1.0 + STEP
    return wider


def _users_who_stay(equilibrium: Equilibrium, users: Floats, slope: Floats) -> Floats:
    """λ/D. It equals `users` where no one can reroute."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    assignment, routes = equilibrium.assignment, equilibrium.routes
    forks = find_forks(assignment.trips, routes, assignment.bias)
    free = _forks_in_use(forks)
    incidence = _incidence(forks, len(users))[:, free].tocsr()
    rows = np.flatnonzero((np.diff(incidence.indptr) > 0) & (slope > 0.0))
    if len(rows) == 0:
        return users
    sources = forks.home[forks.routes[forks.first_choice[free], 0], 0]
    classes = assignment.trips.first_source.searchsorted(sources, "right") - 1
    weights = assignment.demand.weight_per_pce[classes]
    incidence, softness = incidence[rows], sparse.diags_array(1.0 / slope[rows])
    give = -GIVE * np.median(slope[rows]) * sparse.eye_array(len(free))
    system = sparse.block_array([[softness, incidence], [incidence.T, give]], format="csc")
    adjoint = splu(system).solve(np.append(users[rows], weights * forks.bias_lead[free]))
    staying = users.copy()
    staying[rows] = adjoint[: len(rows)] / slope[rows]
    return staying


def _forks_in_use(forks: Forks) -> Ints:
    owner = np.repeat(np.arange(len(forks.bias_lead)), np.diff(forks.first_choice))
    return np.unique(owner[(forks.flow[forks.routes] > 0.0).all(axis=1)])


def _incidence(forks: Forks, link_count: int) -> Any:
    """[link, fork]: 1 on its first branch and −1 on its second."""
    from scipy import sparse

    lengths = np.diff(forks.first_link)
    signs = np.repeat(1.0 - 2.0 * (np.arange(len(lengths)) % 2), lengths)
    columns = signs, forks.links[: len(signs)].astype(np.int64), forks.first_link[::2]
    return sparse.csc_array(columns, shape=(link_count, len(forks.bias_lead)))
