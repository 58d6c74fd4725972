"""Zones made of whole street blocks, with their residents, jobs and centroid connectors."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.cluster.vq import kmeans2

from . import layout
from .geometry import Point
from .network import CAR, TRUCK, Link, Router, node_positions
from .roads import ARTERIAL, BRIDGE, CONNECTOR, RING

# The zones of the larger bank are numbered from 101, those of the other from 201.
ZONES_PER_BANK = (36, 24)
CONNECTORS_PER_ZONE = 4
FIRST_CONNECTOR_ID = 5001

POPULATION = 320_000
EMPLOYMENT = 150_000


@dataclass(frozen=True)
class Workplace:
    at: Point
    radius_km: float
    share_of_jobs: float
    is_industrial: bool = False


WORKPLACES = (
    Workplace(layout.PLACES["Market Square"], 0.9, 0.42),
    Workplace(layout.PLACES["Station"], 0.6, 0.06),
    Workplace(layout.PLACES["Hospital"], 0.6, 0.05),
    Workplace((3.4, -1.9), 0.9, 0.07, is_industrial=True),
    Workplace((4.3, 1.4), 0.9, 0.06, is_industrial=True),
    Workplace((-3.5, 0.0), 0.9, 0.06, is_industrial=True),
    Workplace((-0.3, 4.4), 0.9, 0.05, is_industrial=True),
)


@dataclass(frozen=True)
class Zone:
    zone_id: int
    outline: shapely.Geometry
    centroid: Point
    population: int
    employment: int
    industrial_jobs: int

    @property
    def bank(self) -> int:
        return self.zone_id // 100


def build_zones(blocks: list[shapely.Polygon], rng: np.random.Generator) -> list[Zone]:
    outlines = _group_blocks(blocks, rng)
    areas = shapely.area(list(outlines.values()))
    centroids = shapely.get_coordinates(shapely.centroid(list(outlines.values()))).round(4)

    density = np.interp(np.linalg.norm(centroids, axis=1), [0, 2, 6], [1.0, 1.5, 0.7])
    homes = areas * density * rng.lognormal(0, 0.2, len(areas))
    homes /= homes.sum()

    # Jobs outside the workplaces, in shops and schools, follow the residents.
    jobs = homes * (1 - sum(place.share_of_jobs for place in WORKPLACES))
    industry = np.zeros_like(jobs)
    for place in WORKPLACES:
        distance = np.linalg.norm(centroids - place.at, axis=1)
        pull = areas * np.exp(-0.5 * (distance / place.radius_km) ** 2)
        share = place.share_of_jobs * pull / pull.sum()
        jobs += share
        industry += share * place.is_industrial

    return [
        Zone(
            zone_id=zone_id,
            outline=outline,
            centroid=tuple(centroids[i].tolist()),
            population=round(POPULATION * homes[i]),
            employment=round(EMPLOYMENT * jobs[i]),
            industrial_jobs=round(EMPLOYMENT * industry[i]),
        )
        for i, (zone_id, outline) in enumerate(outlines.items())
    ]


def _group_blocks(
    blocks: list[shapely.Polygon], rng: np.random.Generator
) -> dict[int, shapely.Geometry]:
    """Clusters count blocks, not area, so zones come out small where the blocks are."""
    banks = sorted(layout.built_up_land().geoms, key=lambda bank: -bank.area)
    outlines = {}
    for number, (bank, count) in enumerate(zip(banks, ZONES_PER_BANK, strict=True), start=1):
        on_bank = np.array([b for b in blocks if bank.contains(b.representative_point())])
        middles = shapely.get_coordinates(shapely.centroid(on_bank))
        seeds = middles[rng.choice(len(middles), count, replace=False)]
        centres, labels = kmeans2(middles, seeds, iter=40, minit="matrix", missing="raise")
        for rank, label in enumerate(np.argsort(np.linalg.norm(centres, axis=1)), start=1):
            outlines[100 * number + rank] = shapely.union_all(on_bank[labels == label]).normalize()
    return outlines


def connect_zones(zones: list[Zone], streets: list[Link]) -> list[Link]:
    """Joins each centroid to junctions of minor streets, on different sides of it."""
    positions = node_positions(streets)
    open_to_trucks = Router(x for x in streets if TRUCK in x.modes).connected_nodes()
    on_main_roads = node_positions(x for x in streets if x.road_type in (RING, ARTERIAL, BRIDGE))
    usable = sorted(open_to_trucks - on_main_roads.keys())
    connectors: list[Link] = []
    for zone in zones:
        in_zone = [n for n in usable if zone.outline.intersects(shapely.Point(positions[n]))]
        reach = 0.25 * math.sqrt(zone.outline.area)
        chosen = set()
        for angle in np.linspace(0, 2 * math.pi, CONNECTORS_PER_ZONE, endpoint=False):
            target = np.add(zone.centroid, [reach * math.cos(angle), reach * math.sin(angle)])
            chosen.add(min((math.dist(positions[node], target), node) for node in in_zone)[1])
        for node in sorted(chosen):
            connectors.append(
                Link(
                    link_id=FIRST_CONNECTOR_ID + len(connectors),
                    a_node=zone.zone_id,
                    b_node=node,
                    name=f"Zone {zone.zone_id} connector",
                    road_type=CONNECTOR,
                    line=shapely.LineString([zone.centroid, positions[node]]),
                    speed=CONNECTOR.speed,
                    lanes=CONNECTOR.lanes,
                    modes=CAR + TRUCK,
                )
            )
    return connectors
