"""Small random cities with turns, and the plain expansion of each as a city without any.

There, each link has two nodes of its own, and each turn is a link between them.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st
from study_files import STUDY, TRUCKS, link, write_omx, write_project, write_text

MODES = "cT"
PLAIN_TURN = {"direction": 1, "capacity": 1e9, "alpha": 0.0, "link_type": "centroid_connector"}


class TurningCity(NamedTuple):
    links: list  # rows of the links table
    zones: tuple
    trips: dict  # by core
    turns: dict  # by (from, via, to, mode): minutes, or None for a ban
    allows_u_turns: bool
    blocks_zones: bool

    def arcs(self):
        for row in self.links:
            ends = row["a_node"], row["b_node"]
            yield from ((*ends[::way], row) for way in (1, -1) if row["direction"] in (0, way))

    def possible_turns(self):
        pairs = product(self.arcs(), repeat=2)
        return sorted({(u, v, w) for (u, v, _), (x, w, _) in pairs if v == x})


@st.composite
def turning_cities(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    count = draw(st.integers(4, 8))
    # A tree with a few more links, so that there are dead ends, chains and rings.
    ends = [(int(random.integers(max(1, node - 2), node)), node) for node in range(2, count + 1)]
    ends += [(random.choice(count, 2, False) + 1).tolist() for _ in range(draw(st.integers(1, 5)))]
    links = [
        link(k, a, b, time=float(random.integers(1, 6)), alpha=1.0)
        | {"capacity": float(random.uniform(50, 300))}
        | {"direction": int(random.choice([0, 0, 0, 1, -1])) * (k >= count)}
        | {"modes": str(random.choice(["cT", "cT", "cT", "c"])) if k >= count else "cT"}
        for k, (a, b) in enumerate(ends, start=1)
    ]
    zones = tuple((random.choice(count, draw(st.integers(2, 4)), False) + 1).tolist())
    pairs = [(a, b) for a in zones for b in zones if a != b]
    trips = {core: {pair: float(random.uniform(5, 80)) for pair in pairs} for core in MODES}
    city = TurningCity(links, zones, trips, {}, draw(st.booleans()), draw(st.booleans()))
    return city._replace(turns=random_turns(city, random, draw(st.integers(1, 7))))


def random_turns(city, random, count):
    possible, turns = city.possible_turns(), {}
    for index in random.permutation(len(possible))[:count]:
        penalty = [None, None, 0.0, 0.5, 4.0, 12.0][random.integers(6)]
        turns |= {(*possible[index], mode): penalty for mode in random.choice(["cT", "c", "T"])}
    return turns


def turn_rows(turns, start=""):
    return "".join(
        f"{start}{u},{v},{w},{'' if penalty is None else penalty},{mode}\n"
        for (u, v, w, mode), penalty in turns.items()
    )


def write_city(folder, city, more=""):
    """`more` goes on in the study's [design] section."""
    keys = f'turns = "turns.csv"\nu_turns = {str(city.allows_u_turns).lower()}\n'
    keys += f"block_centroid_flows = {str(city.blocks_zones).lower()}\n"
    study = _write(folder, city.links, city, keys, more)
    header = "from_node,via_node,to_node,penalty,modes\n"
    write_text(folder / "turns.csv", header + turn_rows(city.turns))
    return study


def write_plain_expansion(folder, city):
    """Its first links are the city's directed ones, in the order of `arcs`."""
    arcs, links = list(city.arcs()), []

    def add(a_node, b_node, **fields):
        links.append(link(len(links) + 1, a_node, b_node) | fields)

    for k, (u, v, row) in enumerate(arcs):
        own = {name: row[name] for name in ("time", "capacity", "modes", "alpha")}
        is_connector = city.blocks_zones and (u in city.zones) != (v in city.zones)
        add(100 + k, 200 + k, direction=1, link_type="centroid_connector" * is_connector, **own)
    for k, (u, v, _) in enumerate(arcs):
        if u in city.zones:
            add(u, 100 + k, time=0.0, **PLAIN_TURN)
        if v in city.zones:
            add(200 + k, v, time=0.0, **PLAIN_TURN)
    for (k, (u, v, _)), (m, (x, w, _)), mode in product(enumerate(arcs), enumerate(arcs), MODES):
        penalty = city.turns.get((u, v, w, mode), None if u == w and not city.allows_u_turns else 0)
        if v == x and penalty is not None and not (city.blocks_zones and v in city.zones):
            add(200 + k, 100 + m, time=penalty, modes=mode, **PLAIN_TURN)
    return _write(folder, links, city, "block_centroid_flows = true\n", "")


def _write(folder, links, city, keys, more):
    nodes = sorted({*city.zones, *(row[end] for row in links for end in ("a_node", "b_node"))})
    places = {node: (9 + node % 3 / 100, 48 + node // 3 / 100) for node in nodes}
    write_project(folder, links, places, city.zones)
    write_omx(folder / "demand.omx", city.zones, cars=city.trips["c"], trucks=city.trips["T"])
    keys += 'trips_without_path = "leave_out"\n'
    study = STUDY.replace("[network]\n", f"[network]\n{keys}").replace(
        "alpha = 1", 'alpha = "alpha"'
    )
    return write_text(folder / "study.toml", study.replace("beta = 1", "beta = 2") + more + TRUCKS)
