"""What hard capacities add to a result: queues, saturated links and unserved trips."""

from typing import Any

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.links import is_limited
from dndp_core.results.layers.links import Columns, link_identity, on_map, stacked_columns

# A link is saturated from this share of its capacity up.
SATURATED = 1.0 - 1e-4


def queue_values(city: City, traffic: list[Traffic]) -> dict[str, Any]:
    """Trips and minutes are weighted over the scenarios; the rest is the worst scenario's."""
    if not city.network.capacities:
        return {}
    weights = np.array([scenario.weight for scenario in city.scenarios])
    unserved = city.network.unserved_link
    minutes = float(city.network.links["free_time"][unserved])
    return {
        "max_volume_capacity": max(_hard_loads(each).max(initial=0.0) for each in traffic),
        "saturated_links": max(len(_saturated(each)) for each in traffic),
        "queue_time": weights @ [_queue_time(each) for each in traffic],
        "unserved_trips": weights @ [_unserved(each)[1].sum() for each in traffic],
        "unserved_minutes": minutes,
        "unserved_time": weights
        @ [minutes * each.demand.weight_per_pce @ each.flows[:, unserved] for each in traffic],
    }


def queue_layers(city: City, lines: Records | None, traffic: list[Traffic]) -> dict[str, Layer]:
    if not city.network.capacities:
        return {}
    links = [_saturated(each) for each in traffic]
    columns = [_saturated_columns(city, *each) for each in zip(traffic, links, strict=True)]
    shapes = None if lines is None else lines[city.network.road_of[np.concatenate(links)]]
    saturated = Layer(stacked_columns(city, columns))
    unserved = Layer(stacked_columns(city, [_unserved_columns(each) for each in traffic]))
    return {
        "saturated_links": on_map(city, saturated, shapes, "LineString"),
        "unserved_trips": on_map(city, unserved, _desire_lines(city, traffic), "LineString"),
    }


def _hard_loads(traffic: Traffic) -> Floats:
    """Volume over capacity, or zero where the capacity is not hard."""
    links = traffic.links
    volume = traffic.flows.sum(axis=0) + links["background"]
    return volume / links["capacity"] * (traffic.network.is_hard & is_limited(links))


def _saturated(traffic: Traffic) -> Ints:
    return np.flatnonzero((_hard_loads(traffic) >= SATURATED) | (traffic.queues > 0.0))


def _queue_time(traffic: Traffic) -> float:
    """The part of the total travel time that is spent in queues."""
    by_road = traffic.bus_values(traffic.queues)
    vehicles = traffic.demand.weight_per_pce @ traffic.flows @ traffic.queues
    return float(vehicles + traffic.passengers @ by_road)


def _unserved(traffic: Traffic) -> tuple[Ints, Floats]:
    return traffic.unserved or (np.zeros(0, np.int64), np.zeros(0))


def _saturated_columns(city: City, traffic: Traffic, links: Ints) -> Columns:
    roads = city.network.road_of[links]
    return link_identity(city, roads) | {
        "bus_lane": (int, links != roads),
        "flow": (float, traffic.flows.sum(axis=0)[links]),
        "capacity": (float, traffic.links["capacity"][links]),
        "volume_capacity": (float, _hard_loads(traffic)[links]),
        "time": (float, traffic.times[links]),
        "queue_delay": (float, traffic.queues[links]),
    }


def _unserved_columns(traffic: Traffic) -> Columns:
    (pairs, vehicles), demand, ids = _unserved(traffic), traffic.demand, traffic.network.node_ids
    return {
        "class": (str, [demand.classes[k].name for k in demand.vehicle_class[pairs]]),
        "origin": (int, ids[demand.origin[pairs]]),
        "destination": (int, ids[demand.destination[pairs]]),
        "trips": (float, demand.trips[pairs]),
        "unserved_trips": (float, vehicles),
    }


def _desire_lines(city: City, traffic: list[Traffic]) -> Records | None:
    if city.geography.shapes is None:
        return None
    import shapely

    ends = [np.stack([t.demand.origin, t.demand.destination])[:, _unserved(t)[0]] for t in traffic]
    return shapely.shortest_line(*city.geography.shapes.points[np.hstack(ends)])
