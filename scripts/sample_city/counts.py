"""Made-up traffic counts: a rough assignment of the city's trips, with random errors."""

import csv
from collections import defaultdict
from collections.abc import Iterator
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


def rough_traffic(city: City) -> dict[Arc, float]:
    arcs = [arc for link in city.links for arc in link.arcs()]
    return dict(zip(arcs, _rough_flows(city, arcs), strict=True))


def write_counts(city: City, flows: dict[Arc, float], folder: Path) -> None:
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
    free = np.array([arc.link.minutes for arc in arcs])
    capacity, count = np.array([arc.link.capacity for arc in arcs]), len(arcs)
    starts, ends, waits = map(np.array, zip(*_steps(city, arcs, zones), strict=True))
    origins, size = count + np.arange(len(zones)), count + 2 * len(zones)
    flows = np.zeros(count)
    for done in range(ROUNDS):
        minutes = np.full(size, 1e-9)
        minutes[:count] = free * (1.0 + 0.15 * (flows / capacity) ** 4)
        graph = csr_array((waits + minutes[ends], (starts, ends)), shape=(size, size))
        previous = dijkstra(graph, indices=origins, return_predecessors=True)[1]
        origin, destination = np.nonzero(trips)
        at, volume, loaded = count + len(zones) + destination, trips[trips > 0], np.zeros(size)
        while (is_under_way := previous[origin, at] >= 0).any():
            origin, at, volume = origin[is_under_way], at[is_under_way], volume[is_under_way]
            at = previous[origin, at]
            np.add.at(loaded, at, volume)
        flows += (loaded[:count] - flows) / (done + 1)
    return flows


def _steps(city: City, arcs: list[Arc], zones: list[int]) -> Iterator[tuple[int, int, float]]:
    """From arc to arc, with the wait for the turn. The zones follow as starts, and then as ends."""
    leaving = defaultdict(list)
    for index, arc in enumerate(arcs):
        leaving[arc.tail].append(index)
    for place, zone in enumerate(zones):
        yield from ((len(arcs) + place, onward, 0.0) for onward in leaving[zone])
    for index, arc in enumerate(arcs):
        if arc.head in zones:
            yield index, len(arcs) + len(zones) + zones.index(arc.head), 0.0
            continue
        for onward in leaving[arc.head]:
            wait = city.turns.get((arc.tail, arc.head, arcs[onward].head), 0.0)
            if wait is not None:
                yield index, onward, wait
