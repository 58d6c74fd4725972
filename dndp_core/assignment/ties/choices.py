"""The choices that all trips have between equally cheap routes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dndp_core.assignment.routes.bundles import Routes
from dndp_core.assignment.ties.dijkstra import Graph
from dndp_core.assignment.ties.merges import AT_ORIGIN, Merges, Sources, find_merges
from dndp_core.model.arrays import Floats, Ints

# The clock is looked at after so many sources times links.
WORK_PER_RUN = 2_000_000


class Choices(NamedTuple):
    """The merges of all sources, as in `Merges`. Many arcs share a cycle, which is stored once."""

    first_arc: Ints  # by merge
    ending: Floats
    source: Ints
    pair: Ints
    tail: Ints  # by arc
    cycle: Ints  # by arc; a tree arc's has no links
    flow: Floats
    first_link: Ints  # by cycle
    links: Ints
    signs: Floats  # 1 on the way over the side link, and −1 on the tree's way


def runs_of(sources: Sources, link_count: int) -> list[tuple[int, int]]:
    count, step = len(sources.origin), max(WORK_PER_RUN // link_count, 1)
    return [(first, min(first + step, count)) for first in range(0, max(count, 1), step)]


def find_choices(
    graph: Graph,
    sources: Sources,
    link_key: Ints,
    routes: Routes,
    costs: Floats,
    tolerance: float,
    check_clock: Callable[[], None],
) -> tuple[Choices, bool]:
    """`costs` are by class and link. Also says whether all tied routes are in them."""
    parts, is_whole, merge_count = [], True, 0
    for run in runs_of(sources, costs.shape[1]):
        check_clock()
        part, is_part_whole = find_merges(graph, sources, link_key, routes, costs, tolerance, *run)
        part.tail[part.tail != AT_ORIGIN] += merge_count
        parts.append(part)
        is_whole, merge_count = is_whole and is_part_whole, merge_count + len(part.source)
    return _with_shared_cycles(Merges(*map(np.concatenate, zip(*parts, strict=True)))), is_whole


def _with_shared_cycles(merges: Merges) -> Choices:
    keys, kept = np.unique(np.append(merges.cycle_key, 0), return_index=True)
    lengths = np.append(merges.cycle_length, 0)
    old_first, first_link = _starts(lengths)[kept], _starts(lengths[kept])
    slots = np.arange(first_link[-1]) + np.repeat(old_first - first_link[:-1], lengths[kept])
    signed = merges.links[slots]
    return Choices(
        first_arc=_starts(merges.arc_count),
        ending=merges.ending,
        source=merges.source,
        pair=merges.pair,
        tail=merges.tail,
        cycle=keys.searchsorted(merges.key),
        flow=merges.flow,
        first_link=first_link,
        links=np.where(signed < 0, ~signed, signed),
        signs=np.where(signed < 0, -1.0, 1.0),
    )


def _starts(lengths: Ints) -> Ints:
    return np.append(0, lengths.cumsum())
