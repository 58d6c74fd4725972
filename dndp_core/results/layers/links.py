"""Flows and times by link, as map layers."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.city.new_junctions.stretches import Stretches
from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.links import is_limited
from dndp_core.results.layers.turns import ReportedTurns, turn_lines

Columns = dict[str, tuple[type, Any]]
# The measures that add up along a link.
_MINUTES = ("time", "queue_delay", "bus_time")


def link_lines(city: City, stretches: Stretches) -> Records | None:
    """Each stretch's line, in its direction of travel."""
    geography, pieces = city.geography, city.pieces
    if geography.shapes is None:
        return None
    import shapely

    whole = np.empty(city.existing_count + len(city.new_links), object)
    new = [geography.line(each.row, each.a_node, each.b_node) for each in city.new_links]
    whole[:] = [*geography.shapes.lines[city.table.directed[0]], *new]
    whole = np.where(city.network.directions[: len(whole)] == 1, whole, shapely.reverse(whole))
    lines = whole[pieces.whole[stretches.first]]
    start, end = pieces.start[stretches.first], pieces.end[stretches.last]
    for part in np.flatnonzero(end - start < 1.0):
        lines[part] = geography.part(lines[part], start[part], end[part])
    return lines


class LinkMap(NamedTuple):
    """The links as a layer lists them: whole, unless the plan shown has a junction on them."""

    city: City
    stretches: Stretches
    lines: Records | None  # by stretch

    @classmethod
    def of(cls, city: City, shown: Traffic | None = None) -> "LinkMap":
        stretches = Stretches.of(city, shown.links if shown else None)
        return cls(city, stretches, link_lines(city, stretches))

    def identity(self, stretches: Ints) -> Columns:
        city, network = self.city, self.city.network
        roads, last = self.stretches.first[stretches], self.stretches.last[stretches]
        names, is_new = [city.link_names[road] for road in roads], np.isin(roads, city.new_roads)
        return {
            "link_id": (int, network.link_ids[roads]),
            "direction": (int, network.directions[roads]),
            "from_node": (int, network.node_ids[network.tail[roads]]),
            "to_node": (int, network.node_ids[network.head[last]]),
            "name": (str, names),
            "connector": (int, city.is_connector[roads]),
            "project": (
                str,
                [name if new else None for name, new in zip(names, is_new, strict=True)],
            ),
        }

    def layer(self, columns: Columns, stretches: Ints) -> Layer:
        """The `columns` have a row for each of these stretches."""
        shapes = None if self.lines is None else self.lines[stretches]
        return on_map(self.city, Layer(columns), shapes, "LineString")


def flow_layers(
    links: LinkMap, after: list[Traffic], before: list[Traffic] | None = None
) -> dict[str, Layer]:
    """`link_flows` shows the first scenario; with several, `scenario_link_flows` shows them all."""
    city, every = links.city, np.arange(len(links.stretches.first))
    parts, identity = [], links.identity(every)
    for index, traffic in enumerate(after):
        measures = _stretch_measures(links, traffic)
        if before:
            measures = _compared(_stretch_measures(links, before[index]), measures)
        parts.append(identity | {name: (float, v) for name, v in measures.items()})
    layers = {"link_flows": links.layer(parts[0], every)}
    if len(parts) > 1:
        joined = stacked_columns(city, parts)
        layers["scenario_link_flows"] = links.layer(joined, np.tile(every, len(parts)))
    if city.network.turns:
        layers["turn_flows"] = _turn_flows(city, after, before)
    return layers


def _turn_flows(city: City, after: list[Traffic], before: list[Traffic] | None) -> Layer:
    turns, parts = ReportedTurns.of(city.network), []
    ids = zip(
        ("from_node", "via_node", "to_node"), city.network.node_ids[turns.nodes.T], strict=True
    )
    identity: Columns = {name: (int, own) for name, own in ids}
    for index, traffic in enumerate(after):
        measures = _turn_measures(city, turns, traffic)
        if before:
            measures = _compared(_turn_measures(city, turns, before[index]), measures)
        parts.append(identity | {name: (float, v) for name, v in measures.items()})
    lines = turn_lines(city, np.tile(turns.nodes, (len(parts), 1)))
    return on_map(city, Layer(stacked_columns(city, parts)), lines, "LineString")


def _turn_measures(city: City, turns: ReportedTurns, traffic: Traffic) -> dict[str, Floats]:
    return {
        "flow": turns.total(traffic.flows.sum(axis=0)),
        **dict(zip(_flow_fields(city), map(turns.total, traffic.vehicles), strict=True)),
        "penalty": turns.least_penalty(traffic),
    }


def stacked_columns(city: City, parts: list[Columns]) -> Columns:
    """One part per scenario, as one table."""
    counts = [len(next(iter(part.values()))[1]) for part in parts]
    joined: Columns = {"scenario": (str, np.repeat([s.name for s in city.scenarios], counts))}
    for name, (kind, _) in parts[0].items():
        joined[name] = kind, [value for part in parts for value in part[name][1]]
    return joined


def on_map(city: City, layer: Layer, geometry: Records | None, geometry_type: str) -> Layer:
    shapes = city.geography.shapes
    if shapes is None:
        return layer
    return replace(layer, geometry=geometry, geometry_type=geometry_type, crs=shapes.crs)


def _stretch_measures(links: LinkMap, traffic: Traffic) -> dict[str, Floats]:
    """Only passengers can differ along a stretch, where it has a stop."""
    stretches, by_road = links.stretches, _measures(links.city, traffic)
    measures = {name: values[stretches.first] for name, values in by_road.items()}
    measures |= {name: stretches.total(by_road[name]) for name in _MINUTES if name in by_road}
    if "passengers" in by_road:
        measures["passengers"] = stretches.mean(by_road["passengers"])
    return measures


def _measures(city: City, traffic: Traffic) -> dict[str, Floats]:
    """Flows cover the whole direction. Beside a bus lane, the rest describes the other lanes."""
    network, roads = city.network, slice(city.network.road_count)
    links, flow = traffic.links[roads], traffic.flows.sum(axis=0)
    whole = city.pieces.whole
    is_ridden = np.bincount(whole, traffic.passengers)[whole] > 0.0
    is_used = (links["access"] != 0) | is_ridden
    capacity = np.where(is_used & is_limited(links), links["capacity"], np.nan)
    measures = {
        "flow": network.by_road(flow),
        **dict(zip(_flow_fields(city), network.by_road(traffic.vehicles), strict=True)),
        "time": np.where(is_used, traffic.times[roads], np.nan),
        "capacity": capacity,
        "volume_capacity": (flow[roads] + links["background"]) / capacity,
    }
    if network.capacities:
        measures["queue_delay"] = traffic.queues[roads]
    if any(
        s.transit or s.links["background"].any() or s.links["passengers"].any()
        for s in city.scenarios
    ):
        buses = network.by_road(traffic.links["background"])
        bus_time = np.where((buses > 0.0) | is_ridden, traffic.bus_times, np.nan)
        measures |= {"buses": buses, "passengers": traffic.passengers, "bus_time": bus_time}
    return measures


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
