"""Curves on the city's drawing plane, in kilometres from its centre, and their place on Earth."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from pyproj import Transformer
from scipy.interpolate import CubicSpline

Point = tuple[float, float]

VERTEX_SPACING_KM = 0.06
DEGREE_DECIMALS = 6

# The open Atlantic: nobody takes it for a real place, and so near the equator a map in degrees
# is not stretched.
_TO_DEGREES = Transformer.from_crs(
    "+proj=tmerc +lon_0=-24 +lat_0=3 +ellps=WGS84 +units=km", "EPSG:4326", always_xy=True
)


def curve_through(points: Sequence[Point]) -> list[Point]:
    """A smooth line with each given point as an exact vertex, so that roads can share them."""
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    knots = np.concatenate([[0.0], np.cumsum(chords)])
    spline = CubicSpline(
        knots, points, bc_type="periodic" if points[0] == points[-1] else "natural"
    )
    vertices = [points[0]]
    for (start, stop), end in zip(pairwise(knots), points[1:], strict=True):
        steps = max(1, round((stop - start) / VERTEX_SPACING_KM))
        between = spline(np.linspace(start, stop, steps + 1)[1:-1]).round(4)
        vertices += [(x, y) for x, y in between.tolist()]
        vertices.append(end)
    return vertices


def to_degrees(shape: shapely.Geometry) -> shapely.Geometry:
    def convert(xy: np.ndarray) -> np.ndarray:
        return np.column_stack(_TO_DEGREES.transform(*xy.T.tolist())).round(DEGREE_DECIMALS)

    return shapely.transform(shape, convert)
