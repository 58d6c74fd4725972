"""The layers of hard capacities: saturated links and unserved trips."""

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Ints, Records
from dndp_core.results.keys.queues import hard_loads, saturated_links, unserved_pairs
from dndp_core.results.layers.links import Columns, link_identity, on_map, stacked_columns


def queue_layers(city: City, lines: Records | None, traffic: list[Traffic]) -> dict[str, Layer]:
    if not city.network.capacities:
        return {}
    links = [saturated_links(each) for each in traffic]
    columns = [_saturated_columns(city, *each) for each in zip(traffic, links, strict=True)]
    shapes = None if lines is None else lines[city.network.road_of[np.concatenate(links)]]
    saturated = Layer(stacked_columns(city, columns))
    unserved = Layer(stacked_columns(city, [_unserved_columns(each) for each in traffic]))
    return {
        "saturated_links": on_map(city, saturated, shapes, "LineString"),
        "unserved_trips": on_map(city, unserved, _desire_lines(city, traffic), "LineString"),
    }


def _saturated_columns(city: City, traffic: Traffic, links: Ints) -> Columns:
    roads = city.network.road_of[links]
    return link_identity(city, roads) | {
        "bus_lane": (int, links != roads),
        "flow": (float, traffic.flows.sum(axis=0)[links]),
        "capacity": (float, traffic.links["capacity"][links]),
        "volume_capacity": (float, hard_loads(traffic)[links]),
        "time": (float, traffic.times[links]),
        "queue_delay": (float, traffic.queues[links]),
    }


def _unserved_columns(traffic: Traffic) -> Columns:
    (pairs, vehicles), demand, ids = (
        unserved_pairs(traffic),
        traffic.demand,
        traffic.network.node_ids,
    )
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

    ends = [
        np.stack([t.demand.origin, t.demand.destination])[:, unserved_pairs(t)[0]] for t in traffic
    ]
    return shapely.shortest_line(*city.geography.shapes.points[np.hstack(ends)])
