"""The layers that show a run. One table can be shown in several ways."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qgis.core import QgsVectorLayer

from ..styles.aliases import set_aliases
from ..styles.counts import style_counts
from ..styles.flows import style_flow_change, style_traffic
from ..styles.lanes import style_priority_lanes, style_screening
from ..styles.projects import style_candidates, style_selected_projects
from ..styles.queues import style_queues, style_unserved
from ..styles.transit import (
    style_passenger_change,
    style_passengers,
    style_route_lines,
    style_stops,
)
from ..styles.turns import style_turns
from ..styles.zones import style_zone_benefits
from ..toolkit import tr
from .geopackage import run_facts, table_sources


@dataclass(frozen=True)
class View:
    title: str
    table: str
    style: Callable[[QgsVectorLayer], None] | None = None
    visible: bool = True

    def apply_to(self, layer: QgsVectorLayer) -> None:
        set_aliases(layer, run_facts(layer))
        # A network without coordinates gives plain tables.
        if self.style is not None and layer.isSpatial():
            self.style(layer)
            layer.triggerRepaint()


def open_layers(geopackage: Path, views: list[View]) -> list[tuple[View, QgsVectorLayer]]:
    """A new, unstyled layer for each view whose table the run has written."""
    sources = table_sources(geopackage)
    return [
        (view, QgsVectorLayer(sources[view.table], view.title, "ogr"))
        for view in views
        if view.table in sources
    ]


def views_of(command: str) -> list[View]:
    return {"assign": assignment_views, "design": design_views, "lanes": lane_views}[command]()


def assignment_views() -> list[View]:
    """From the top of the legend down."""
    return [
        _count_view(visible=True),
        View(tr("Turns"), "turn_flows", style_turns, visible=False),
        *_queue_views(),
        *_service_views(""),
        View(tr("Bus passengers"), "passenger_loads", style_passengers, visible=False),
        View(tr("Traffic"), "link_flows", style_traffic),
        *_table_views(),
    ]


def design_views() -> list[View]:
    """From the top of the legend down."""
    return [
        View(tr("Selected projects"), "selected_projects", style_selected_projects),
        View(tr("Bus lanes"), "priority_lanes", style_priority_lanes),
        View(tr("Candidates"), "candidates", style_candidates),
        *_traffic_views(),
    ]


def lane_views() -> list[View]:
    """From the top of the legend down. Lanes are short and many, so names start switched off."""
    return [
        View(tr("Bus lanes"), "priority_lanes", style_priority_lanes),
        View(tr("Selected projects"), "selected_projects", style_selected_projects, visible=False),
        View(tr("Candidates"), "candidates", style_candidates, visible=False),
        View(tr("Screening"), "lane_screening", style_screening),
        *_traffic_views(),
    ]


def problem_views() -> list[View]:
    return [
        View(tr("Problem nodes"), "problem_points"),
        View(tr("Problem links"), "problem_lines"),
        View(tr("Problems"), "problems"),
    ]


def _traffic_views() -> list[View]:
    style_after = partial(style_traffic, state="_after")
    style_before = partial(style_traffic, state="_before")
    return [
        _count_view(visible=False),
        View(tr("Turns after"), "turn_flows", partial(style_turns, state="_after"), visible=False),
        *_queue_views(),
        *_service_views("_after"),
        *_passenger_views(),
        View(tr("Flow change"), "link_flows", style_flow_change),
        View(tr("Traffic after"), "link_flows", style_after, visible=False),
        View(tr("Traffic before"), "link_flows", style_before, visible=False),
        View(tr("Who gains and loses"), "zone_benefits", style_zone_benefits, visible=False),
        View(tr("Benefits by group"), "group_benefits"),
        *_table_views(),
    ]


def _service_views(state: str) -> list[View]:
    return [
        View(tr("Bus stops"), "stops", partial(style_stops, state=state), visible=False),
        View(tr("Bus route lines"), "route_lines", style_route_lines, visible=False),
    ]


def _passenger_views() -> list[View]:
    styles: dict[str, Callable[[QgsVectorLayer], None]] = {
        tr("Passenger change"): style_passenger_change,
        tr("Passengers after"): partial(style_passengers, state="_after"),
        tr("Passengers before"): partial(style_passengers, state="_before"),
    }
    return [View(title, "passenger_loads", style, visible=False) for title, style in styles.items()]


def _count_view(*, visible: bool) -> View:
    return View(tr("Fit to counts"), "count_differences", style_counts, visible)


def _queue_views() -> list[View]:
    return [
        View(tr("Queues"), "saturated_links", style_queues),
        View(tr("Unserved trips"), "unserved_trips", style_unserved, visible=False),
    ]


def _table_views() -> list[View]:
    return [
        View(tr("Plans"), "plans"),
        View(tr("Named plans"), "named_plans"),
        View(tr("Vehicle classes"), "classes"),
        View(tr("Budget sweep"), "budget_sweep"),
        View(tr("Build order"), "build_order"),
        View(tr("Bus routes"), "routes"),
        View(tr("Nearest misses"), "nearest_misses"),
        View(tr("Scenarios"), "scenarios"),
        View(tr("Limits"), "limits"),
        View(tr("Convergence"), "convergence"),
    ]
