"""Made-up traffic counts: a rough assignment of the city's trips, with random errors."""

import csv
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from .city import SEED, City
from .network import Arc
from .roads import BRIDGE, CONNECTOR

TITLE = "Made-up counts of cars and trucks in the morning peak hour. Nobody observed them."
COUNTED_LINKS, LEAST_FLOW = 40, 150
RELATIVE_ERROR = 0.08
ROUNDS = 200
# So slow that no route passes through a zone.
CONNECTOR_MINUTES = 1000.0


def write_counts(city: City, folder: Path) -> None:
    arcs = [arc for link in city.links for arc in link.arcs()]
    flows = dict(zip(arcs, _rough_flows(city, arcs), strict=True))
    # A generator of its own leaves the rest of the city as it is.
    rng = np.random.default_rng(SEED)
    bridges = [link for link in city.links if link.road_type == BRIDGE]
    streets = [link for link in city.links if link.road_type not in (BRIDGE, CONNECTOR)]
    shuffled = (streets[index] for index in rng.permutation(len(streets)))
    busy = [link for link in shuffled if all(flows[arc] > LEAST_FLOW for arc in link.arcs())]
    with (folder / "counts.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerows([[TITLE], ["link_id", "direction", "street", "count"]])
        for link in sorted([*bridges, *busy][:COUNTED_LINKS], key=lambda link: link.link_id):
            for arc in link.arcs():
                count = round(flows[arc] * rng.normal(1.0, RELATIVE_ERROR))
                table.writerow([link.link_id, arc.direction, link.name, count])


def _rough_flows(city: City, arcs: list[Arc]) -> np.ndarray:
    """Vehicles by arc, by successive averages. It knows no buses, and takes trucks for cars."""
    trips, zones = city.demand["cars"] + city.demand["trucks"], [z.zone_id for z in city.zones]
    tails, heads = np.array([(arc.tail, arc.head) for arc in arcs]).T
    free = np.array([arc.link.minutes for arc in arcs])
    penalty = CONNECTOR_MINUTES * np.array([arc.link.road_type == CONNECTOR for arc in arcs])
    capacity, size = np.array([arc.link.capacity for arc in arcs]), tails.max() + 1
    arc_between = np.zeros((size, size), np.int32)
    arc_between[tails, heads] = np.arange(len(arcs))
    flows = np.zeros(len(arcs))
    for done in range(ROUNDS):
        minutes = penalty + free * (1.0 + 0.15 * (flows / capacity) ** 4)
        graph = csr_array((minutes, (tails, heads)), shape=(size, size))
        previous = dijkstra(graph, indices=zones, return_predecessors=True)[1]
        origin, destination = np.nonzero(trips)
        node, volume, loaded = np.array(zones)[destination], trips[trips > 0], np.zeros(len(arcs))
        while (is_under_way := previous[origin, node] >= 0).any():
            origin, node, volume = origin[is_under_way], node[is_under_way], volume[is_under_way]
            np.add.at(loaded, arc_between[previous[origin, node], node], volume)
            node = previous[origin, node]
        flows += (loaded - flows) / (done + 1)
    return flows
