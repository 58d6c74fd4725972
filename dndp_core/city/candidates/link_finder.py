"""Which of the network's links and nodes a candidate's row names."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from dndp_core.io.candidates.row import Row
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.errors import listing


class LinkFinder:
    def __init__(self, table: LinkTable) -> None:
        self._table, self._link_ids = table, table.link_id[table.directed[0]]

    def existing_links(self, row: Row) -> dict[int, int]:
        """Each with its sense: 1 from the row's a_node to its b_node, or -1."""
        link_id, nodes, direction = (
            row.whole_number("link_id"),
            self._node_ids(row),
            direction_of(row),
        )
        if link_id is not None:
            senses = self._senses_by_id(row, link_id, nodes, direction)
        elif nodes is not None:
            senses = self._senses_by_nodes(row, nodes)
        else:
            raise row.error("the row names no link", "Give link_id, or a_node and b_node.")
        links = [link for link, sense in senses.items() if direction in (0, sense)]
        if not links:
            cure = f"Use direction {-direction}, or 0 for all that exist."
            raise row.error(f"the link is one-way, and has no direction {direction}", cure)
        if len({senses[link] for link in links}) < len(links):
            ids = listing(sorted({int(self._link_ids[link]) for link in links}))
            raise row.error(f"several links join these nodes: {ids}", "Give link_id.")
        return {link: senses[link] for link in links}

    def _senses_by_id(
        self, row: Row, link_id: int, nodes: tuple[int, int] | None, direction: int
    ) -> dict[int, int]:
        links = np.flatnonzero(self._link_ids == link_id).tolist()
        if not links:
            problem = f"there is no link {link_id} in {self._table.path.name}"
            raise row.error(problem, "Correct link_id, or use the action 'new'.")
        rows, directions = self._table.directed
        own = int(self._table.a_node[rows[links[0]]]), int(self._table.b_node[rows[links[0]]])
        if nodes not in (None, own) and (direction != 0 or nodes != own[::-1]):
            problem = f"link {link_id} runs from node {own[0]} to {own[1]}, unlike the row"
            raise row.error(problem, "Correct a_node and b_node, or leave them empty.")
        turn = 1 if nodes in (None, own) else -1
        return {link: turn * int(directions[link]) for link in links}

    def _senses_by_nodes(self, row: Row, nodes: tuple[int, int]) -> dict[int, int]:
        senses = dict.fromkeys(self._links_by_ends[nodes[::-1]], -1)
        senses |= dict.fromkeys(self._links_by_ends[nodes], 1)
        if not senses:
            problem = f"no link joins nodes {nodes[0]} and {nodes[1]}"
            raise row.error(problem, "Correct the nodes, or use the action 'new'.")
        return senses

    @cached_property
    def _links_by_ends(self) -> dict[tuple[int, ...], list[int]]:
        links = defaultdict(list)
        for link, ends in enumerate(np.column_stack(self._table.ends).tolist()):
            links[tuple(ends)].append(link)
        return links

    def _node_ids(self, row: Row) -> tuple[int, int] | None:
        a_node, b_node = row.whole_number("a_node"), row.whole_number("b_node")
        if a_node is None and b_node is None:
            return None
        if a_node is None or b_node is None:
            raise row.error("only one end is given", "Give both a_node and b_node.")
        for node in (a_node, b_node):
            if node not in self._table.node_ids:
                problem = f"there is no node {node} in {self._table.path.name}"
                cure = "Correct it. A link with a new junction is edited whole, by its own nodes."
                raise row.error(problem, cure)
        return a_node, b_node


def direction_of(row: Row) -> int:
    direction = row.whole_number("direction") or 0
    if abs(direction) > 1:
        raise row.error(f"the direction is {direction}", "Use 1, -1, or 0 for both.")
    return direction
