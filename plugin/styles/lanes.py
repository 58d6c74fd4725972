"""Styles for the `priority_lanes` and `lane_screening` tables."""

from qgis.core import QgsVectorLayer

from ..toolkit import tr
from . import palette
from .rules import beside, renderer, rule, stroke


def style_priority_lanes(layer: QgsVectorLayer) -> None:
    strokes = stroke(palette.INK, 1.5), stroke(palette.BUS_LANE, 1.0)
    layer.setRenderer(renderer([rule(tr("Bus lane"), "TRUE", *(beside(s, 0.9) for s in strokes))]))


def style_screening(layer: QgsVectorLayer) -> None:
    candidate, left_out = stroke(palette.REJECTED, 0.6), stroke(palette.BUS_ROUTE, 0.4)
    rules = [
        rule(tr("Candidate"), '"left_out" IS NULL', beside(candidate, 0.5)),
        rule(tr("Buses, but left out"), '"left_out" IS NOT NULL', beside(left_out, 0.5)),
    ]
    layer.setRenderer(renderer(rules))
