"""The result's layers as the strokes of small maps."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import shapely

from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Floats, Records
from dndp_core.results.report import map_themes
from dndp_core.results.report.map_frame import WIDTH, Frame, ScaleBar
from dndp_core.results.report.map_labels import Label, place_labels
from dndp_core.results.report.map_themes import Symbol, Theme
from dndp_core.results.report.tables import in_build_order
from dndp_core.results.words.rounding import Values

# The plan's map shares the first page with all else that a decision needs.
PLAN_HEIGHT, HEIGHT = 310.0, 440.0
MOST_LABELS = 40
# A plan's map spans at least this share of the network, so that a single lane can be placed.
LEAST_SPAN = 0.15


class Map(NamedTuple):
    height: float
    strokes: list[tuple[Symbol, str]]  # each with its SVG path
    scale: ScaleBar | None
    labels: list[Label]


def plan_map(result: Values, layers: Mapping[str, Layer]) -> Map | None:
    """Zoomed to the chosen projects, or else to all candidates."""
    if (whole := _bounds(layers["link_flows"].geometry)) is None or not result["candidates"]:
        return None
    shapes, chosen = np.asarray(layers["candidates"].geometry), in_build_order(result)
    rows = [result["candidates"].index(each) for each in chosen]
    own = _bounds(shapes[rows] if rows else shapes)
    bounds = whole if own is None else _widened(own, LEAST_SPAN * (whole[2:] - whole[:2]))
    frame = Frame(bounds, layers["link_flows"].crs, PLAN_HEIGHT)
    names = [each["project"] for each in chosen[:MOST_LABELS]]
    labels = place_labels(names, frame.on_page(shapes[rows[:MOST_LABELS]]), frame.height)
    return _drawn(frame, map_themes.plan_themes(layers))._replace(labels=labels)


def traffic_map(layers: Mapping[str, Layer]) -> Map | None:
    return _of_network(layers, map_themes.traffic_themes(layers))


def passenger_map(layers: Mapping[str, Layer]) -> Map | None:
    themes = map_themes.passenger_themes(layers)
    return _of_network(layers, themes) if "passenger_loads" in layers else None


def _of_network(layers: Mapping[str, Layer], themes: Iterable[Theme]) -> Map | None:
    roads = layers["link_flows"]
    bounds = _bounds(roads.geometry)
    return None if bounds is None else _drawn(Frame(bounds, roads.crs, HEIGHT), themes)


def _bounds(shapes: Records | None) -> Floats | None:
    if shapes is None or not shapely.is_geometry(shapes).any():
        return None
    bounds = shapely.total_bounds(shapes)
    return bounds if np.isfinite(bounds).all() else None


def _widened(bounds: Floats, least_size: Floats) -> Floats:
    more = (least_size - (bounds[2:] - bounds[:2])).clip(min=0.0) / 2.0
    return np.append(bounds[:2] - more, bounds[2:] + more)


def _drawn(frame: Frame, themes: Iterable[Theme]) -> Map:
    """A theme with nothing in view gets no key."""
    page, strokes = shapely.box(0.0, 0.0, WIDTH, frame.height), []
    for symbol, lines in themes:
        placed = frame.on_page(lines)
        if path := _path(placed[shapely.intersects(placed, page)]):
            strokes.append((symbol, path))
    return Map(frame.height, strokes, frame.scale_bar(), [])


def _path(lines: Records) -> str:
    parts = shapely.simplify(shapely.get_parts(lines), 0.4, preserve_topology=False)
    # A street's two directions would fill each other's dashes.
    unique = {each.wkb: each for each in shapely.normalize(parts)}
    points, owner = shapely.get_coordinates(
        np.array(list(unique.values()), object), return_index=True
    )
    moves = np.where(np.diff(owner, prepend=-1) != 0, "M", "L").tolist()
    return "".join(f"{m}{x:.1f} {y:.1f}" for m, (x, y) in zip(moves, points.tolist(), strict=True))
