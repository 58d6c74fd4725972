"""Placing names on a map so that they cover neither each other nor the plan."""

from collections.abc import Sequence
from itertools import product
from math import cos, pi, sin
from typing import NamedTuple

import shapely

from dndp_core.model.arrays import Records
from dndp_core.results.report.map_frame import WIDTH

# About the room that the page's letters take.
_LETTER, _LINE = 6.6, 16.0
_LONGEST_NAME = 32
_DISTANCES, _BEARINGS = (12.0, 30.0, 55.0, 90.0), [k * pi / 6.0 for k in range(12)]


class Label(NamedTuple):
    text: str
    x: float  # of its middle
    y: float
    pointer: str  # an SVG path to what it names


def place_labels(names: Sequence[str], lines: Records, height: float) -> list[Label]:
    """`lines` are on the page. Where there is no room for a name, its number stands alone."""
    page, labels = shapely.box(0.0, 0.0, WIDTH, height), []
    taken = [each for each in lines if each is not None]
    for place, (name, line) in enumerate(zip(names, lines, strict=True), start=1):
        if line is None or line.is_empty:
            continue
        anchor = shapely.line_interpolate_point(line, 0.5, normalized=True)
        texts = f"{place}. {_shortened(name)}", str(place)
        tries = [
            (text, _box(anchor, text, distance, bearing))
            for text, distance, bearing in product(texts, _DISTANCES, _BEARINGS)
        ]
        free = (
            t for t in tries if page.contains(t[1]) and not shapely.intersects(t[1], taken).any()
        )
        text, box = next(free, tries[len(tries) // 2])
        pointer = shapely.shortest_line(anchor, box)
        taken += [box, pointer]
        path = "M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*shapely.get_coordinates(pointer).ravel())
        labels.append(Label(text, round(box.centroid.x), round(box.centroid.y), path))
    return labels


def _shortened(name: str) -> str:
    """A lane's name goes on to its cross streets after a comma."""
    name = name if len(name) <= _LONGEST_NAME else name.split(", ")[0]
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1].rstrip()}…"


def _box(anchor: shapely.Point, text: str, distance: float, bearing: float) -> shapely.Polygon:
    half_width, half_height = _LETTER * len(text) / 2.0 + 3.0, _LINE / 2.0
    x = anchor.x + (distance + half_width) * cos(bearing)
    y = anchor.y + (distance + half_height) * sin(bearing)
    return shapely.box(x - half_width, y - half_height, x + half_width, y + half_height)
