"""Delay curves: points joined by straight pieces, the last of which goes on for ever.

Piece k runs from point k to point k + 1. A curve starts at no volume and never falls, but it need
not be convex.
"""

from collections.abc import Sequence

import numpy as np

from dndp_core.model.arrays import Record, Records
from dndp_core.model.jit import kernel


def set_points(links: Records, points: Sequence[tuple[float, float]]) -> None:
    """Each is a volume over capacity, and a time over the free-flow time."""
    links["point_count"], links["ratios"], links["factors"] = len(points), 0.0, 0.0
    for index, (ratio, factor) in enumerate(points):
        links["ratios"][:, index], links["factors"][:, index] = ratio, factor


@kernel
def piece_at(link: Record, volume: float) -> int:
    """A kink belongs to the piece after it."""
    piece = 0
    while piece + 2 < link.point_count and piece_start(link, piece + 1) <= volume:
        piece += 1
    return piece


@kernel
def piece_start(link: Record, piece: int) -> float:
    """The volume at which it starts."""
    return link.ratios[piece] * link.capacity


@kernel
def piece_end(link: Record, piece: int) -> float:
    return piece_start(link, piece + 1) if piece + 2 < link.point_count else np.inf


@kernel
def piece_slope(link: Record, piece: int) -> float:
    """In minutes per PCE."""
    rise = link.factors[piece + 1] - link.factors[piece]
    return link.free_time * rise / ((link.ratios[piece + 1] - link.ratios[piece]) * link.capacity)


@kernel
def piece_time(link: Record, piece: int, volume: float) -> float:
    rise = piece_slope(link, piece) * (volume - piece_start(link, piece))
    return link.free_time * link.factors[piece] + rise


@kernel
def steepest_piece(link: Record, volume: float) -> float:
    """The greatest slope up to `volume`."""
    slope = 0.0
    for piece in range(piece_at(link, volume) + 1):
        slope = max(slope, piece_slope(link, piece))
    return slope


@kernel
def area_under(link: Record, volume: float) -> float:
    area = 0.0
    for piece in range(piece_at(link, volume) + 1):
        start, end = piece_start(link, piece), min(piece_end(link, piece), volume)
        area += (end - start) * piece_time(link, piece, (start + end) / 2.0)
    return area
