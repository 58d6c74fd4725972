"""Where today's traffic loses most to congestion."""

from __future__ import annotations

from qgis.core import QgsFeature, QgsVectorLayer

SUGGESTIONS = 5
CONGESTED = 0.9


def worst_bottlenecks(link_flows: QgsVectorLayer, state: str) -> list[QgsFeature]:
    """Full directions, by flow × time × volume/capacity. `state` is "" or "_before"."""
    flow, time, load = (name + state for name in ("flow", "time", "volume_capacity"))
    full = link_flows.getFeatures(f'"connector" = 0 AND "{load}" >= {CONGESTED}')
    return sorted(full, key=lambda link: -link[flow] * link[time] * link[load])[:SUGGESTIONS]
