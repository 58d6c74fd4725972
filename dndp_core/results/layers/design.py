"""A finished design, as the layers and tables of a GeoPackage."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Records
from dndp_core.results.keys.nearest_misses import MISS_COLUMNS
from dndp_core.results.keys.outcomes import ROUTE_COLUMNS
from dndp_core.results.layers.appraisal import appraisal_tables
from dndp_core.results.layers.lanes import priority_lanes
from dndp_core.results.layers.links import LinkMap, flow_layers, on_map
from dndp_core.results.layers.queues import queue_layers
from dndp_core.results.layers.transit import transit_layers
from dndp_core.results.layers.turns import turn_lines
from dndp_core.results.solved_design import SolvedDesign
from dndp_core.results.words.labels import plan_labels


def _types(texts: str = "", whole: str = "", real: str = "") -> dict[str, type]:
    kinds = ((str, texts), (int, whole), (float, real))
    return {name: kind for kind, names in kinds for name in names.split()}


_PLAN = _types("projects", real="cost total_travel_time benefit benefit_error")
_EVIDENCE = _types(whole="settled", real="estimated_regret")
_CANDIDATE = (
    _types("project option action", "selected build_order", "cost capacity")
    | _types(real="benefit_alone benefit_in_plan benefit_per_cost benefit_error")
    | _types(whole="makes_worse cuts_off_trips")
)
# The result's lists, each written as the table of the same name unless it is empty.
_TABLES = {
    "plans": _types(whole="rank") | _PLAN | _types(whole="proven"),
    "named_plans": _types("name") | _PLAN | _types("breaks", real="behind_best"),
    "budget_sweep": _types(real="budget")
    | _PLAN
    | _types("status", real="lower_bound")
    | _EVIDENCE,
    "build_order": _types(whole="step")
    | _types("project option", real="cost cumulative_cost total_travel_time cumulative_benefit")
    | _types(real="benefit_error"),
    "scenarios": _types("name", real="weight baseline_travel_time total_travel_time benefit"),
    "routes": _types("scenario") | ROUTE_COLUMNS,
    "nearest_misses": MISS_COLUMNS,
    "limits": _types("name", real="at_most baseline value"),
    "classes": _types("name", real="trips baseline_vehicle_minutes vehicle_minutes bias_minutes"),
}
_CONVERGENCE = _types(whole="equilibria iteration", real="seconds best lower_bound") | _EVIDENCE


# The columns that only some studies have, in those tables whose rows have them.
_OPTIONAL = _types(
    real="present_benefits present_costs npv benefit_cost_ratio npv_bound estimated_npv_regret "
    "present_benefits_alone npv_alone benefit_cost_ratio_alone present_benefits_in_plan "
    "npv_in_plan benefit_cost_ratio_in_plan npv_error cost_may_rise "
    "user_benefit user_benefit_bound baseline_trips passenger_benefit"
) | _types("cost_rise_limited_by chosen_in")


def design_layers(solved: SolvedDesign, keys: Mapping[str, Any]) -> dict[str, Layer]:
    city, records = solved.city, keys["candidates"]
    links = LinkMap.of(city, solved.after[0])
    shapes = _option_shapes(solved, links)
    is_chosen = np.array([record["selected"] for record in records], bool)
    chosen = [record for record in records if record["selected"]]
    layers = {
        name: on_map(
            city,
            Layer.of_rows(_with_optional(_CANDIDATE, records), rows),
            geometry,
            "MultiLineString",
        )
        for name, rows, geometry in (
            ("selected_projects", chosen, shapes[is_chosen]),
            ("candidates", records, shapes),
        )
    }
    layers |= flow_layers(links, solved.after, solved.before)
    layers |= queue_layers(links, solved.after)
    layers |= transit_layers(links, solved.after[0], solved.before[0])
    if solved.command == "lanes" or len(city.network.lane_roads):
        states = solved.before[0], solved.after[0]
        layers["priority_lanes"] = priority_lanes(links, solved.best.plan, *states)
    for name, types in _TABLES.items():
        if rows := keys.get(name):
            layers[name] = Layer.of_rows(
                _with_optional(types, rows), [_flattened(row) for row in rows]
            )
    layers |= appraisal_tables(keys["appraisal"]) if "appraisal" in keys else {}
    history = keys["history"]
    return layers | {"convergence": Layer.of_rows(_with_optional(_CONVERGENCE, history), history)}


def _with_optional(types: dict[str, type], rows: list[dict[str, Any]]) -> dict[str, type]:
    return types | {name: kind for name, kind in _OPTIONAL.items() if rows and name in rows[0]}


def _flattened(record: Mapping[str, Any]) -> dict[str, Any]:
    projects = "; ".join(plan_labels(record)) if record.get("selected") is not None else None
    return {**record, "projects": projects, "breaks": "; ".join(record.get("breaks", ())) or None}


def _line(solved: SolvedDesign, links: LinkMap, link: int) -> Any:
    network = solved.city.network
    if link < network.road_count or network.turns is None:
        assert links.lines is not None
        return links.lines[links.stretches.of_road[link]]
    drawn = turn_lines(solved.city, network.turns.nodes[[link - network.turn_links[0]]])
    return None if drawn is None else drawn[0]


def _option_shapes(solved: SolvedDesign, links: LinkMap) -> Records:
    """The lines of all links that each option edits, once for both directions."""
    options = [option for _, _, option in solved.candidates.options()]
    shapes = np.full(len(options), None, object)
    if links.lines is None:
        return shapes
    import shapely

    for index, option in enumerate(options):
        own = [line for edit in option.edits if (line := _line(solved, links, edit.link))]
        distinct = {line.normalize().wkb: line for line in reversed(own)}
        shapes[index] = shapely.MultiLineString(list(distinct.values())[::-1]) if own else None
    return shapes
