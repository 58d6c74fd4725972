"""The style of the `turn_flows` table."""

from qgis.core import QgsVectorLayer

from ..toolkit import tr
from . import palette
from .rules import beside, renderer, rule, stroke

_BANNED_MM, _LEAST_MM, _MOST_MM = 0.5, 0.6, 2.2


def style_turns(layer: QgsVectorLayer, state: str = "") -> None:
    """Each turn lies on its side of the road, like the flows of the links."""
    flow, penalty = f'"flow{state}"', f'"penalty{state}"'
    banned = beside(stroke(palette.BANNED_TURN, _BANNED_MM, pattern="dot"), _MOST_MM)
    rules = [rule(tr("Banned"), f"{penalty} IS NULL", banned)]
    classes = (
        (tr("Under 100 PCE"), f"{flow} > 0 AND {flow} < 100", _LEAST_MM),
        (tr("100 to 500 PCE"), f"{flow} >= 100 AND {flow} < 500", (_LEAST_MM + _MOST_MM) / 2),
        (tr("500 PCE or more"), f"{flow} >= 500", _MOST_MM),
    )
    for label, condition, width in classes:
        strokes = stroke(palette.HALO, width), stroke(palette.INK, width / 2)
        rules.append(rule(label, condition, *(beside(each, width / 2) for each in strokes)))
    layer.setRenderer(renderer(rules))
