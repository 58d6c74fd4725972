"""Planes above an arc's time and below its total time, over a range of flows and sizes.

A size is a share of the arc's greatest capacity. Each plane is homogeneous in flow, size and
existence, so that it also holds where the arc does not exist and all three are zero.
"""

from math import log
from typing import NamedTuple

import numpy as np

from dndp_core.design.published.milp.roads import Arc

Range = tuple[float, float]
# Logarithms describe a flow badly if its range comes nearer to zero than this share of its end.
LEAST_SHARE_FOR_LOGARITHMS = 0.5
# A narrower range than this share of its end would be lost in rounding.
NARROWEST = 1e-7


class Plane(NamedTuple):
    per_flow: float
    per_size: float
    constant: float


def total_time_tangent(arc: Arc, flow_per_size: float) -> Plane:
    """The total time is convex in flow and size together, and linear along their ratio."""
    delay = arc.time(flow_per_size) - arc.free_time
    return Plane(arc.marginal_time(flow_per_size), -arc.power * delay * flow_per_size, 0.0)


def integral_ceiling(arc: Arc, flow: float, sizes: Range) -> Plane:
    """The time's integral up to a given flow is convex in the size, and so under its chord."""
    low, high = (size * arc.time_integral(flow / size) for size in sizes)
    slope = _chord(*sizes, low, high) if sizes[1] - sizes[0] > NARROWEST else 0.0
    return Plane(0.0, slope, low - slope * sizes[0])


def time_ceilings(arc: Arc, flows: Range, sizes: Range, segments: int) -> list[Plane]:
    if not arc.delay or flows[1] - flows[0] <= NARROWEST * flows[1]:
        return [Plane(0.0, 0.0, arc.time(flows[1] / sizes[0]))]
    if sizes[1] - sizes[0] <= NARROWEST:
        return [_through_corner(arc, flows, sizes[0], 0, 0.0)]
    if flows[0] >= LEAST_SHARE_FOR_LOGARITHMS * flows[1]:
        return _logarithmic(arc, flows, sizes, segments)
    # The time is convex along each side of the box, so planes through its corners lie above it.
    slopes = [_chord(*sizes, *(arc.time(flow / size) for size in sizes)) for flow in flows]
    return [
        _through_corner(arc, flows, sizes[0], 0, slopes[0]),
        _through_corner(arc, flows, sizes[1], 1, slopes[1]),
    ]


def _through_corner(arc: Arc, flows: Range, size: float, end: int, per_size: float) -> Plane:
    times = [arc.time(flow / size) for flow in flows]
    per_flow = _chord(*flows, *times)
    return Plane(per_flow, per_size, times[end] - per_flow * flows[end] - per_size * size)


def _logarithmic(arc: Arc, flows: Range, sizes: Range, segments: int) -> list[Plane]:
    """With h = (flow / size) ^ power: ln h = power · (ln flow − ln size).

    Each logarithm lies between its chord and its tangents, so that
    chord(ln h) ≤ power · (tangent(ln flow) − chord(ln size)). This is solved for the delay.
    """
    ratios = flows[0] / sizes[1], flows[1] / sizes[0]
    low, high = (arc.delay * (ratio / arc.capacity) ** arc.power for ratio in ratios)
    gain = (high - low) / log(ratios[1] / ratios[0])
    size_slope = log(sizes[1] / sizes[0]) / (sizes[1] - sizes[0])
    offset = size_slope * sizes[0] - log(sizes[0]) - log(ratios[0]) - 1.0
    return [
        Plane(gain / point, -gain * size_slope, arc.free_time + low + gain * (log(point) + offset))
        for point in np.linspace(*flows, segments + 1).tolist()
    ]


def _chord(*ends: float) -> float:
    left, right, at_left, at_right = ends
    return (at_right - at_left) / (right - left)
