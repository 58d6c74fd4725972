"""What each of the report's maps shows, from the bottom up."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Flags, Records

# Smaller changes than this share of the largest would colour nearly every street.
NOTABLE_CHANGE = 0.05


class Symbol(NamedTuple):
    name: str
    colour: str
    width: float
    dashes: str = "none"
    core: str = ""  # the colour of a thinner line on top, which tells it apart in grey too


class Theme(NamedTuple):
    symbol: Symbol
    lines: Records


ROADS = Symbol("Roads", "#c3c7cc", 0.6)
NOT_CHOSEN = Symbol("Not chosen", "#7b8490", 1.4, "3 3")
# An option that does several things is drawn as the first of these that it does.
BY_ACTION = {
    "new": Symbol("New road", "#1c2530", 6.0, core="#f0e442"),
    "bus_lane": Symbol("Bus lane", "#00694c", 6.0, core="#9fd8c6"),
    "change": Symbol("Changed road", "#0072b2", 5.0),
    "close": Symbol("Closure", "#d55e00", 7.0, "2 2"),
    "turn": Symbol("Changed turn", "#cc79a7", 4.0),
}


def plan_themes(layers: Mapping[str, Layer]) -> Iterator[Theme]:
    yield _roads(layers)
    candidates = layers["candidates"]
    is_left = np.array(candidates.columns["selected"][1], bool)
    near = set(misses.columns["project"][1]) if (misses := layers.get("nearest_misses")) else set()
    is_near = np.array([name in near for name in candidates.columns["project"][1]], bool)
    yield _where(NOT_CHOSEN, candidates, ~is_left & ~is_near)
    yield _where(Symbol("Nearest miss", "#cc79a7", 4.0), candidates, ~is_left & is_near)
    for action, symbol in BY_ACTION.items():
        does = np.array(
            [action in own.split(", ") for own in candidates.columns["action"][1]], bool
        )
        yield _where(symbol, candidates, is_left & does)
        is_left = is_left & ~does


def traffic_themes(layers: Mapping[str, Layer]) -> Iterator[Theme]:
    yield _roads(layers)
    roads = layers["link_flows"]
    is_road = np.asarray(roads.columns["connector"][1]) == 0
    if "flow_change" not in roads.columns:
        load = np.asarray(roads.columns["volume_capacity"][1])
        yield _where(Symbol("Over 70% of capacity", "#eda247", 1.6), roads, is_road & (load > 0.7))
        yield _where(Symbol("Over 90% of capacity", "#4f1259", 2.2), roads, is_road & (load > 0.9))
        return
    change = np.asarray(roads.columns["flow_change"][1]) * is_road
    least = float(f"{NOTABLE_CHANGE * np.abs(change).max():.1g}") or 1.0
    yield _where(Symbol(f"Over {least:,g} PCE less", "#56b4e9", 1.8), roads, change < -least)
    yield _where(Symbol(f"Over {least:,g} PCE more", "#d55e00", 1.8), roads, change > least)


def passenger_themes(layers: Mapping[str, Layer]) -> Iterator[Theme]:
    """Widths by passengers, in up to three classes of round bounds."""
    yield _roads(layers)
    loads = layers["passenger_loads"]
    field = "passengers_after" if "passengers_after" in loads.columns else "passengers"
    passengers = np.array(loads.columns[field][1])
    low, high = (float(f"{share * passengers.max(initial=1.0):.1g}") for share in (0.2, 0.5))
    is_middling = (low <= passengers) & (passengers < high)
    yield _where(Symbol(f"Under {low:,g} passengers", "#a9c8de", 1.6), loads, passengers < low)
    yield _where(Symbol(f"{low:,g} to {high:,g}", "#56b4e9", 3.0), loads, is_middling)
    yield _where(Symbol(f"{high:,g} or more", "#0072b2", 4.6), loads, passengers >= high)
    if lanes := layers.get("priority_lanes"):
        yield Theme(BY_ACTION["bus_lane"], np.asarray(lanes.geometry))


def _roads(layers: Mapping[str, Layer]) -> Theme:
    roads = layers["link_flows"]
    is_new = np.array([bool(name) for name in roads.columns["project"][1]])
    return _where(ROADS, roads, (np.asarray(roads.columns["connector"][1]) == 0) & ~is_new)


def _where(symbol: Symbol, layer: Layer, rows: Flags) -> Theme:
    return Theme(symbol, np.asarray(layer.geometry, object)[rows])
