"""Balancing flows and queues together, among the known routes."""

import numpy as np

from dndp_core.assignment.capacitated.queues import misfit, queue_delay
from dndp_core.assignment.costs import Loads, set_flow
from dndp_core.assignment.routes.balancing import sweep
from dndp_core.assignment.routes.forks import Forks
from dndp_core.assignment.routes.joint_shift import shift_jointly
from dndp_core.model.jit import allocating_kernel, kernel

MAX_ROUNDS = 5
# A stiff queue settles in few steps but slows the flows down. So a queue stiffens only while it
# creeps on in one direction, among the worst misfits, with the flows ahead of it; else it softens.
STIFFEN, SOFTEN, STIFFEST = 3.0, 0.4, 1e5
CREEPING = 0.5  # share of its last change
AMONG_WORST = 0.15  # share of the worst misfit
FLOWS_AHEAD = 0.3  # excess cost as a share of the misfit's cost


@allocating_kernel
def balance_with_queues(
    forks: Forks,
    loads: Loads,
    enough: float,
    enough_misfit: float,
    longest_queue: float,
) -> None:
    """Go on until the excess cost is `enough`, and the queues are about as settled."""
    for _ in range(MAX_ROUNDS):
        excess = sweep(forks, loads, np.float64(0.0), np.bool_(True))
        worst, misfit_cost = misfit(loads.queues, loads.links, loads.flow)
        if excess <= enough and worst <= enough_misfit:
            return
        may_stiffen = excess < FLOWS_AHEAD * misfit_cost
        stiffen_from = max(enough_misfit, AMONG_WORST * worst) if may_stiffen else 2.0 * worst
        _move_bases(loads, stiffen_from, longest_queue)
        shift_jointly(forks, loads)


@kernel
def _move_bases(loads: Loads, stiffen_from: float, longest_queue: float) -> None:
    for index, queue in enumerate(loads.queues):
        link, flow = loads.links[index], loads.flow[index]
        change = min(queue_delay(queue, link, flow), longest_queue) - queue.base
        if change == 0.0:
            continue
        is_misfit = abs(change) > stiffen_from * queue.stiffness * link.capacity
        if change * queue.drift <= 0.0:
            queue.stiffness = max(queue.stiffness * SOFTEN, queue.softest)
        elif is_misfit and abs(change) > CREEPING * abs(queue.drift):
            queue.stiffness = min(queue.stiffness * STIFFEN, queue.softest * STIFFEST)
        queue.base, queue.drift = queue.base + change, change
        set_flow(loads, index, flow)
