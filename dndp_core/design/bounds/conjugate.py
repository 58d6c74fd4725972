"""The conjugate of a link's share of the objective, which we call its profit.

A link that carries x PCE of a class with weight r costs f(x) = (r·x + passengers)·t(x + buses).
Where buses were observed, only the delayed passengers count in that, and f has a constant besides.
If each PCE paid a `price`, the link could earn at most profit = max over x of price·x − f(x).
"""

import numpy as np

from dndp_core.model.arrays import Record
from dndp_core.model.curves import piece_at, piece_end, piece_slope, piece_start, piece_time
from dndp_core.model.delay import AKCELIK, BPR2, CURVE, INRETS, delay
from dndp_core.model.jit import kernel
from dndp_core.model.links import added_passenger_minutes, delayed_passengers

MAX_STEPS = 60
# The profit is overstated by at most this share of its terms, unless the steps run out first.
PRECISION = 1e-10


@kernel
def make_convex(link: Record) -> None:
    """Lower the delay until it is convex between its kinks. A bound then stays a bound."""
    if link.function == AKCELIK:
        link.beta = min(link.beta, 4.0 * link.capacity)


@kernel
def marginal_cost(link: Record, weight: float, flow: float) -> float:
    time, slope, _ = delay(link, flow + link.background)
    return weight * time + (weight * flow + delayed_passengers(link)) * slope


@kernel
def link_cost(link: Record, weight: float, flow: float, time: float) -> float:
    """f, given the link's `time` under that flow."""
    return (weight * flow + delayed_passengers(link)) * time + added_passenger_minutes(link)


@kernel
def idle_profit(link: Record) -> float:
    """The profit with no traffic: the buses still run."""
    return -link_cost(link, 0.0, 0.0, delay(link, link.background)[0])


@kernel
def profit(
    link: Record, weight: float, price: float, most: float, guess: float
) -> tuple[float, float]:
    """An upper bound on the profit with at most `most` PCE, and the flow that earns it."""
    low, high = link.background, link.background + most
    if link.function == CURVE:
        return _curve_maximum(link, weight, price, low, high)
    start = low + guess
    if (link.function == BPR2 or link.function == INRETS) and low <= link.capacity < high:
        below = _concave_maximum(link, weight, price, low, link.capacity, start)
        past_capacity = np.nextafter(link.capacity, np.inf)
        above = _concave_maximum(link, weight, price, past_capacity, high, start)
        return below if below[0] >= above[0] else above
    return _concave_maximum(link, weight, price, low, high, start)


@kernel
def _curve_maximum(
    link: Record, weight: float, price: float, low: float, high: float
) -> tuple[float, float]:
    """A curve need not be convex, so every piece is tried. On each, the profit is a parabola."""
    best, best_flow = -np.inf, 0.0
    for piece in range(piece_at(link, low), piece_at(link, high) + 1):
        start, end = max(piece_start(link, piece), low), min(piece_end(link, piece), high)
        slope, users = piece_slope(link, piece), weight * (start - low) + delayed_passengers(link)
        rise = price - weight * piece_time(link, piece, start) - users * slope
        volume = min(start + rise / (2.0 * weight * slope), end) if rise > 0.0 else start
        flow = volume - low
        earned = price * flow - link_cost(link, weight, flow, piece_time(link, piece, volume))
        if earned > best:
            best, best_flow = earned, flow
    return best, best_flow


@kernel
def _concave_maximum(
    link: Record, weight: float, price: float, low: float, high: float, volume: float
) -> tuple[float, float]:
    """Newton's method in a shrinking bracket. Every tangent bounds the maximum from above."""
    volume = min(max(volume, low), high)
    bound, flow = np.inf, 0.0
    tried_low = tried_high = False
    for _ in range(MAX_STEPS):
        flow = volume - link.background
        time, slope, curvature = delay(link, volume)
        users = weight * flow + delayed_passengers(link)
        rise = price - weight * time - users * slope
        if rise > 0.0:
            low, tried_low = volume, True
        else:
            high, tried_high = volume, True
        slack = abs(rise) * (high - low)
        tangent = price * flow - link_cost(link, weight, flow, time) + slack
        if tangent < bound:
            bound = tangent
        if slack <= PRECISION * (price * flow + users * time):
            break
        volume += rise / (2.0 * weight * slope + users * curvature)
        if volume <= low and not tried_low:
            volume = low
        elif volume >= high and not tried_high:
            volume = high
        elif not low < volume < high:
            volume = (low + high) / 2.0
    return bound, flow


@kernel
def price_for_profit(
    link: Record, weight: float, wanted: float, price: float, most: float, guess: float
) -> float:
    """Lower `price` until a class of this weight would earn the link about `wanted`."""
    for _ in range(4):
        earned, guess = profit(link, weight, price, most, guess)
        if guess <= 0.0 or earned <= wanted:
            break
        price = max(price - (earned - wanted) / guess, 0.0)
    return price
