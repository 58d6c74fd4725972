"""A generated region: a grid of streets, arterials and motorways, with trips between all zones."""

from pathlib import Path

import numpy as np
import openmatrix

from dndp_core.model.arrays import Floats, Ints

LINKS_PER_ZONE = 25
BLOCK_KM = 0.5
# Every so many blocks, with km/h and PCE an hour: streets, arterials and motorways.
ROADS = ((1, 30.0, 450.0), (4, 50.0, 1200.0), (16, 90.0, 4000.0))
MISSING_STREETS = 0.2
TRIPS_PER_ZONE = 800.0
# Trips fall by a factor of e over this distance.
DECAY_KM = 5.0
# Each class's share of the trips, its PCE, and the minutes that it counts for a unit of toll.
CLASSES = {"car": (0.8, 1.0, 1.0), "van": (0.14, 1.3, 0.5), "truck": (0.06, 2.5, 0.2)}


def write_region(folder: Path, zones: int, seed: int = 0) -> Path:
    """Returns the study. Motorways have a toll, which each class weighs differently."""
    random = np.random.default_rng(seed)
    side = 2
    while len(_roads(side, zones, np.random.default_rng(seed))) < (LINKS_PER_ZONE - 4) * zones:
        side += 1
    roads = _roads(side, zones, random)
    blocks = random.choice((side - 1) ** 2, zones, replace=False)
    rows, columns = np.divmod(blocks, side - 1)
    corners = zones + 1 + rows * side + columns
    links = np.vstack([_connectors(corners), _connectors(corners + side + 1), roads])
    tags = {"NUMBER OF ZONES": zones, "FIRST THRU NODE": zones + 1, "NUMBER OF LINKS": len(links)}
    header = "\n".join(f"<{tag}> {value}" for tag, value in tags.items())
    np.savetxt(folder / "region.tntp", links, "%.8g", header=header, comments="")
    _write_trips(folder / "trips.omx", BLOCK_KM * np.column_stack([rows, columns]), random)
    study = 'format = 1\n[network]\ntntp = "region.tntp"\nlength_unit = "km"\n'
    for name, (_, pce, minutes) in CLASSES.items():
        study += f'[[class]]\nname = "{name}"\nmatrix = "trips.omx"\ncore = "{name}"\n'
        study += f'pce = {pce}\nbias = "toll"\nbias_factor = {minutes}\n'
    (folder / "study.toml").write_text(study)
    return folder / "study.toml"


def _roads(side: int, zones: int, random: np.random.Generator) -> Floats:
    """In TNTP's columns. Only north-south streets go missing, so no node is cut off."""
    nodes = zones + 1 + np.arange(side * side).reshape(side, side)
    line = np.repeat(np.arange(side), side - 1)
    kind = np.max([k * (line % road[0] == road[0] // 2) for k, road in enumerate(ROADS)], axis=0)
    is_kept = (kind > 0) | (random.random(len(kind)) > 2 * MISSING_STREETS)
    tail = np.append(nodes[:, :-1], nodes.T[:, :-1].ravel()[is_kept])
    head = np.append(nodes[:, 1:], nodes.T[:, 1:].ravel()[is_kept])
    kind = np.append(kind, kind[is_kept])
    _, speed, capacity = np.array(ROADS)[kind].T
    length = BLOCK_KM * random.uniform(0.8, 1.3, len(kind))
    toll = 0.2 * length * (kind == 2)
    return _both_ways(tail, head, capacity, length, 60.0 * length / speed, 0.15, 4, speed, toll)


def _connectors(nodes: Ints) -> Floats:
    return _both_ways(np.arange(1, len(nodes) + 1), nodes, 1e5, 0.2, 0.5, 0, 1, 0, 0)


def _both_ways(tail: Ints, head: Ints, *values: Floats | float) -> Floats:
    ways = (np.broadcast_arrays(*ends, *values) for ends in ((tail, head), (head, tail)))
    return np.vstack([np.column_stack(way) for way in ways])


def _write_trips(path: Path, places: Floats, random: np.random.Generator) -> None:
    """A gravity model, with more jobs towards the centre."""
    distance = np.abs(places[:, None] - places).sum(axis=2)
    remoteness = np.abs(places - places.mean(axis=0)).sum(axis=1) / places.max()
    with openmatrix.open_file(path, "w") as file:
        for name, (share, _, _) in CLASSES.items():
            homes, jobs = random.lognormal(0.0, 0.5, (2, len(places)))
            trips = jobs * np.exp(-remoteness) * np.exp(-distance / DECAY_KM)
            np.fill_diagonal(trips, 0.0)
            leaving = share * TRIPS_PER_ZONE * homes / homes.mean()
            file[name] = (trips * (leaving / trips.sum(axis=1))[:, None]).astype(np.float32)
        file.create_mapping("zone", np.arange(1, len(places) + 1))
