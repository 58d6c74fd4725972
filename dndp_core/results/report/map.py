"""The result's layers as the strokes of a small map."""

from collections.abc import Iterator, Mapping
from math import cos, radians
from typing import NamedTuple

import numpy as np
import shapely

from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Flags, Records

WIDTH, HEIGHT, MARGIN = 760.0, 560.0, 15.0
# Smaller changes than this share of the largest would colour nearly every street.
NOTABLE_CHANGE = 0.05

Theme = tuple[str, str, float, Records]  # a name, a colour, a width and lines


class Stroke(NamedTuple):
    name: str
    colour: str
    width: float
    path: str


class Map(NamedTuple):
    strokes: list[Stroke]
    labels: list[tuple[float, float, str]]  # each chosen project's place in the build order


def draw_map(layers: Mapping[str, Layer]) -> Map | None:
    return _drawn(layers, _themes(layers))


def draw_bus_map(layers: Mapping[str, Layer]) -> Map | None:
    return _drawn(layers, _bus_themes(layers)) if "passenger_loads" in layers else None


def _drawn(layers: Mapping[str, Layer], themes: Iterator[Theme]) -> Map | None:
    roads = layers["link_flows"]
    if roads.geometry is None or not shapely.is_geometry(roads.geometry).any():
        return None
    west, south, east, north = shapely.total_bounds(roads.geometry)
    squeeze = cos(radians((south + north) / 2.0)) if roads.crs == "EPSG:4326" else 1.0
    size = max(
        (east - west) * squeeze / (WIDTH - 2 * MARGIN), (north - south) / (HEIGHT - 2 * MARGIN)
    )
    middle, scale = (
        np.array([west + east, south + north]) / 2.0,
        np.array([squeeze, -1.0]) / (size or 1.0),
    )

    def on_page(shapes: Records) -> Records:
        return shapely.transform(shapes, lambda xy: (xy - middle) * scale + (WIDTH / 2, HEIGHT / 2))

    strokes = [
        Stroke(name, colour, width, _path(on_page(lines)))
        for name, colour, width, lines in themes
        if len(lines)
    ]
    labels = []
    if (chosen := layers.get("selected_projects")) and chosen.geometry is not None:
        centres = shapely.centroid(on_page(chosen.geometry))
        places = zip(centres, chosen.columns["build_order"][1], strict=True)
        labels = [(round(at.x), round(at.y), str(order)) for at, order in places if at and order]
    return Map(strokes, labels)


def _themes(layers: Mapping[str, Layer]) -> Iterator[Theme]:
    roads = layers["link_flows"]
    is_road = np.asarray(roads.columns["connector"][1]) == 0

    def lines(layer: Layer, where: Flags) -> Records:
        return np.asarray(layer.geometry)[where]

    is_new = np.array([bool(name) for name in roads.columns["project"][1]])
    yield "Roads", "#c3c7cc", 0.6, lines(roads, is_road & ~is_new)
    if "flow_change" not in roads.columns:
        load = np.asarray(roads.columns["volume_capacity"][1])
        yield "Over 70% of capacity", "#eda247", 1.6, lines(roads, is_road & (load > 0.7))
        yield "Over 90% of capacity", "#4f1259", 2.2, lines(roads, is_road & (load > 0.9))
        return
    change = np.asarray(roads.columns["flow_change"][1]) * is_road
    notable = NOTABLE_CHANGE * np.abs(change).max()
    yield "Less traffic", "#56b4e9", 1.8, lines(roads, change < -notable)
    yield "More traffic", "#d55e00", 1.8, lines(roads, change > notable)
    is_chosen = np.array(layers["candidates"].columns["selected"][1], bool)
    yield "Not chosen", "#7b8490", 2.4, lines(layers["candidates"], ~is_chosen)
    yield "Chosen", "#1c2530", 5.0, lines(layers["candidates"], is_chosen)


def _bus_themes(layers: Mapping[str, Layer]) -> Iterator[Theme]:
    """Widths by passengers, in up to three classes of round bounds."""
    yield next(_themes(layers))
    loads = layers["passenger_loads"]
    field = "passengers_after" if "passengers_after" in loads.columns else "passengers"
    passengers, lines = np.array(loads.columns[field][1]), np.asarray(loads.geometry)
    most = passengers.max(initial=1.0)
    low, high = (float(f"{share * most:.1g}") for share in (0.2, 0.5))
    yield f"Under {low:,g} passengers", "#9fd8c6", 1.6, lines[passengers < low]
    yield f"{low:,g} to {high:,g}", "#3cb393", 3.0, lines[(low <= passengers) & (passengers < high)]
    yield f"{high:,g} or more", "#00694c", 4.6, lines[passengers >= high]
    if lanes := layers.get("priority_lanes"):
        yield "Bus lane", "#d55e00", 5.0, np.asarray(lanes.geometry)
    if misses := layers.get("nearest_misses"):
        near, candidates = set(misses.columns["project"][1]), layers["candidates"]
        is_near = np.array([name in near for name in candidates.columns["project"][1]])
        yield "Nearest miss", "#cc79a7", 5.0, np.asarray(candidates.geometry)[is_near]


def _path(lines: Records) -> str:
    parts = shapely.simplify(shapely.get_parts(lines), 0.4, preserve_topology=False)
    points, owner = shapely.get_coordinates(parts, return_index=True)
    moves = np.where(np.diff(owner, prepend=-1) != 0, "M", "L").tolist()
    return "".join(f"{m}{x:.1f} {y:.1f}" for m, (x, y) in zip(moves, points.tolist(), strict=True))
