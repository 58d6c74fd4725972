"""From the ends of the candidates' new links to nodes, today's or new."""

from math import isclose
from typing import Any

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.geography import SNAP_METRES
from dndp_core.city.new_junctions.dead_ends import dead_ends
from dndp_core.city.new_junctions.link_places import END_NAMES, LinkPlaces
from dndp_core.city.new_junctions.nodes import NewJunctions, NewNode
from dndp_core.io.candidates.row import JUNCTION_COLUMNS, Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import InputError, listing
from dndp_core.model.network import positions_of

# In a_link or b_link, this declares a free-standing node.
NO_LINK = "none"
# Drawn ends that meet this near to a road may have been meant to join it.
NEAR_MISS_METRES = 100.0
# Shares of a link that differ by less are one place.
SAME_SHARE = 1e-6
_UNNAMED = 0  # the id of a new node until all given ids are known


def read_new_junctions(base: BaseCase, rows: list[Row], diagnostics: Diagnostics) -> NewJunctions:
    """A row's fault is kept in the place of its ends, for the reader of that row to raise."""
    new = []
    for row in rows:
        if row.text("action").lower() == "new":
            new.append(row)
        elif given := [name for name in JUNCTION_COLUMNS if row.text(name)]:
            problem = f"{given[0]} is not used, as only a 'new' row makes a junction"
            diagnostics.warn(row.file, row.place, problem, "Empty the cell.", row.feature)
    # Jobs list the rows in different orders, and must all find the same nodes.
    new.sort(key=lambda row: (row.text("project"), len(row.place), row.place))
    return _Reader(base, diagnostics).read(new)


class _Reader:
    """Nodes are positions here. `end` is "a" or "b", as in the row's columns."""

    def __init__(self, base: BaseCase, diagnostics: Diagnostics) -> None:
        self._table, self._geography, self._diagnostics = base.table, base.geography, diagnostics
        self._places, self._first = LinkPlaces(base), len(base.table.node_ids)
        self._nodes: list[NewNode] = []
        self._declared: dict[int, int | InputError] = {}  # by id
        self._drawn_free: set[int] = set()  # free-standing nodes that no row declares

    def read(self, rows: list[Row]) -> NewJunctions:
        found: dict[tuple[Row, str], int] = {}
        faults: dict[Row, InputError] = {}
        ends = [(row, end) for row in rows for end in END_NAMES]
        # Declared nodes come first, so that other rows can name them or be drawn to them.
        for row, end in sorted(ends, key=lambda each: self._precedence(*each)):
            try:
                found[row, end] = self._node(row, end)
            except InputError as error:
                faults.setdefault(row, error)
        loose = dead_ends(found, self._free_nodes())
        for (row, end), node in found.items():
            if node in loose:
                faults.setdefault(row, self._dead_end_error(row, end, node))
        for node in sorted(self._drawn_free - loose):
            self._warn_of_near_miss(self._nodes[node - self._first])
        pairs = {row: faults.get(row) or (found[row, "a"], found[row, "b"]) for row in rows}
        return NewJunctions(self._table, self._named_nodes(), pairs)

    @staticmethod
    def _precedence(row: Row, end: str) -> tuple[bool, bool]:
        return not row.text(f"{end}_link"), not row.text(f"{end}_node")

    def _node(self, row: Row, end: str) -> int:
        node_id = row.whole_number(f"{end}_node")
        link = row.text(f"{end}_link").lower()
        if link != NO_LINK and (row.text(f"{end}_x") or row.text(f"{end}_y")):
            problem = f"{end}_x and {end}_y are not used, as {end}_link is not '{NO_LINK}'"
            self._warn(row, problem, "Empty them, unless the node is new and on no link.")
        if link:
            return self._declare(row, end, node_id)
        if row.text(f"{end}_share"):
            problem = f"{end}_share is given, but {end}_link is empty"
            raise row.error(problem, "Give the link that it is a share of.")
        if node_id is None:
            return self._snapped(row, end)
        if (node := self._declared.get(node_id, self._existing(node_id))) is None:
            cure = f"Correct it. For a new node, give the link that it lies on as {end}_link, "
            cure += f"or '{NO_LINK}' there."
            raise row.error(f"there is no node {node_id} in {self._table.path.name}", cure)
        if isinstance(node, InputError):
            raise node
        return node

    def _existing(self, node_id: int) -> int | None:
        position = int(positions_of(self._table.node_ids, np.array([node_id]))[0])
        return position if position >= 0 else None

    def _declare(self, row: Row, end: str, node_id: int | None) -> int:
        if node_id is not None and (node_id <= 0 or self._existing(node_id) is not None):
            problem = f"{end}_link makes a new node, but {node_id} is no unused id above 0"
            raise row.error(problem, f"Give another {end}_node, or empty {end}_link.")
        try:
            is_free = row.text(f"{end}_link").lower() == NO_LINK
            shares, point = self._free_place(row, end) if is_free else self._link_place(row, end)
            node = self._placed(NewNode(node_id or _UNNAMED, shares, point, row), end)
        except InputError as error:
            # Rows that name the node then repeat this fault, and add none of their own.
            if node_id:
                self._declared.setdefault(node_id, error)
            raise
        if node_id:
            self._declared[node_id] = node
        return node

    def _free_place(self, row: Row, end: str) -> tuple[dict[int, float], Any]:
        if row.text(f"{end}_share"):
            raise row.error(f"a node on no link has no {end}_share", "Empty the cell.")
        if self._geography.shapes is None:
            if not row.text(f"{end}_node"):
                raise row.error("the new node has no id", f"Give an unused one as {end}_node.")
            return {}, None
        x, y = (row.number(f"{end}_{axis}") for axis in "xy")
        if x is not None and y is not None:
            point = self._geography.given_point(row, x, y)
        elif (point := self._geography.drawn_end(row, end)) is None:
            cure = f"Give {end}_x and {end}_y in the network's CRS, or draw the link."
            raise row.error("the new node has no position", cure)
        return {}, point

    def _link_place(self, row: Row, end: str) -> tuple[dict[int, float], Any]:
        link_id = row.whole_number(f"{end}_link") or 0
        link, share = self._places.named(row, end, link_id), row.number(f"{end}_share")
        if share is None:
            if (drawn := self._geography.drawn_end(row, end)) is None:
                cure = f"Give {end}_share: the share of link {link_id} from its a_node up to there."
                raise row.error(f"the junction's place on link {link_id} is unknown", cure)
            near = self._geography.links_near(drawn, SNAP_METRES)
            if (share := next((x.share for x in near if x.link == link), None)) is None:
                problem = f"the line's {END_NAMES[end]} is not on link {link_id}"
                raise row.error(problem, f"Snap it to that link, or correct {end}_link.")
        shares = self._places.shares(row, link, share)
        if len(shares) == 1 and (back := self._places.ways_back(link)):
            problem = f"the junction is on the one-way link {link_id} alone, as the way back, "
            problem += f"link {listing(self._table.link_id[back].tolist())}, has another line"
            self._warn(row, problem, "Join that with a row of its own, if it is meant too.")
        return shares, self._geography.point_on(link, share)

    def _placed(self, new: NewNode, end: str) -> int:
        """The node, if an earlier row has it in the same place, and otherwise a further one."""
        is_drawn = not new.row.text(f"{end}_share" if new.shares else f"{end}_x")
        for position, known in enumerate(self._nodes, start=self._first):
            is_here = self._is_same_place(known, new, is_drawn)
            if is_here and new.node_id in (known.node_id, _UNNAMED):
                return position
            if new.node_id == known.node_id != _UNNAMED:
                problem = f"{known.row.place} puts node {new.node_id} in another place"
                raise new.row.error(problem, "Give its place once, or give each node its own id.")
            has_place = new.point is not None or new.shares
            if has_place and self._is_same_place(known, new, is_drawn=False):
                problem = f"node {new.node_id} is where {known.row.place} puts {known.node_id}"
                raise new.row.error(problem, "Give both the same id.")
        return self._added(new)

    def _is_same_place(self, known: NewNode, new: NewNode, is_drawn: bool) -> bool:
        if known.shares.keys() != new.shares.keys():
            return False
        if is_drawn and new.point is not None:
            return bool(self._geography.metres_to([known.point], new.point)[0] <= SNAP_METRES)
        if new.shares:
            return all(
                isclose(known.shares[k], v, abs_tol=SAME_SHARE) for k, v in new.shares.items()
            )
        return bool(known.point == new.point)

    def _snapped(self, row: Row, end: str) -> int:
        """Today's nodes come before new ones, and those before a further junction."""
        if (point := self._geography.drawn_end(row, end)) is None:
            if row.text("a_node") or row.text("b_node"):
                raise row.error("only one end is given", "Give both a_node and b_node.")
            cure = "Give a_node and b_node, or draw it as one line in a layer with a CRS."
            raise row.error("the new link has no end nodes", cure)
        nearest, metres = self._geography.nearest_nodes(point)
        if metres <= SNAP_METRES:
            if len(nearest) > 1:
                one, other = self._table.node_ids[nearest[:2]]
                problem = f"the line's {END_NAMES[end]} is as near to node {one} as to node {other}"
                raise row.error(problem, "Give a_node and b_node.")
            return int(nearest[0])
        near = self._new_nodes_near(point)
        if declared := [k for k in near if k in self._free_nodes() - self._drawn_free]:
            return declared[0]
        if road := self._places.snapped(row, end, point):
            shares = self._places.shares(row, road.link, road.share)
            # A junction on the other carriageway is not the one meant, however near it is.
            on_road = self._geography.point_on(road.link, road.share)
            return self._placed(NewNode(_UNNAMED, shares, on_road, row), end)
        if near:
            return near[0]
        self._drawn_free.add(node := self._added(NewNode(_UNNAMED, {}, point, row)))
        return node

    def _new_nodes_near(self, point: Any) -> list[int]:
        metres = self._geography.metres_to([each.point for each in self._nodes], point)
        return [self._first + int(k) for k in np.argsort(metres) if metres[k] <= SNAP_METRES]

    def _added(self, node: NewNode) -> int:
        self._nodes.append(node)
        return self._first + len(self._nodes) - 1

    def _free_nodes(self) -> set[int]:
        return {k for k, each in enumerate(self._nodes, start=self._first) if not each.shares}

    def _named_nodes(self) -> list[NewNode]:
        last_id = max([int(self._table.node_ids.max(initial=0)), *self._declared])
        named = []
        for node in self._nodes:
            last_id += node.node_id == _UNNAMED
            named.append(node._replace(node_id=node.node_id or last_id))
        return named

    def _dead_end_error(self, row: Row, end: str, node: int) -> InputError:
        new = self._nodes[node - self._first]
        if node not in self._drawn_free:
            name = new.node_id or f"at the link's {END_NAMES[end]}"
            problem = f"no route could pass through the new node {name}"
            cure = "Add a new link that goes on from it, and check the ids and the directions."
            return row.error(problem, cure)
        nearest, metres = self._geography.nearest_nodes(new.point)
        problem = f"the line's {END_NAMES[end]} is {metres:,.0f} m from node "
        problem += (
            f"{self._table.node_ids[nearest[0]]}, on no road, and no new link goes on from it"
        )
        cure = "Snap it to a node, to a road or to the end of another new link, "
        return row.error(problem, cure + "or give a_node and b_node.")

    def _warn_of_near_miss(self, node: NewNode) -> None:
        for road in self._places.roads_near(node.point, NEAR_MISS_METRES)[:1]:
            problem = f"new links meet {road.metres:.0f} m from link "
            problem += f"{self._table.link_id[road.link]}, and do not join it"
            cure = f"Snap them to it, or else write '{NO_LINK}' in a_link or b_link."
            self._warn(node.row, problem, cure)

    def _warn(self, row: Row, problem: str, cure: str) -> None:
        self._diagnostics.warn(row.file, row.place, problem, cure, row.feature)
