"""Styles for the `link_flows` table."""

from __future__ import annotations

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer
from qgis.PyQt.QtCore import QLocale

from ..toolkit import tr
from . import palette
from .bands import IS_ROAD, BandScale, format_flow, round_down
from .rules import renderer, rule, stroke

_CONGESTION_BREAKS = (0.7, 0.9, 1.1)
# Smaller changes than this share of the largest would colour nearly every street.
_NOTABLE_CHANGE = 0.02


def style_traffic(layer: QgsVectorLayer, state: str = "") -> None:
    """Width is flow and colour is volume/capacity. `state` is "", "_before" or "_after"."""
    flow, ratio = f'"flow{state}"', f'"volume_capacity{state}"'
    scale = BandScale.fitting(layer, ['"flow_before"', '"flow_after"'] if state else [flow])
    is_open_road = f'{IS_ROAD} AND "time{state}" IS NOT NULL'
    # A road without a capacity limit has no ratio, and is never congested.
    classes = _congestion_classes(f"coalesce({ratio}, 0)")
    rules = [
        rule(label, f"{is_open_road} AND {condition}", scale.band(colour, flow))
        for (label, condition), colour in zip(classes, palette.CONGESTION)
    ]
    layer.setRenderer(renderer([*rules, scale.legend_entry(), _connectors()]))


def style_flow_change(layer: QgsVectorLayer) -> None:
    size = 'abs("flow_change")'
    scale = BandScale.fitting(layer, [size])
    notable = round_down(_NOTABLE_CHANGE * scale.largest_flow)
    rules = [
        rule(
            tr("Change under {} PCE", format_flow(notable)),
            f"{IS_ROAD} AND {size} < {notable:g}",
            stroke(palette.QUIET_ROAD, 0.2),
        ),
        rule(
            tr("Less traffic"),
            f'{IS_ROAD} AND "flow_change" <= -{notable:g}',
            scale.band(palette.LESS_TRAFFIC, size),
        ),
        rule(
            tr("More traffic"),
            f'{IS_ROAD} AND "flow_change" >= {notable:g}',
            scale.band(palette.MORE_TRAFFIC, size),
        ),
    ]
    layer.setRenderer(renderer([*rules, scale.legend_entry(), _connectors()]))


def _congestion_classes(ratio: str) -> list[tuple[str, str]]:
    """The label and the condition of each class, from the least congested."""
    text = QLocale().toString
    first, last = _CONGESTION_BREAKS[0], _CONGESTION_BREAKS[-1]
    between = [
        (
            tr("{} to {} of capacity", text(low), text(high)),
            f"{ratio} >= {low} AND {ratio} < {high}",
        )
        for low, high in zip(_CONGESTION_BREAKS, _CONGESTION_BREAKS[1:])
    ]
    return [
        (tr("Under {} of capacity", text(first)), f"{ratio} < {first}"),
        *between,
        (tr("{} of capacity or more", text(last)), f"{ratio} >= {last}"),
    ]


def _connectors() -> QgsRuleBasedRenderer.Rule:
    line = stroke(palette.QUIET_ROAD, 0.2, pattern="dash")
    return rule(tr("Zone connectors"), f"NOT ({IS_ROAD})", line, shown=False)
