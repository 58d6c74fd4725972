"""Styles for the `passenger_loads`, `route_lines` and `stops` tables."""

from __future__ import annotations

from itertools import cycle

from qgis.core import (
    QgsMarkerSymbol,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from ..toolkit import tr
from . import palette
from .bands import BandScale, format_flow, round_down
from .rules import beside, renderer, rule, stroke

# A change of under a passenger is not worth a colour.
_NOTABLE_PASSENGERS = 1.0
_ROUTE_MM, _ROUTE_TRACKS = 0.5, 4
_SMALLEST_STOP_MM, _LARGEST_STOP_MM = 1.0, 5.0


def style_passengers(layer: QgsVectorLayer, state: str = "") -> None:
    """Width is passengers. `state` is "", "_before" or "_after"."""
    load = f'"passengers{state}"'
    scale = BandScale.fitting(
        layer, ['"passengers_before"', '"passengers_after"'] if state else [load]
    )
    rules = [
        rule(tr("On the road"), '"link_id" IS NOT NULL', scale.band(palette.PASSENGERS, load)),
        rule(
            tr("Not matched to a road"),
            '"link_id" IS NULL',
            scale.band(palette.OFF_ROAD_PASSENGERS, load),
        ),
    ]
    layer.setRenderer(renderer([*rules, scale.legend_entry(tr("passengers"))]))


def style_passenger_change(layer: QgsVectorLayer) -> None:
    change, least = '"passengers_change"', _NOTABLE_PASSENGERS
    size = f"abs({change})"
    scale = BandScale(max(BandScale.fitting(layer, [size]).largest_flow, least))
    rules = [
        rule(tr("No change"), f"{size} < {least}", stroke(palette.QUIET_ROAD, 0.3)),
        rule(
            tr("Fewer passengers"),
            f"{change} <= -{least}",
            scale.band(palette.FEWER_PASSENGERS, size),
        ),
        rule(tr("More passengers"), f"{change} >= {least}", scale.band(palette.PASSENGERS, size)),
    ]
    layer.setRenderer(renderer([*rules, scale.legend_entry(tr("passengers"))]))


def style_route_lines(layer: QgsVectorLayer) -> None:
    """Routes lie side by side, so that several can be seen on one street."""
    rules = []
    for index, (route, colour) in enumerate(zip(layer.getFeatures(), cycle(palette.ROUTES))):
        line = beside(stroke(colour, _ROUTE_MM), _ROUTE_MM * (0.5 + index % _ROUTE_TRACKS))
        # By the feature's id, as a route's name has no place in an expression.
        label = f"{route['route']} {route['name'] or ''}".strip()
        rules.append(rule(label, f'"fid" = {route.id()}', line))
    layer.setRenderer(renderer(rules))


def style_stops(layer: QgsVectorLayer, state: str = "") -> None:
    """A stop's area goes by its boardings."""
    field = f"boardings{state}"
    most = max((stop[field] for stop in layer.getFeatures()), default=0.0) or 1.0
    size = f'max({_SMALLEST_STOP_MM}, {_LARGEST_STOP_MM} * sqrt("{field}" / {most:.6g}))'
    stop, shown = _disc(2.0), round_down(most)
    stop.setDataDefinedSize(QgsProperty.fromExpression(size))
    key = _disc(_LARGEST_STOP_MM * (shown / most) ** 0.5)
    label = tr("This size is {} boardings", format_flow(shown))
    rules = [
        QgsRuleBasedRenderer.Rule(stop, filterExp="TRUE", label=tr("Stop")),
        QgsRuleBasedRenderer.Rule(key, filterExp="FALSE", label=label),
    ]
    layer.setRenderer(renderer(rules))


def _disc(size_mm: float) -> QgsMarkerSymbol:
    looks = {"color": palette.HALO, "outline_color": palette.INK, "outline_width": "0.25"}
    return QgsMarkerSymbol.createSimple(looks | {"size": str(size_mm)})
