"""Joins the short segments of the street plan into numbered links between junctions."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import shapely

from .geometry import Point
from .layout import BRIDGE_APPROACHES, BRIDGES
from .network import Link, Router
from .roads import LOCAL, Street
from .street_plan import Segment

Stretch = tuple[list[Point], Street]

FIRST_STREET_NODE = 1000
SHORTEST_DEAD_END_KM = 0.25
BRIDGE_APPROACH_KM = 0.7


def build_links(segments: dict[Segment, Street], rng: np.random.Generator) -> list[Link]:
    stretches = _between_junctions(_without_stubs(segments))
    junctions = sorted({points[end] for points, _ in stretches for end in (0, -1)})
    # Real models have gaps in their numbering, and readers must cope with them.
    ids = FIRST_STREET_NODE + np.cumsum(rng.integers(1, 8, len(junctions)))
    node_at = dict(zip(junctions, ids.tolist(), strict=True))
    links = [
        Link(
            link_id=link_id,
            a_node=node_at[points[0]],
            b_node=node_at[points[-1]],
            name=street.name,
            road_type=street.road_type,
            line=shapely.LineString(points).simplify(0.001),
            speed=_speed(street, points[len(points) // 2]),
            lanes=_lanes(street, points[len(points) // 2]),
        )
        for link_id, (points, street) in enumerate(stretches, start=1)
    ]
    connected = Router(links).connected_nodes()
    return [link for link in links if link.a_node in connected]


def _speed(street: Street, at: Point) -> int:
    """Signals and pedestrians slow the traffic towards the centre."""
    return round(street.road_type.speed * np.interp(math.hypot(*at), [1, 4], [0.8, 1.05]))


def _lanes(street: Street, at: Point) -> int:
    bridge = BRIDGE_APPROACHES.get(street.name)
    if bridge and math.dist(at, BRIDGES[bridge]) < BRIDGE_APPROACH_KM:
        return street.road_type.lanes + 1
    return street.road_type.lanes


def _without_stubs(segments: dict[Segment, Street]) -> dict[Segment, Street]:
    degree = Counter(point for segment in segments for point in segment)
    kept: dict[Segment, Street] = {}
    for points, street in _between_junctions(segments):
        is_dead_end = degree[points[0]] == 1 or degree[points[-1]] == 1
        is_short = shapely.LineString(points).length < SHORTEST_DEAD_END_KM
        if not (street.road_type is LOCAL and is_dead_end and is_short):
            kept.update(dict.fromkeys(pairwise(points), street))
    return kept


def _between_junctions(segments: dict[Segment, Street]) -> list[Stretch]:
    """Stretches of one street each, drawn from their western end."""
    neighbours: dict[Point, dict[Point, Street]] = defaultdict(dict)
    for (a, b), street in segments.items():
        neighbours[a][b] = neighbours[b][a] = street
    junctions = {
        point
        for point, around in neighbours.items()
        if len(around) != 2 or len(set(around.values())) > 1
    }
    stretches = []
    for junction in sorted(junctions):
        for step, street in sorted(neighbours[junction].items()):
            points = [junction, step]
            while points[-1] not in junctions:
                points.append(next(p for p in neighbours[points[-1]] if p != points[-2]))
            if points[0] < points[-1]:
                stretches.append((points, street))
    return stretches
