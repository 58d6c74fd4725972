"""Routes that no longer join up, since a link was cut in two after they were matched to it."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from dndp_core.city.geography import Geography
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.network.timetable import Pattern, Timetable
from dndp_core.model.arrays import Ints
from dndp_core.model.errors import listing

MOST_PIECES = 50
# A point lies on a matched line if it is within this share of that line's length.
ON_LINE = 2e-3


class GapFiller:
    """The timetable may have kept each link's line as it was, which shows where the pieces are.

    Without those lines, a gap is filled only where the road offers no choice.
    """

    def __init__(self, table: LinkTable, geography: Geography, timetable: Timetable) -> None:
        self._table, self._geography, self._timetable = table, geography, timetable
        self._tails, self._heads = (each.tolist() for each in table.ends)
        self._leaving = defaultdict(list)
        for link, tail in enumerate(self._tails):
            self._leaving[tail].append(link)
        self._added: set[int] = set()
        self._breaks: list[str] = []

    def filled(self, pattern: Pattern, links: Ints) -> Ints:
        """The pattern's directed links, with the pieces that were cut off."""
        if len(links) == 0:
            return links
        own, lines = links.tolist(), self._lines(pattern)
        start = self._lost_end(lines[0], self._heads[own[0]], self._tails[own[0]])
        whole = self._between(pattern, start, self._tails[own[0]], None, lines[:1])
        for place, (before, after) in enumerate(pairwise(own)):
            ends = self._heads[before], self._tails[after]
            whole += [before, *self._between(pattern, *ends, before, lines[place : place + 2])]
        end = self._lost_end(lines[-1], self._tails[own[-1]], self._heads[own[-1]])
        whole += [own[-1], *self._between(pattern, self._heads[own[-1]], end, own[-1], lines[-1:])]
        return np.array(whole, np.int64)

    def warnings(self) -> list[str]:
        name, table, texts = self._timetable.path.name, self._table, []
        cure = "Match the routes to this network again in AequilibraE."
        if self._added:
            ids = sorted(set(table.link_id[table.directed[0][sorted(self._added)]].tolist()))
            problem = "the network has changed since the routes were matched to it, and their"
            texts.append(
                f"{name}: {problem} buses are taken to use link {listing(ids)} too. {cure}"
            )
        if self._breaks:
            problem = "some routes do not join up, and no link has their buses on the way"
            texts.append(f"{name}: {problem}: {listing(self._breaks)}. {cure}")
        return texts

    def _lines(self, pattern: Pattern) -> list[Any]:
        lines, crs = pattern.matched_lines()
        shapes = self._geography.shapes if crs else None
        return list(lines) if shapes and shapes.crs == crs else [None] * len(pattern.link_ids)

    def _lost_end(self, line: Any, inner: int, outer: int) -> int:
        """The node at which a pattern's first or last link ended, if that is no longer `outer`."""
        import shapely

        if line is None or line.geom_type != "LineString" or not (shapes := self._geography.shapes):
            return outer
        ends, ids = shapely.points(np.array(line.coords)[[0, -1]]), self._table.node_ids
        near = ON_LINE * line.length
        from_inner, from_outer = (
            shapely.distance(ends, shapes.points[ids.searchsorted(node)]) for node in (inner, outer)
        )
        if from_outer.min() <= near or not from_inner.min() <= near:
            return outer
        distances = np.nan_to_num(
            shapely.distance(shapes.points, ends[from_inner.argmax()]), nan=1e99
        )
        return int(ids[distances.argmin()]) if distances.min() <= near else outer

    def _between(
        self, pattern: Pattern, start: int, end: int, before: int | None, lines: list[Any]
    ) -> list[int]:
        node, came_from = start, None if before is None else self._tails[before]
        pieces: list[int] = []
        while node != end and len(pieces) < MOST_PIECES:
            onward = [link for link in self._leaving[node] if self._heads[link] != came_from]
            if known := [line for line in lines if line is not None]:
                onward = [link for link in onward if self._lies_on(link, known)]
            if len(onward) != 1:
                break
            pieces += onward
            node, came_from = self._heads[onward[0]], node
        if node != end:
            self._breaks.append(f"{pattern} from node {start} to {end}")
            return []
        self._added.update(pieces)
        return pieces

    def _lies_on(self, link: int, lines: list[Any]) -> bool:
        shapes = self._geography.shapes
        own = shapes.lines[self._table.directed[0][link]] if shapes else None
        if own is None:
            return False
        points = [own.interpolate(share, normalized=True) for share in (0.5, 1.0, 0.0)]
        return any(all(x.distance(p) <= ON_LINE * x.length for p in points) for x in lines)
