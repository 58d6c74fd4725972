"""Flows and times by link, as totals and as map layers."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dndp_core.io.geopackage import Layer
from dndp_core.model.arrays import Floats, Records
from dndp_core.model.delay import link_times
from dndp_core.model.demand import Demand
from dndp_core.model.links import UNLIMITED_CAPACITY
from dndp_core.study.city import City

Columns = dict[str, tuple[type, Any]]


@dataclass(frozen=True, eq=False)
class Traffic:
    """One scenario under one plan."""

    demand: Demand
    links: Records
    flows: Floats  # [class, link], PCE

    @cached_property
    def times(self) -> Floats:
        return link_times(self.links, self.flows.sum(axis=0))

    @cached_property
    def vehicles(self) -> Floats:
        return self.flows / self.demand.pce[:, None]

    @property
    def transit_time(self) -> float:
        return float(self.links["passengers"] @ self.times)

    @property
    def road_time(self) -> float:
        return float(self.demand.weight_per_pce @ self.flows @ self.times)

    @property
    def total_time(self) -> float:
        return self.road_time + self.transit_time


def totals(city: City, traffic: list[Traffic]) -> dict[str, Any]:
    """The result's keys that describe one state of the network, weighted over the scenarios."""
    weights = np.array([scenario.weight for scenario in city.scenarios])
    trips = weights @ [each.demand.class_volume / each.demand.pce for each in traffic]
    minutes = weights @ [each.vehicles @ each.times for each in traffic]
    bias = weights @ [(each.vehicles * city.network.bias).sum(axis=1) for each in traffic]
    by_class = zip(city.study.keys.classes, trips, minutes, bias, strict=True)
    return {
        "total_travel_time": float(weights @ [each.total_time for each in traffic]),
        "road_travel_time": float(weights @ [each.road_time for each in traffic]),
        "transit_travel_time": float(weights @ [each.transit_time for each in traffic]),
        "classes": [
            {"name": section.name, "trips": count, "vehicle_minutes": time, "bias_minutes": paid}
            for section, count, time, paid in by_class
        ],
    }


def link_lines(city: City) -> Records | None:
    """Each directed link's line, in its direction of travel."""
    shapes = city.geography.shapes
    if shapes is None:
        return None
    import shapely

    lines = np.empty(city.network.link_count, object)
    new = [city.geography.line(each.row, each.a_node, each.b_node) for each in city.new_links]
    lines[:] = [*shapes.lines[city.table.directed[0]], *new]
    return np.where(city.network.directions == 1, lines, shapely.reverse(lines))


def flow_layers(
    city: City, lines: Records | None, after: list[Traffic], before: list[Traffic] | None = None
) -> dict[str, Layer]:
    """`link_flows` shows the first scenario; with several, `scenario_link_flows` shows them all."""
    parts = []
    for index, traffic in enumerate(after):
        measures = _measures(city, traffic)
        if before:
            measures = _compared(_measures(city, before[index]), measures)
        parts.append(_identity(city) | {name: (float, v) for name, v in measures.items()})
    layers = {"link_flows": on_map(city, Layer(parts[0]), lines, "LineString")}
    if len(parts) > 1:
        names = [each.name for each in city.scenarios for _ in range(city.network.link_count)]
        joined: Columns = {"scenario": (str, names)}
        for name, (kind, _) in parts[0].items():
            joined[name] = kind, [value for part in parts for value in part[name][1]]
        repeated = None if lines is None else np.tile(lines, len(parts))
        layers["scenario_link_flows"] = on_map(city, Layer(joined), repeated, "LineString")
    return layers


def on_map(city: City, layer: Layer, geometry: Records | None, geometry_type: str) -> Layer:
    shapes = city.geography.shapes
    if shapes is None:
        return layer
    return replace(layer, geometry=geometry, geometry_type=geometry_type, crs=shapes.crs)


def _identity(city: City) -> Columns:
    network, table, rows = city.network, city.table, city.table.directed[0]
    projects = [each.row.text("project") for each in city.new_links]
    names = table.columns.get("name", [None] * len(table.link_id))
    kinds = table.columns.get("link_type", [None] * len(table.link_id))
    is_connector = ~(network.passable[network.tail] & network.passable[network.head])
    is_connector[: len(rows)] |= [kinds[row] == "centroid_connector" for row in rows]
    return {
        "link_id": (int, network.link_ids),
        "direction": (int, network.directions),
        "from_node": (int, network.node_ids[network.tail]),
        "to_node": (int, network.node_ids[network.head]),
        "name": (str, [names[row] for row in rows] + projects),
        "connector": (int, is_connector),
        "project": (str, [None] * len(rows) + projects),
    }


def _measures(city: City, traffic: Traffic) -> dict[str, Floats]:
    links, flow = traffic.links, traffic.flows.sum(axis=0)
    is_used = (links["access"] != 0) | (links["passengers"] > 0.0)
    is_limited = is_used & (links["capacity"] < UNLIMITED_CAPACITY * 1e-6)
    capacity = np.where(is_limited, links["capacity"], np.nan)
    return {
        "flow": flow,
        **dict(zip(_flow_fields(city), traffic.vehicles, strict=True)),
        "time": np.where(is_used, traffic.times, np.nan),
        "capacity": capacity,
        "volume_capacity": (flow + links["background"]) / capacity,
    }


def _compared(before: dict[str, Floats], after: dict[str, Floats]) -> dict[str, Floats]:
    columns: dict[str, Floats] = {}
    for name in after:
        columns |= {f"{name}_before": before[name], f"{name}_after": after[name]}
        if name.startswith("flow"):
            columns[f"{name}_change"] = after[name] - before[name]
    return columns


def _flow_fields(city: City) -> list[str]:
    """Field names for the classes, distinct even to a database that ignores case."""
    fields: list[str] = []
    for section in city.study.keys.classes:
        field = "flow_" + re.sub(r"\W", "_", section.name)
        while field.lower() in map(str.lower, fields):
            field += "_"
        fields.append(field)
    return fields
