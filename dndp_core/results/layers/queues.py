"""The layers of hard capacities: saturated links and unserved trips."""

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.results.keys.queues import hard_loads, saturated_links, unserved_pairs
from dndp_core.results.layers.links import Columns, LinkMap, on_map, stacked_columns


def queue_layers(links: LinkMap, traffic: list[Traffic]) -> dict[str, Layer]:
    if not (city := links.city).network.capacities:
        return {}
    shown, columns = zip(*(_saturated(links, each) for each in traffic), strict=True)
    unserved = Layer(stacked_columns(city, [_unserved_columns(each) for each in traffic]))
    return {
        "saturated_links": links.layer(stacked_columns(city, list(columns)), np.concatenate(shown)),
        "unserved_trips": on_map(city, unserved, _desire_lines(city, traffic), "LineString"),
    }


def _saturated(links: LinkMap, traffic: Traffic) -> tuple[Ints, Columns]:
    """The stretches that are full, or whose bus lane is, and a row for each."""
    network, full = traffic.network, saturated_links(links.city, traffic)
    stretches = links.stretches.of_road[network.road_of[full]]
    # A stretch's pieces are one group, and those of its bus lane another.
    of_road = links.stretches.of_road
    groups = np.append(2 * of_road, 2 * of_road[network.lane_roads] + 1)

    def total(by_link: Floats) -> Floats:
        return np.bincount(groups, by_link[: len(groups)])[groups[full]].astype(np.float64)

    return stretches, links.identity(stretches) | {
        "bus_lane": (int, full >= network.road_count),
        "flow": (float, traffic.flows.sum(axis=0)[full]),
        "capacity": (float, traffic.links["capacity"][full]),
        "volume_capacity": (float, hard_loads(traffic)[full]),
        "time": (float, total(traffic.times)),
        "queue_delay": (float, total(traffic.queues)),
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
