"""Styles for the `saturated_links` and `unserved_trips` tables."""

from qgis.core import QgsVectorLayer

from ..toolkit import tr
from . import palette
from .rules import beside, renderer, rule, stroke


def style_queues(layer: QgsVectorLayer) -> None:
    classes = (
        (tr("Queue under 2 min"), '"queue_delay" < 2', 0.7),
        (tr("Queue of 2 to 15 min"), '"queue_delay" >= 2 AND "queue_delay" < 15', 1.1),
        (tr("Queue of 15 min or more"), '"queue_delay" >= 15', 1.6),
    )
    rules = [
        rule(label, condition, beside(stroke(colour, width, pattern="dot", cap="flat"), width / 2))
        for (label, condition, width), colour in zip(classes, palette.QUEUES)
    ]
    layer.setRenderer(renderer(rules))


def style_unserved(layer: QgsVectorLayer) -> None:
    rules = [
        rule(tr("Under 10 trips"), '"unserved_trips" < 10', stroke(palette.UNSERVED, 0.1)),
        rule(tr("10 trips or more"), '"unserved_trips" >= 10', stroke(palette.UNSERVED, 0.4)),
    ]
    layer.setRenderer(renderer(rules))
