"""Styles for the `selected_projects` and `candidates` tables."""

from qgis.core import QgsVectorLayer

from ..toolkit import tr
from . import palette
from .labels import label_rejected, label_selected
from .rules import renderer, rule, stroke

_IS_CLOSURE = "\"action\" IS 'close'"
_IS_NEW_ROAD = "\"action\" IS 'new'"
_IS_REJECTED = '"selected" = 0'


def style_selected_projects(layer: QgsVectorLayer) -> None:
    cores = (
        (tr("New road"), _IS_NEW_ROAD, stroke(palette.CHOSEN, 0.8)),
        (
            tr("Changed road"),
            f"NOT ({_IS_NEW_ROAD} OR {_IS_CLOSURE})",
            stroke(palette.HALO, 0.6),
        ),
        (tr("Closure"), _IS_CLOSURE, stroke(palette.HALO, 0.6, pattern="dot", cap="flat")),
    )
    layer.setRenderer(
        renderer(
            rule(label, condition, stroke(palette.INK, 1.4), core)
            for label, condition, core in cores
        )
    )
    label_selected(layer)


def style_candidates(layer: QgsVectorLayer) -> None:
    """Chosen candidates start switched off, as the layer of selected projects shows them."""
    dashes = stroke(palette.REJECTED, 0.5, pattern="dash", cap="flat")
    rules = [
        rule(tr("Not chosen"), _IS_REJECTED, stroke(palette.HALO, 0.9), dashes),
        rule(tr("Chosen"), f"NOT ({_IS_REJECTED})", stroke(palette.INK, 0.8), shown=False),
    ]
    layer.setRenderer(renderer(rules))
    label_rejected(layer)
