"""The style of the `count_differences` table."""

from qgis.core import QgsProperty, QgsSimpleLineSymbolLayer, QgsSymbolLayer, QgsVectorLayer

from ..toolkit import tr
from . import palette
from .rules import beside, renderer, rule, stroke

_OUTLINE_MM = 0.4


def style_counts(layer: QgsVectorLayer) -> None:
    high, low = '"difference" > 0', '"difference" < 0'
    fair, poor = '"geh" >= 5 AND "geh" < 10', '"geh" >= 10'
    classes = (
        (tr("Model too high, GEH 10 or more"), f"{high} AND {poor}", palette.OVER_COUNT, 2.6),
        (tr("Model too high, GEH 5 to 10"), f"{high} AND {fair}", palette.OVER_COUNT, 1.5),
        (tr("GEH under 5"), '"geh" < 5', palette.HALO, 0.7),
        (tr("Model too low, GEH 5 to 10"), f"{low} AND {fair}", palette.UNDER_COUNT, 1.5),
        (tr("Model too low, GEH 10 or more"), f"{low} AND {poor}", palette.UNDER_COUNT, 2.6),
    )
    rules = []
    for label, condition, colour, width in classes:
        # The outline sets a count apart from the flows beneath it.
        whole = width + _OUTLINE_MM
        strokes = stroke(palette.INK, whole, cap="flat"), stroke(colour, width, cap="flat")
        rules.append(rule(label, condition, *(_placed(each, whole / 2) for each in strokes)))
    layer.setRenderer(renderer(rules))


def _placed(line: QgsSimpleLineSymbolLayer, offset_mm: float) -> QgsSimpleLineSymbolLayer:
    """A total of both directions lies on the middle of the road."""
    offset = f'if("direction" = 0, 0, {beside(line, offset_mm).offset():g})'
    line.setOffset(0.0)
    line.setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyOffset, QgsProperty.fromExpression(offset)
    )
    return line
