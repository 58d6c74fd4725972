"""Where today's traffic loses most to congestion."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsVectorLayer

from ..results.geopackage import RESULTS, table_sources
from .roads import Link, Roads, Way

SUGGESTIONS = 5
CONGESTED = 0.9


def worst_streets(results: Path, roads: Roads, left_out: Iterable[Link]) -> list[list[Way]]:
    """Those with a full direction, by flow × time × volume/capacity before any plan."""
    flows = QgsVectorLayer(table_sources(results / RESULTS).get("link_flows", ""))
    state = "_before" * ("flow_before" in flows.fields().names())
    flow, time, load = (name + state for name in ("flow", "time", "volume_capacity"))
    full = flows.getFeatures(f'"{load}" >= {CONGESTED}') if flows.isValid() else ()
    streets, seen = list[list[Way]](), set(left_out)
    for row in sorted(full, key=lambda row: -row[flow] * row[time] * row[load]):
        link = roads.links.get(row["link_id"])
        for way in link.ways if link else ():
            # Results of another network have other nodes; a piece of a link has one of its own.
            is_same = row["from_node"] == way.tail or row["to_node"] == way.head
            if is_same and way.direction == row["direction"] and len(streets) < SUGGESTIONS:
                street = roads.street(way)
                streets += [street] * seen.isdisjoint(each.link for each in street)
                seen.update(each.link for each in street)
    return streets
