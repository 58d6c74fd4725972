"""One-way streets, truck bans and the streets that truck drivers would rather avoid."""

from dataclasses import replace

import numpy as np

from .layout import OLD_TOWN_RADIUS_KM
from .network import A_TO_B, B_TO_A, TRUCK, Link, Router
from .roads import COLLECTOR, LOCAL

ONE_WAY_RADIUS_KM = 1.9
SHARE_OF_LOCAL_STREETS_WITHOUT_TRUCKS = 0.15
WEIGHT_LIMITED_BRIDGE = "Old Bridge"

# Minutes of bias per kilometre
CENTRE_BIAS = 1.0
BIAS_BY_ROAD_TYPE = {LOCAL: 1.5, COLLECTOR: 0.3}


def apply_traffic_rules(links: list[Link], rng: np.random.Generator) -> list[Link]:
    links = _with_one_way_streets(links, rng)
    local_streets = sorted({link.name for link in links if link.road_type is LOCAL})
    banned = {WEIGHT_LIMITED_BRIDGE} | {
        name for name in local_streets if rng.random() < SHARE_OF_LOCAL_STREETS_WITHOUT_TRUCKS
    }
    return [
        replace(link, modes=link.modes.replace(TRUCK, ""))
        if link.name in banned
        else replace(link, truck_bias=_truck_bias(link))
        for link in links
    ]


def _with_one_way_streets(links: list[Link], rng: np.random.Generator) -> list[Link]:
    """Makes central local streets one-way, save those that would leave a junction cut off."""
    junctions = Router(links).connected_nodes()
    central = {
        link.name
        for link in links
        if link.road_type is LOCAL and link.km_from_centre < ONE_WAY_RADIUS_KM
    }
    for name in sorted(central):
        direction = (A_TO_B, B_TO_A)[rng.integers(2)]
        trial = [replace(x, direction=direction) if x.name == name else x for x in links]
        if Router(trial).connected_nodes() == junctions:
            links = trial
    return links


def _truck_bias(link: Link) -> float:
    per_km = BIAS_BY_ROAD_TYPE.get(link.road_type, 0.0)
    if link.km_from_centre < 1.3 * OLD_TOWN_RADIUS_KM:
        per_km += CENTRE_BIAS
    return round(per_km * link.line.length, 3)
