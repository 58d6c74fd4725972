"""The style of the `zone_benefits` table, which has a row for each zone and class."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import (
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..toolkit import tr
from . import palette
from .rules import renderer

# All classes together. A zone's rows lie on each other, and this is the same on each of them.
_FIELD = '"zone_benefit_per_trip"'
# Minutes a trip. They are fixed, so that the maps of two plans can be compared. Up to the first,
# the result too counts a zone as unchanged.
_STEPS = 0.01, 0.1, 0.5, 2.0
# Of the whole layer and not of its symbols, or zones with more classes would be darker.
_OPACITY = 0.8


def style_zone_benefits(layer: QgsVectorLayer) -> None:
    is_area = layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
    classes = [
        *reversed(list(_classes(1, palette.GAIN))),
        (tr("No change"), f"abs({_FIELD}) <= {_STEPS[0]}", palette.NO_CHANGE),
        *_classes(-1, palette.LOSS),
    ]
    rules = [
        QgsRuleBasedRenderer.Rule(_symbol(colour, is_area), filterExp=condition, label=label)
        for label, condition, colour in classes
    ]
    layer.setRenderer(renderer(rules))
    layer.setOpacity(_OPACITY if is_area else 1.0)


def _classes(sign: int, colours: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
    """The label, condition and colour of each gain or loss, from the slightest."""
    size = f"{sign} * {_FIELD}"
    for low, high, colour in zip(_STEPS, _STEPS[1:], colours):
        ends = f"{low:g}", f"{high:g}"
        gain, loss = tr("Gains {} to {} min a trip", *ends), tr("Loses {} to {} min a trip", *ends)
        yield gain if sign > 0 else loss, f"{size} > {low} AND {size} <= {high}", colour
    most = f"{_STEPS[-1]:g}"
    gain, loss = tr("Gains over {} min a trip", most), tr("Loses over {} min a trip", most)
    yield gain if sign > 0 else loss, f"{size} > {most}", colours[-1]


def _symbol(colour: str, is_area: bool) -> QgsSymbol:
    look = {"color": colour, "outline_color": palette.REJECTED, "outline_width": "0.1"}
    if is_area:
        return QgsFillSymbol.createSimple(look)
    return QgsMarkerSymbol.createSimple(look | {"name": "circle", "size": "4"})
