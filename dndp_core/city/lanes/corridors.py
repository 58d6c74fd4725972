"""Joining consecutive links into corridors that a city could paint."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dndp_core.model.arrays import Flags, Floats, Ints
from dndp_core.model.network import Network

# A link continues another only if it has between this share of its buses and the inverse.
LEAST_BUS_RATIO = 0.5


@dataclass(frozen=True, eq=False)
class Streets:
    network: Network
    names: list[str | None]
    buses: Floats
    kilometres: Floats


def find_corridors(
    streets: Streets, is_paintable: Flags, is_wanted: Flags, gap_km: float, longest_km: float
) -> Iterator[Ints]:
    """Runs of links, in order of travel, that hold each wanted link once.

    A run starts and ends with a wanted link, and bridges short stretches of merely paintable ones.
    """
    for chain in _chains(streets, np.flatnonzero(is_paintable).tolist()):
        ends = np.append(0.0, streets.kilometres[chain].cumsum())
        wanted = np.flatnonzero(is_wanted[chain]).tolist()
        while wanted:
            first = last = wanted.pop(0)
            while (
                wanted
                and ends[wanted[0]] - ends[last + 1] <= gap_km
                and ends[wanted[0] + 1] - ends[first] <= longest_km
            ):
                last = wanted.pop(0)
            yield chain[first : last + 1]


def _chains(streets: Streets, links: list[int]) -> Iterator[Ints]:
    following = _continuations(streets, links)
    continued, seen = set(following.values()), set[int]()
    # What is left after the open chains are rings, which may start anywhere.
    for start in sorted(links, key=lambda link: link in continued):
        chain, link = [], start
        while link >= 0 and link not in seen:
            seen.add(link)
            chain.append(link)
            link = following.get(link, -1)
        if chain:
            yield np.array(chain)


def _continuations(streets: Streets, links: list[int]) -> dict[int, int]:
    """At a junction, links pair up by street name first, and then by their number of buses."""
    (tail, head), leaving = streets.network.junctions, defaultdict(list)
    for link in links:
        leaving[tail[link]].append(link)
    turns = []
    for link in links:
        for onward in leaving[head[link]]:
            fewer, more = sorted(streets.buses[[link, onward]])
            if head[onward] != tail[link] and fewer >= LEAST_BUS_RATIO * more:
                changes_street = streets.names[link] != streets.names[onward]
                turns.append((changes_street, -fewer / more, link, onward))
    following, continued = dict[int, int](), set[int]()
    for *_, link, onward in sorted(turns):
        if link not in following and onward not in continued:
            following[link] = onward
            continued.add(onward)
    return following
