"""Hard capacities, by inflating the travel time of a full link with a queue delay.

A link's delay is max(0, base + stiffness × overflow), and the base follows that delay up and
down. This is the method of multipliers: the delays settle where full links are exactly full.
"""

import numpy as np

from dndp_core.model.arrays import Floats, Record, Records
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel
from dndp_core.model.links import is_limited
from dndp_core.model.network import HardCapacities

QUEUE = np.dtype(
    [
        ("base", np.float64),  # minutes
        ("stiffness", np.float64),  # minutes per PCE of overflow; 0 if the capacity is not hard
        ("softest", np.float64),
        ("drift", np.float64),  # the base's last change
    ]
)
NO_QUEUES = np.zeros(0, QUEUE)
# At the softest, twice the capacity makes a queue of this share of the longest drive.
SOFTEST = 0.3
# At a relative gap g, no link is overfull by more than this many times g.
MISFIT_PER_GAP = 10.0


def new_queues(links: Records, capacities: HardCapacities) -> Records:
    queues = np.zeros(len(links), QUEUE)
    can_queue = capacities.is_hard & (links["access"] != 0) & is_limited(links)
    queues["softest"] = can_queue * SOFTEST * (capacities.longest_drive or 1.0) / links["capacity"]
    queues["stiffness"] = queues["softest"]
    return queues


@inner_kernel
def queue_delay(queue: Record, link: Record, flow: float) -> float:
    return max(queue.base + queue.stiffness * (flow + link.background - link.capacity), 0.0)


@allocating_kernel
def queue_delays(queues: Records, links: Records, flow: Floats) -> Floats:
    delays = np.empty(len(queues))
    for index, queue in enumerate(queues):
        delays[index] = queue_delay(queue, links[index], flow[index])
    return delays


@kernel
def misfit(queues: Records, links: Records, flow: Floats) -> tuple[float, float]:
    """How far the queues are from settled, as a share of a link's capacity and as a cost.

    The share is the most by which a link is overfull, or has room although it has a queue.
    """
    worst = cost = 0.0
    for index, queue in enumerate(queues):
        change = abs(queue_delay(queue, links[index], flow[index]) - queue.base)
        if change > 0.0:
            worst = max(worst, change / (queue.stiffness * links[index].capacity))
            cost += change * links[index].capacity
    return worst, cost
