"""The delay functions: five as AequilibraE defines them, and curves through given points.

`volume` is always the whole load in PCE, buses included, and `ratio` is volume over capacity.
Each function gives its time, slope and curvature, and never falls as the volume grows.
"""

from math import asinh, log, sqrt

import numpy as np

from dndp_core.model.arrays import Floats, Record, Records
from dndp_core.model.curves import area_under, piece_at, piece_slope, piece_time, steepest_piece
from dndp_core.model.jit import allocating_kernel, inner_kernel, kernel

BPR, BPR2, CONICAL, INRETS, AKCELIK, CURVE = range(6)
FUNCTIONS = {"bpr": BPR, "bpr2": BPR2, "conical": CONICAL, "inrets": INRETS, "akcelik": AKCELIK}
FUNCTIONS |= {"curve": CURVE}

Curve = tuple[float, float, float]


@inner_kernel
def delay(link: Record, volume: float) -> Curve:
    """Time in minutes, and its first and second derivative by volume."""
    if link.function == BPR:
        return _bpr(link, volume, link.beta)
    return _other_delay(link, volume)


@kernel
def _other_delay(link: Record, volume: float) -> Curve:
    if link.function == BPR2:
        return _bpr(link, volume, 2 * link.beta if volume > link.capacity else link.beta)
    if link.function == CONICAL:
        return _conical(link, volume)
    if link.function == INRETS:
        return _inrets(link, volume)
    if link.function == CURVE:
        piece = piece_at(link, volume)
        return piece_time(link, piece, volume), piece_slope(link, piece), 0.0
    return _akcelik(link, volume)


@inner_kernel
def _bpr(link: Record, volume: float, power: float) -> Curve:
    if link.alpha == 0.0 or power == 0.0:
        return link.free_time * (1.0 + link.alpha), 0.0, 0.0
    ratio = volume / link.capacity
    lower_power = ratio * ratio * ratio if power == 4.0 else ratio ** (power - 1.0)
    growth = link.free_time * link.alpha * lower_power
    slope = growth * power / link.capacity
    curvature = slope * (power - 1.0) / volume if volume > 0.0 else 0.0
    return link.free_time + growth * ratio, slope, curvature


@kernel
def _conical(link: Record, volume: float) -> Curve:
    spare = link.alpha * (1.0 - volume / link.capacity)
    root = sqrt(spare * spare + link.beta * link.beta)
    scale = link.alpha / link.capacity
    return (
        link.free_time * (2.0 + root - spare - link.beta),
        link.free_time * scale * (1.0 - spare / root),
        link.free_time * (scale * link.beta) ** 2 / root**3,
    )


@kernel
def _inrets(link: Record, volume: float) -> Curve:
    ratio = volume / link.capacity
    if ratio > 1.0:
        at_capacity = link.free_time * (1.1 - link.alpha) / 0.1
        curvature = 2.0 * at_capacity / link.capacity**2
        return at_capacity * ratio * ratio, curvature * volume, curvature
    spare = 1.1 - ratio
    slope = link.free_time * 1.1 * (1.0 - link.alpha) / (spare * spare * link.capacity)
    time = link.free_time * (1.1 - link.alpha * ratio) / spare
    return time, slope, 2.0 * slope / (spare * link.capacity)


@kernel
def _akcelik(link: Record, volume: float) -> Curve:
    ratio = volume / link.capacity
    spread = link.beta / link.capacity
    root = sqrt((ratio - 1.0) ** 2 + spread * ratio)
    scale = link.length * link.alpha
    if root == 0.0:
        return link.free_time, 0.0, 0.0
    return (
        link.free_time + scale * (ratio - 1.0 + root),
        scale * (1.0 + (ratio - 1.0 + spread / 2.0) / root) / link.capacity,
        scale * spread * (1.0 - spread / 4.0) / (root**3 * link.capacity**2),
    )


@kernel
def steepest_slope(link: Record, volume: float) -> float:
    """The greatest slope between no traffic and `volume`.

    INRETS flattens at capacity, and Akcelik is concave where tau exceeds four times the capacity.
    """
    if link.function == CURVE:
        return steepest_piece(link, volume)
    slope = delay(link, volume)[1]
    if link.function == INRETS and volume > link.capacity:
        return max(slope, delay(link, link.capacity)[1])
    if link.function == AKCELIK:
        return max(slope, delay(link, 0.0)[1])
    return slope


@kernel
def delay_integral(link: Record, volume: float) -> float:
    """An antiderivative of the time."""
    if link.function == CURVE:
        return area_under(link, volume)
    ratio = volume / link.capacity
    below, above = min(ratio, 1.0), max(ratio, 1.0)
    alpha, beta = link.alpha, link.beta
    if link.function == AKCELIK:
        spread = beta / link.capacity
        cone = _root_integral(ratio - 1.0 + spread / 2.0, spread * (1.0 - spread / 4.0))
        queue = link.length * alpha * ((ratio - 1.0) ** 2 / 2.0 + cone)
        return link.capacity * (link.free_time * ratio + queue)
    if link.function == CONICAL:
        spare = alpha * (1.0 - ratio)
        area = (2.0 - beta) * ratio + (spare**2 / 2.0 - _root_integral(spare, beta**2)) / alpha
    elif link.function == INRETS:
        area = alpha * below - 1.1 * (1.0 - alpha) * log(1.1 - below)
        area += (1.1 - alpha) / 0.1 * above**3 / 3.0
    elif link.function == BPR2:
        area = below ** (beta + 1) / (beta + 1) + (above ** (2 * beta + 1) - 1) / (2 * beta + 1)
        area = ratio + alpha * area
    else:
        area = ratio + alpha * ratio ** (beta + 1.0) / (beta + 1.0)
    return link.free_time * link.capacity * area


@kernel
def _root_integral(z: float, offset: float) -> float:
    """An antiderivative of sqrt(z² + offset), where z > 0 if offset < 0."""
    root = sqrt(z * z + offset)
    if offset > 0.0:
        return (z * root + offset * asinh(z / sqrt(offset))) / 2.0
    return (z * root + (offset * log(z + root) if offset < 0.0 else 0.0)) / 2.0


@allocating_kernel
def link_times(links: Records, flows: Floats) -> Floats:
    """Minutes on each link under the classes' `flows` (PCE) and its buses."""
    times = np.empty(len(links))
    for index, link in enumerate(links):
        times[index] = delay(link, flows[index] + link.background)[0]
    return times


@kernel
def beckmann_value(links: Records, flows: Floats) -> float:
    """The sum over links of the time integrated from no flow to `flows`, on top of the buses."""
    total = 0.0
    for index, link in enumerate(links):
        if flows[index] > 0.0:
            total += delay_integral(link, link.background + flows[index])
            total -= delay_integral(link, link.background)
    return total
