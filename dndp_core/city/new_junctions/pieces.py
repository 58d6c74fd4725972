"""Cutting today's links at the new junctions.

Each piece has its share of what adds up along a link, and all of the rest. Every delay function is
linear in the free time and the length, so under one flow the pieces take what the link takes.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from dndp_core.city.new_junctions.nodes import Cut, NewJunctions
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.projects import Candidates, Edit, Option
from dndp_core.model.transit import Transit

# The fields of a link's record that add up along it.
ADDITIVE = ("free_time", "length")


@dataclass(frozen=True, eq=False)
class Pieces:
    """Arrays are by road. Most roads are the only piece of their link.

    The whole links are today's and then the new ones, by direction. Each keeps its number for the
    piece that traffic enters first, and the further pieces come after them all.
    """

    whole: Ints  # the link that the road is a piece of
    start: Floats  # shares of that link, in the direction of travel
    end: Floats
    tail: Ints
    head: Ints

    @property
    def share(self) -> Floats:
        return self.end - self.start

    @cached_property
    def of_split_links(self) -> dict[int, list[int]]:
        """By whole link: its roads, in the order driven."""
        roads = defaultdict(list)
        for road in np.flatnonzero((self.start > 0.0) | (self.end < 1.0)).tolist():
            roads[int(self.whole[road])].append(road)
        return dict(roads)

    def records(self, whole_links: Records) -> Records:
        roads = whole_links[self.whole]
        for name in ADDITIVE:
            roads[name] *= self.share
        return roads

    def amounts(self, by_whole_link: Floats) -> Floats:
        """Of something that adds up along a link, such as a toll."""
        return by_whole_link[self.whole] * self.share

    def candidates(self, candidates: Candidates) -> Candidates:
        """An edit of a link becomes one of each piece."""
        if not self.of_split_links:
            return candidates
        projects = tuple(
            replace(each, options=tuple(map(self._option, each.options)))
            for each in candidates.projects
        )
        lanes = candidates.lanes_today.items()
        return Candidates(projects, {r: count for link, count in lanes for r in self._roads(link)})

    def transit(self, transit: Transit | None, spreads_evenly: bool) -> Transit | None:
        """A hop that has part of a link gets the pieces that it drives on.

        If it `spreads_evenly`, it has that part of every piece. That is for queues, which may
        stand on any piece of a full link, and must still cost the hop what they do today.
        """
        if transit is None or not self.of_split_links:
            return transit
        by_leg = [self._roads(link) for link in transit.leg_link.tolist()]
        legs = np.repeat(np.arange(len(by_leg)), [len(own) for own in by_leg])
        roads = np.array([road for own in by_leg for road in own], np.int64)
        start, share = transit.leg_start[legs], transit.leg_share[legs]
        if not spreads_evenly:
            ends = np.array([start, start + share]) - self.start[roads]
            start, end = (ends / self.share[roads]).clip(0.0, 1.0)
            share = end - start
        kept = share > 0.0
        return replace(
            transit,
            leg_hop=transit.leg_hop[legs[kept]],
            leg_link=roads[kept],
            leg_start=start[kept],
            leg_share=share[kept],
        )

    def _roads(self, link: int) -> list[int]:
        return self.of_split_links.get(link, [link])

    def _option(self, option: Option) -> Option:
        edits = (self._edit(edit, road) for edit in option.edits for road in self._roads(edit.link))
        return replace(option, edits=tuple(edits))

    def _edit(self, edit: Edit, road: int) -> Edit:
        share = float(self.end[road] - self.start[road])
        values = {k: value * share if k in ADDITIVE else value for k, value in edit.values.items()}
        return replace(edit, link=road, values=values)


def cut_links(junctions: NewJunctions, new_ends: list[tuple[int, ...]]) -> Pieces:
    """`new_ends` has the tail and the head of each new link."""
    table, (rows, directions) = junctions.table, junctions.table.directed
    new = np.array(new_ends, np.int64).reshape(-1, 2).T
    tail, head = np.hstack([table.node_ids.searchsorted(table.ends), new])
    count, links = len(tail), np.flatnonzero(np.isin(rows, list(junctions.cuts))).tolist()
    room = 0, sum(len(junctions.cuts[rows[link]]) for link in links)
    whole, tail, head = (np.pad(each, room) for each in (np.arange(count), tail, head))
    start, end, further = np.zeros(len(whole)), np.ones(len(whole)), iter(range(count, len(whole)))
    for link in links:
        chain = junctions.chain(int(rows[link]))
        if directions[link] == -1:
            chain = [Cut(1.0 - share, node) for share, node in reversed(chain)]
        for place, (entry, way_out) in enumerate(pairwise(chain)):
            road = next(further) if place else link
            whole[road], (start[road], tail[road]), (end[road], head[road]) = link, entry, way_out
    return Pieces(whole, start, end, tail, head)
