"""Grows minor streets by cutting the land between the main roads into ever smaller blocks.

Every cut runs between two vertices of a block's outline. Streets therefore meet at exactly
equal points, and nothing later needs a snapping tolerance.
"""

import math
from collections import Counter, deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from . import layout
from .geometry import Point, curve_through
from .roads import BRIDGE, COLLECTOR, LOCAL, RING, Street
from .street_names import COLLECTOR_ENDINGS, LOCAL_ENDINGS, unused_names

Segment = tuple[Point, Point]

CUT_ATTEMPTS = 20
SMALLEST_SHARE_OF_BLOCK = 0.25


@dataclass(frozen=True)
class StreetPlan:
    segments: dict[Segment, Street]
    blocks: list[shapely.Polygon]


def grow_streets(rng: np.random.Generator) -> StreetPlan:
    segments, districts = _main_roads_and_districts()
    degree = Counter(point for segment in segments for point in segment)
    ring_road = {p for s, street in segments.items() if street.road_type is RING for p in s}
    names = {
        COLLECTOR: unused_names(COLLECTOR_ENDINGS, rng),
        LOCAL: unused_names(LOCAL_ENDINGS, rng),
    }
    blocks = []
    waiting = deque(districts)
    while waiting:
        block = waiting.popleft()
        oversize = block.area / _usual_block_area(block.centroid)
        cut = _find_cut(block, degree, rng) if oversize > rng.uniform(0.8, 1.3) else None
        if cut is None:
            blocks.append(block)
            continue
        waiting.extend(_halves(block, cut))
        road_type = COLLECTOR if oversize > 7 else LOCAL
        street = Street(next(names[road_type]), road_type)
        for segment in pairwise(cut):
            degree.update(segment)
            # Local streets stop short of the ring road.
            if road_type is COLLECTOR or ring_road.isdisjoint(segment):
                segments[segment] = street
    return StreetPlan(segments, blocks)


def _main_roads_and_districts() -> tuple[dict[Segment, Street], list[shapely.Polygon]]:
    roads = layout.main_road_lines()
    streets = list(roads)
    land, river = layout.built_up_land(), layout.river()
    outlines = shapely.union_all([*roads.values(), land.boundary], grid_size=1e-4).normalize()
    nearby = shapely.STRtree(list(roads.values()))
    segments = {}
    for line in outlines.geoms:
        middle = line.interpolate(0.5, normalized=True)
        found = nearby.query_nearest(middle, max_distance=1e-3)
        if len(found):
            street = _bridge_at(middle) if river.contains(middle) else streets[found[0]]
            segments.update(dict.fromkeys(pairwise(line.coords), street))
    faces = shapely.polygonize(outlines.geoms).normalize().geoms
    return segments, [face for face in faces if land.contains(face.representative_point())]


def _bridge_at(point: shapely.Point) -> Street:
    name = min(layout.BRIDGES, key=lambda name: math.dist(layout.BRIDGES[name], point.coords[0]))
    return Street(name, BRIDGE)


def _usual_block_area(at: shapely.Point) -> float:
    """In square kilometres: small in the old town, large in the suburbs."""
    return 0.035 + 0.067 * math.hypot(at.x, at.y)


def _find_cut(
    block: shapely.Polygon, degree: Counter[Point], rng: np.random.Generator
) -> list[Point] | None:
    """A gently bent street across the block's long axis, or None if none fits."""
    corners = np.array(block.minimum_rotated_rectangle.normalize().exterior.coords)
    long_side = max(np.diff(corners[:3], axis=0), key=np.linalg.norm)
    outline = list(block.exterior.coords)[:-1]
    for _ in range(CUT_ATTEMPTS):
        through = np.array(block.centroid.coords[0]) + rng.uniform(-0.12, 0.12) * long_side
        across = np.array([-long_side[1], long_side[0]]) + rng.normal(0, 0.06) * long_side
        crossing = block.intersection(shapely.LineString([through - across, through + across]))
        chord = max(shapely.get_parts(crossing), key=lambda part: part.length)
        reach = 0.2 * math.sqrt(block.area)
        start, end = (_junction_near(chord.coords[i], outline, degree, reach) for i in (0, -1))
        if start == end:
            continue
        x, y = np.add(start, end) / 2 + rng.normal(0, 0.04, 2) * chord.length
        cut = curve_through([start, (round(float(x), 4), round(float(y), 4)), end])
        if block.contains(shapely.LineString(cut)) and all(
            half.is_valid and half.area > SMALLEST_SHARE_OF_BLOCK * block.area
            for half in _halves(block, cut)
        ):
            return cut
    return None


def _junction_near(
    target: Point, outline: list[Point], degree: Counter[Point], reach: float
) -> Point:
    """Prefers a junction within reach, which makes a crossroads in place of a staggered pair."""
    return min(outline, key=lambda p: math.dist(p, target) - (reach if degree[p] > 2 else 0))


def _halves(block: shapely.Polygon, cut: list[Point]) -> list[shapely.Polygon]:
    outline = list(block.exterior.coords)[:-1]
    start = outline.index(cut[0])
    outline = outline[start:] + outline[:start]
    end = outline.index(cut[-1])
    return [
        shapely.Polygon(outline[:end] + cut[:0:-1]),
        shapely.Polygon(cut[:-1] + outline[end:]),
    ]
