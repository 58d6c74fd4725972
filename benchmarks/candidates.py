"""Seeded road projects for a city that has none: widenings and bypasses where traffic is slow."""

import csv
import sqlite3
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

COLUMNS = ("project", "action", "link_id", "direction", "a_node", "b_node", "capacity", "time")
MOST_LINKS = 5
WIDER = 1.5
# A bypass takes this share of the free-flow time of the stretch that it relieves.
BYPASS_TIME = 0.9


class Road(NamedTuple):
    link_id: int
    direction: int
    from_node: int
    to_node: int
    flow: float
    time: float
    capacity: float
    delay: float  # minutes lost by all its traffic
    free_time: float


def write_candidates(
    path: Path, flows: Path, empty_flows: Path, count: int, seed: int, with_delay: bool
) -> None:
    """`flows` and `empty_flows` are the results of assignments with all trips and with none.

    `with_delay` gives new links the usual BPR parameters, for a network whose links have their own.
    """
    random, roads = np.random.default_rng(seed), _read_roads(flows, empty_flows)
    onward = defaultdict(list)
    for road in roads:
        onward[road.from_node].append(road)
    delays, taken = np.sqrt([road.delay for road in roads]), set[Road]()
    starts = random.choice(len(roads), 10 * count, replace=False, p=delays / delays.sum())
    projects: list[list[dict[str, Any]]] = []
    for start in (roads[index] for index in starts):
        stretch = _busiest_stretch(start, onward, taken, int(random.integers(2, MOST_LINKS + 1)))
        if len(stretch) >= 2 and len(projects) < count:
            taken.update(stretch)
            rows = _bypass(stretch, with_delay) if len(projects) % 2 else _widening(stretch)
            price = random.uniform(0.7, 1.4) * (1 + len(projects) % 2) / len(rows)
            cost = round(price * len(stretch), 3)
            name = f"{rows[0]['action']} {len(projects) + 1}"
            projects.append([row | {"project": name, "cost": cost} for row in rows])
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, (*COLUMNS, "alpha", "beta", "cost"))
        writer.writeheader()
        writer.writerows(row for rows in projects for row in rows)


def _read_roads(flows: Path, empty_flows: Path) -> list[Road]:
    def read(path: Path, columns: str) -> list[Any]:
        with closing(sqlite3.connect(path)) as database:
            return database.execute(f"SELECT {columns} FROM link_flows ORDER BY fid").fetchall()

    links = read(flows, f"{', '.join(Road._fields[:7])}, connector")
    return [
        Road._make((*link[:7], link[4] * (link[5] - free), free))
        for link, (free,) in zip(links, read(empty_flows, "time"), strict=True)
        if not link[7] and link[6] and link[5] > free
    ]


def _busiest_stretch(
    road: Road, onward: dict[int, list[Road]], taken: set[Road], length: int
) -> list[Road]:
    stretch: list[Road] = []
    while road not in taken and len(stretch) < length:
        stretch.append(road)
        passed = {each.from_node for each in stretch}
        choices = [each for each in onward[road.to_node] if each.to_node not in passed]
        if not choices:
            break
        road = max(choices, key=lambda each: each.flow)
    return stretch


def _widening(stretch: list[Road]) -> list[dict[str, Any]]:
    return [
        {"action": "change", "link_id": road.link_id, "direction": road.direction}
        | {"capacity": WIDER * road.capacity}
        for road in stretch
    ]


def _bypass(stretch: list[Road], with_delay: bool) -> list[dict[str, Any]]:
    row = {"action": "new", "a_node": stretch[0].from_node, "b_node": stretch[-1].to_node}
    row |= {"direction": 0, "capacity": max(road.flow for road in stretch)}
    row |= {"time": BYPASS_TIME * sum(road.free_time for road in stretch)}
    return [row | ({"alpha": 0.15, "beta": 4} if with_delay else {})]
