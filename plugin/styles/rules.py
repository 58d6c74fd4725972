"""Building blocks for rule-based line styles."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsLineSymbol,
    QgsRuleBasedRenderer,
    QgsSimpleLineSymbolLayer,
)

from .. import settings


def stroke(
    colour: str, width_mm: float, *, pattern: str = "solid", cap: str = "round"
) -> QgsSimpleLineSymbolLayer:
    return QgsSimpleLineSymbolLayer.create(
        {
            "line_color": colour,
            "line_width": str(width_mm),
            "line_style": pattern,
            "capstyle": cap,
            "joinstyle": "round",
        }
    )


def beside(line: QgsSimpleLineSymbolLayer, offset_mm: float) -> QgsSimpleLineSymbolLayer:
    """On the side of the road where its traffic drives."""
    line.setOffset(-offset_mm if settings.drives_on_left() else offset_mm)
    return line


def rule(
    label: str, condition: str, *strokes: QgsSimpleLineSymbolLayer, shown: bool = True
) -> QgsRuleBasedRenderer.Rule:
    """One legend entry. Its strokes are drawn in order, the last on top."""
    symbol = QgsLineSymbol()
    symbol.deleteSymbolLayer(0)
    for level, line in enumerate(strokes):
        # Levels keep one feature's outline from cutting across its neighbour.
        line.setRenderingPass(level)
        symbol.appendSymbolLayer(line)
    entry = QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=label)
    entry.setActive(shown)
    return entry


def renderer(rules: Iterable[QgsRuleBasedRenderer.Rule]) -> QgsRuleBasedRenderer:
    root = QgsRuleBasedRenderer.Rule(None)
    for entry in rules:
        root.appendChild(entry)
    return QgsRuleBasedRenderer(root)
