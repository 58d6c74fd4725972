"""Bands whose width shows a flow, drawn on the side of the road where it travels."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from qgis.core import (
    QgsAggregateCalculator,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsSimpleLineSymbolLayer,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale

from .. import settings
from ..toolkit import tr
from . import palette
from .rules import rule, stroke

IS_ROAD = '"connector" = 0'

_WIDEST_MM = 2.6
_THINNEST_MM = 0.12
_GAP_FROM_CENTRE_MM = 0.06
_LEGEND_WIDTH_MM = 1.2


@dataclass(frozen=True)
class BandScale:
    largest_flow: float

    @classmethod
    def fitting(cls, layer: QgsVectorLayer, flows: Iterable[str]) -> BandScale:
        """One scale for all the flow expressions, so that their maps can be compared."""
        calculator = QgsAggregateCalculator(layer)
        calculator.setFilter(IS_ROAD)
        maximum = QgsAggregateCalculator.Aggregate.Max
        maxima = [calculator.calculate(maximum, flow)[0] or 0.0 for flow in flows]
        return cls(max(maxima) or 1.0)

    def band(self, colour: str, flow: str) -> QgsSimpleLineSymbolLayer:
        width = f"max({_THINNEST_MM}, {flow} * {_WIDEST_MM / self.largest_flow:.6g})"
        # QGIS offsets to the right of the line's direction, which is the direction of travel.
        side = -1 if settings.drives_on_left() else 1
        offset = f"{side} * ({width} / 2 + {_GAP_FROM_CENTRE_MM})"
        line = stroke(colour, _LEGEND_WIDTH_MM, cap="flat")
        properties = QgsSymbolLayer.Property
        line.setDataDefinedProperty(
            properties.PropertyStrokeWidth, QgsProperty.fromExpression(width)
        )
        line.setDataDefinedProperty(properties.PropertyOffset, QgsProperty.fromExpression(offset))
        return line

    def legend_entry(self, unit: str | None = None) -> QgsRuleBasedRenderer.Rule:
        """A rule that matches nothing: QGIS has no legend of its own for line widths."""
        flow = round_down(self.largest_flow)
        line = stroke(palette.QUIET_ROAD, _WIDEST_MM * flow / self.largest_flow, cap="flat")
        return rule(tr("This width is {} {}", format_flow(flow), unit or tr("PCE")), "FALSE", line)


def round_down(flow: float) -> float:
    """To one significant digit."""
    unit = 10.0 ** math.floor(math.log10(flow))
    return math.floor(flow / unit) * unit


def format_flow(flow: float) -> str:
    return QLocale().toString(flow, "g", 9)
