"""Where on today's links a junction may go."""

from functools import cached_property
from typing import Any

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.geography import SNAP_METRES, Nearby
from dndp_core.io.candidates.row import Row
from dndp_core.model.arrays import Flags
from dndp_core.model.errors import listing

# A drawn end means the nearest link only if any other is twice as far, and this much more.
CLEAR_METRES = 1.0
END_NAMES = {"a": "start", "b": "end"}


class LinkPlaces:
    """Links are rows of the links table here. `end` is "a" or "b", as in the row's columns."""

    def __init__(self, base: BaseCase) -> None:
        self._base, self._table, self._geography = base, base.table, base.geography

    def named(self, row: Row, end: str, link_id: int) -> int:
        links = np.flatnonzero(self._table.link_id == link_id)
        if len(links) == 0:
            problem = f"there is no link {link_id} in {self._table.path.name}"
            raise row.error(problem, f"Correct {end}_link. It must be one of today's links.")
        if self._is_connector[links[0]]:
            problem = f"link {link_id} is a centroid connector, which can have no junction"
            raise row.error(problem, f"Give a road as {end}_link.")
        return int(links[0])

    def roads_near(self, point: Any, metres: float) -> list[Nearby]:
        """Those that some class may use, the nearest first."""
        near = self._geography.links_near(point, metres)
        return [x for x in near if self._is_open[x.link] and not self._is_connector[x.link]]

    def snapped(self, row: Row, end: str, point: Any) -> Nearby | None:
        """The road that a drawn end lies on, if there is one."""
        if not (near := self.roads_near(point, SNAP_METRES)):
            return None
        own, reach = self._with_way_back(row, near[0].link), 2.0 * near[0].metres + CLEAR_METRES
        if rivals := [each.link for each in near if each.link not in own and each.metres < reach]:
            ids = listing(self._table.link_id[[near[0].link, *rivals]].tolist())
            problem = f"the line's {END_NAMES[end]} could be on any of the links {ids}"
            raise row.error(problem, f"Draw it nearer to one, or give that one as {end}_link.")
        return near[0]

    def shares(self, row: Row, link: int, share: float) -> dict[int, float]:
        """As `NewNode.shares`, for a junction at that share of the link."""
        table, link_id = self._table, self._table.link_id[link]
        if table.a_node[link] == table.b_node[link]:
            problem = f"link {link_id} is a loop, which can have no junction"
            raise row.error(problem, "Split it in the network, and join the node there.")
        if not 0.0 < share < 1.0:
            problem = f"the junction is at a share of {share:g} of link {link_id}"
            raise row.error(problem, "Put it between 0 and 1, or join the link's own node.")
        return {
            each: share if table.a_node[each] == table.a_node[link] else 1.0 - share
            for each in self._with_way_back(row, link)
        }

    def ways_back(self, link: int) -> list[int]:
        """For a one-way link: the open one-way links from its end to its start."""
        start, end = self._ends_driven
        if self._table.direction[link] == 0:
            return []
        is_back = (start == end[link]) & (end == start[link]) & (self._table.direction != 0)
        links: list[int] = np.flatnonzero(is_back & self._is_open & ~self._is_connector).tolist()
        return links

    def _with_way_back(self, row: Row, link: int) -> list[int]:
        """Many networks have a two-way road as two one-way links on one line."""
        back = self._on_line_of(link, self.ways_back(link))
        alike = self._on_line_of(link, self.ways_back(back[0])) if back else []
        # Traffic could change between parallel links at a shared node, which it cannot today.
        if len(links := list(dict.fromkeys([link, *back, *alike]))) > 2:
            ids = listing(sorted(self._table.link_id[links].tolist()))
            problem = f"the one-way links {ids} share a line, so their pairing is unknown"
            raise row.error(problem, "Split those meant in the network, and join the node there.")
        return links

    def _on_line_of(self, link: int, others: list[int]) -> list[int]:
        return [each for each in others if self._geography.do_overlap(link, each)]

    @cached_property
    def _ends_driven(self) -> Any:
        ends = np.array([self._table.a_node, self._table.b_node])
        return np.where(self._table.direction < 0, ends[::-1], ends)

    @cached_property
    def _is_open(self) -> Flags:
        return self._in_any_direction(self._base.links["access"] != 0)

    @cached_property
    def _is_connector(self) -> Flags:
        base = self._base
        is_typed = np.array([kind == "centroid_connector" for kind in base.texts("link_type")])
        at_centroid = base.is_blocked[base.graph.tail] | base.is_blocked[base.graph.head]
        return self._in_any_direction(is_typed | at_centroid)

    def _in_any_direction(self, by_directed_link: Flags) -> Flags:
        rows = self._table.directed[0][by_directed_link]
        return np.bincount(rows, minlength=len(self._table.link_id)) > 0
