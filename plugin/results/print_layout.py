"""A print layout of the run on the map: its title, answer, map, scale and legend on one A4 page."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import ceil
from typing import Any, TypeVar

from qgis.core import (
    QgsLayerTreeLayer,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsMapSettings,
    QgsPrintLayout,
    QgsProject,
    QgsRenderContext,
    QgsRuleBasedRenderer,
    QgsScaleBarSettings,
    QgsUnitTypes,
)
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QFont, QImage, QPainter

from ..toolkit import tr
from .layout_layers import copy_for_layout, remove_unused_copies
from .sources import IS_EDITED_CANDIDATES

Item = TypeVar("Item", bound=QgsLayoutItem)
Box = tuple[float, float, float, float]  # left, top, width and height, in mm

_TITLE: Box = 10, 8, 277, 10
_ANSWER: Box = 10, 18, 277, 14
_BODY: Box = 10, 33, 277, 167  # the map, and the legend at its right
_LEGEND_WIDTH, _GAP = 66, 3
# The legend takes the first size of letters, and number of columns, at which it is low enough.
_LEGEND_FORMS = (9, 1), (8, 1), (7, 1), (6, 1), (6, 2), (6, 3), (5, 4)


def open_print_layout(
    iface: QgisInterface, values: dict[str, Any], layers: Sequence[QgsMapLayer]
) -> None:
    iface.openLayoutDesigner(add_print_layout(iface.mapCanvas().mapSettings(), values, layers))


def add_print_layout(
    view: QgsMapSettings, values: dict[str, Any], layers: Sequence[QgsMapLayer]
) -> QgsPrintLayout:
    """`layers` go into the legend, and the map has all those of the `view`, backdrops too."""
    project = QgsProject.instance()
    layout, title = QgsPrintLayout(project), _title(values)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize("A4", QgsLayoutItemPage.Orientation.Landscape)
    names = (title if n == 1 else f"{title} ({n})" for n in count(1))
    layout.setName(next(n for n in names if project.layoutManager().layoutByName(n) is None))
    _add_text(layout, _TITLE, " · ".join(filter(None, [title, values.get("date")])), 16)
    _add_text(layout, _ANSWER, _answer(values), 9)
    remove_unused_copies()
    copies = {each: copy_for_layout(each) for each in layers if each.isSpatial()}
    # The candidates that are being edited are not the run's, and would change under its words.
    drawn = (each for each in view.layers() if not each.customProperty(IS_EDITED_CANDIDATES))
    frame = _add_map(layout, view, [copies.get(each, each) for each in drawn])
    taken = _add_legend(layout, frame, copies)
    frame.attemptResize(QgsLayoutSize(_BODY[2] - taken - _GAP, _BODY[3]))
    frame.zoomToExtent(view.visibleExtent())
    _add_scale(layout, frame)
    project.layoutManager().addLayout(layout)
    return layout


def _title(values: dict[str, Any]) -> str:
    questions = {"design": tr("Which projects to build"), "lanes": tr("Where to give buses a lane")}
    own = values.get("settings", {}).get("report", {}).get("title")
    return str(own or questions.get(values["command"], tr("Today's traffic")))


def _answer(values: dict[str, Any]) -> str:
    """What to build and its worth, without the names, which the map has. Then how sure it is."""
    answer, *more = values.get("in_words") or [""]
    lines = [line.rstrip(":.") + "." for line in answer.split("\n") if not line.startswith(" ")]
    verdicts = ("Optimal", "Settled", "Cut short", "This is the best plan", "This plan was")
    sure = [line for text in more for line in text.split("\n") if line.startswith(verdicts)]
    warnings = values.get("warnings", ())
    refusals = [each for each in warnings if each.startswith("This plan is not allowed")]
    warned = [tr("The report has warnings.")] * (len(warnings) > len(refusals))
    return " ".join([*refusals, *lines[:2], *sure, *warned])


def _placed(layout: QgsPrintLayout, item: Item, box: Box) -> Item:
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*box[:2]))
    item.attemptResize(QgsLayoutSize(*box[2:]))
    return item


def _font(points: int, is_bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSize(points)
    font.setBold(is_bold)
    return font


def _add_text(layout: QgsPrintLayout, box: Box, text: str, points: int) -> None:
    label = _placed(layout, QgsLayoutItemLabel(layout), box)
    # A label would evaluate [% ... %] and $CURRENT_DATE. A word joiner between them is unseen.
    label.setText(text.replace("[%", "[\u2060%").replace("$CURRENT", "$\u2060CURRENT"))
    label.setFont(_font(points, points > 12))


def _add_map(
    layout: QgsPrintLayout, view: QgsMapSettings, layers: list[QgsMapLayer]
) -> QgsLayoutItemMap:
    frame = _placed(layout, QgsLayoutItemMap(layout), _BODY)
    frame.setCrs(view.destinationCrs())
    # Zooming keeps the proportions of an earlier extent, and setting one changes the frame's.
    frame.setExtent(view.visibleExtent())
    # Otherwise it would show whichever run is on the map later, under this one's words.
    frame.setLayers(layers)
    frame.setKeepLayerSet(True)
    frame.setFrameEnabled(True)
    return frame


def _add_scale(layout: QgsPrintLayout, frame: QgsLayoutItemMap) -> None:
    if not frame.crs().isValid():
        return
    bar = QgsLayoutItemScaleBar(layout)
    layout.addLayoutItem(bar)
    bar.setLinkedMap(frame)
    bar.applyDefaultSettings()
    bar.applyDefaultSize(QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(1)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(20)
    bar.setMaximumBarWidth(50)
    bar.setHeight(1.5)
    bar.setBackgroundEnabled(True)
    bar.resizeToMinimumWidth()
    bar.attemptMove(QgsLayoutPoint(_BODY[0] + 2, _BODY[1] + _BODY[3] - bar.rect().height() - 2))


def _add_legend(
    layout: QgsPrintLayout, frame: QgsLayoutItemMap, copies: dict[QgsMapLayer, QgsMapLayer]
) -> float:
    """Gives its width: a long one takes room from the map, rather than be too small to read."""
    left, top, whole_width, height = _BODY
    legend = _placed(layout, QgsLayoutItemLegend(layout), _BODY)
    legend.setLinkedMap(frame)
    legend.setResizeToContents(False)
    legend.setAutoUpdateModel(False)
    legend.setSplitLayer(True)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for original, copy in copies.items():
        _leave_out_hidden_rules(node := root.addLayer(copy))
        node.setCustomProperty("legend/title-label", original.name())
        legend.model().refreshLayerLegend(node)
    for points, columns in _LEGEND_FORMS:
        _set_form(legend, points, columns)
        size = legend_size(legend)
        if size.height() <= height:
            break
    width = min(max(ceil(size.width()), _LEGEND_WIDTH), 2 * whole_width / 3)
    legend.attemptResize(QgsLayoutSize(width, height))
    legend.attemptMove(QgsLayoutPoint(left + whole_width - width, top))
    return width


def _leave_out_hidden_rules(node: QgsLayerTreeLayer) -> None:
    renderer = getattr(node.layer(), "renderer", lambda: None)()
    if isinstance(renderer, QgsRuleBasedRenderer):
        rules = renderer.rootRule().children()
        QgsMapLayerLegendUtils.setLegendNodeOrder(
            node, [index for index, rule in enumerate(rules) if rule.active()]
        )


def _set_form(legend: QgsLayoutItemLegend, points: int, columns: int) -> None:
    legend.setColumnCount(columns)
    legend.setSymbolHeight(points / 3)
    legend.setSymbolWidth(0.8 * points)
    legend.setStyleFont(QgsLegendStyle.Style.Subgroup, _font(points, is_bold=True))
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, _font(points))
    legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, points / 6)


def legend_size(legend: QgsLayoutItemLegend) -> QSizeF:
    """The mm that its contents need."""
    image = QImage(1, 1, QImage.Format.Format_ARGB32)
    painter = QPainter(image)
    try:
        context = QgsRenderContext.fromQPainter(painter)
        return QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize(context)
    finally:
        painter.end()
