"""The cost that steers routes: time, plus a share of the delay that a vehicle causes others.

That share is `altruism`, the papers' α: 0 gives the user equilibrium and 1 the system optimum.
"""

from typing import NamedTuple

import numpy as np

from dndp_core.assignment.capacitated.queues import queue_delay
from dndp_core.model.arrays import Floats, Record, Records
from dndp_core.model.curves import piece_at, piece_end, piece_slope, piece_start
from dndp_core.model.delay import BPR, BPR2, CURVE, INRETS, delay
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel
from dndp_core.model.links import admits, delayed_passengers

# BPR2 and INRETS have a kink at capacity, and a curve at each point. There the delay caused to
# others jumps, and no equilibrium need exist. Routing spreads the jump over this share of capacity.
KINK_WIDTH = 1e-3


class Loads(NamedTuple):
    """The state of the links. `cost` and `slope` always belong to `flow`."""

    links: Records
    flow: Floats  # PCE of the classes, without buses
    cost: Floats
    slope: Floats
    altruism: float
    queues: Records  # by link; empty where capacities are not hard
    is_smooth: bool  # whether every link's cost stays near its tangent


@inner_kernel
def set_flow(loads: Loads, index: int, flow: float) -> None:
    link = loads.links[index]
    if loads.altruism == 0.0:
        cost, slope, _ = delay(link, flow + link.background)
    else:
        cost, slope = _social_cost(link, flow, loads.altruism)
    if len(loads.queues) > 0:
        waiting = queue_delay(loads.queues[index], link, flow)
        cost, slope = cost + waiting, slope + (waiting > 0.0) * loads.queues[index].stiffness
    loads.flow[index], loads.cost[index], loads.slope[index] = flow, cost, slope


@kernel
def _social_cost(link: Record, flow: float, altruism: float) -> tuple[float, float]:
    volume = flow + link.background
    time, slope, curvature = delay(link, volume)
    width = KINK_WIDTH * link.capacity
    has_kink = link.function == BPR2 or link.function == INRETS
    if has_kink and link.capacity < volume < link.capacity + width:
        before = delay(link, link.capacity)[1]
        curvature = (delay(link, link.capacity + width)[1] - before) / width
        slope = before + curvature * (volume - link.capacity)
    elif link.function == CURVE:
        slope, curvature = _eased_slope(link, volume)
    delayed = flow + delayed_passengers(link)
    cost_slope = slope + altruism * (slope + delayed * curvature)
    return time + altruism * delayed * slope, max(cost_slope, slope)


@kernel
def _eased_slope(link: Record, volume: float) -> tuple[float, float]:
    """A curve's slope and curvature, if each piece took on its slope gradually."""
    piece = piece_at(link, volume)
    start, slope = piece_start(link, piece), piece_slope(link, piece)
    width = min(KINK_WIDTH * link.capacity, piece_end(link, piece) - start)
    if piece == 0 or volume >= start + width:
        return slope, 0.0
    before = piece_slope(link, piece - 1)
    curvature = (slope - before) / width
    return before + curvature * (volume - start), curvature


@allocating_kernel
def class_costs(links: Records, cost: Floats, bias: Floats) -> Floats:
    """[class, link]: `cost` plus bias, and infinite where the class may not drive."""
    costs = np.empty(bias.shape)
    for vehicle_class in range(len(bias)):
        for index, link in enumerate(links):
            is_open = admits(link, vehicle_class)
            own = cost[index] + bias[vehicle_class, index]
            costs[vehicle_class, index] = own if is_open else np.inf
    return costs


@allocating_kernel
def load_links(links: Records, flows: Floats, altruism: float, queues: Records) -> Loads:
    """The state of `links` under the [class, link] `flows`."""
    flow, cost, slope = np.empty(len(links)), np.empty(len(links)), np.empty(len(links))
    loads = Loads(links, flow, cost, slope, altruism, queues, len(queues) == 0 and _all_bpr(links))
    reload_links(loads, flows)
    return loads


@kernel
def _all_bpr(links: Records) -> bool:
    count = 0
    for link in links:
        count += link.function == BPR
    return count == len(links)


@kernel
def reload_links(loads: Loads, flows: Floats) -> None:
    for index in range(len(loads.flow)):
        total = 0.0
        for vehicle_class in range(len(flows)):
            total += flows[vehicle_class, index]
        set_flow(loads, index, total)
