"""Matching the rows of a table of counts to links."""

from collections import defaultdict
from pathlib import Path

from dndp_core.city.counts.sites import Site, two_way_sites
from dndp_core.io.count_table import CountRow, CountTable
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.errors import Feature, InputError, listing
from dndp_core.study.counts_schema import CountsSection


class UnmatchedError(Exception):
    """Its arguments are the problem and the cure."""


def table_sites(
    path: Path, counts: CountTable, table: LinkTable, keys: CountsSection, diagnostics: Diagnostics
) -> tuple[list[Site], int]:
    """Also returns how many rows were left out, each with a warning."""
    finder, sites, left_out = RowMatcher(table, counts.are_nodes_as_travelled), [], 0
    places: dict[int, str] = {}
    undirected, rows = [], counts.rows
    if keys.two_way and not counts.are_nodes_as_travelled:
        rows = [row._replace(direction=row.direction or 0) for row in rows]
    for row in rows:
        feature = Feature(link_ids=[row.link_id] if row.link_id else (), ends=row.nodes or ())
        try:
            if row.value is None:
                raise UnmatchedError("the count is empty", "Fill it in, or remove the row.")
            links = finder.find(row)
        except UnmatchedError as unmatched:
            problem, cure = unmatched.args
            diagnostics.warn(path, row.place, f"{problem}, so the row is left out", cure, feature)
            left_out += 1
            continue
        if earlier := next((places[link] for link in links if link in places), None):
            cure = "Keep one row for each direction: add up a period's parts, and average days."
            problem = f"this direction has a count already, in {earlier}"
            diagnostics.add(InputError(path, row.place, problem, cure, feature))
        places |= dict.fromkeys(links, row.place)
        if row.direction is None and len(links) == 2:
            undirected.append(row.place)
        sites += two_way_sites(links, row.value, keys.two_way != "each")
    if undirected and keys.two_way is None:
        problem = "a count without a direction is taken as the total of both directions"
        cure = 'Give its direction, or set two_way = "total" or two_way = "each" in [counts].'
        diagnostics.warn(path, listing(undirected, 4), problem, cure)
    if doubtful := finder.maybe_two_way(rows):
        problem = "a count without a direction is taken as that from a_node to b_node alone"
        cure = "Add a column 'direction', with 1 for that, or 0 for the total of both directions."
        diagnostics.warn(path, listing(doubtful, 4), problem, cure)
    return sites, left_out


class RowMatcher:
    def __init__(self, table: LinkTable, are_nodes_as_travelled: bool) -> None:
        self._is_travelled = are_nodes_as_travelled
        rows, directions = table.directed
        self._ids, self._directions = table.link_id[rows].tolist(), directions.tolist()
        self._ends = list(zip(*(each.tolist() for each in table.ends), strict=True))
        self._by_id: dict[int, list[int]] = defaultdict(list)
        self._by_ends: dict[tuple[int, int], list[int]] = defaultdict(list)
        for link, (link_id, ends) in enumerate(zip(self._ids, self._ends, strict=True)):
            self._by_id[link_id].append(link)
            self._by_ends[ends].append(link)

    def find(self, row: CountRow) -> tuple[int, ...]:
        if row.link_id is not None:
            return self._of_link(row, row.link_id)
        if row.nodes is None:
            raise UnmatchedError("no link is named", "Give its link_id, or both its nodes.")
        start, end = row.nodes[::-1] if self._is_against_nodes(row) else row.nodes
        ways = dict.fromkeys([(start, end), (end, start)][: 1 + (row.direction == 0)])
        found = [self._by_ends[way] for way in ways]
        if not any(found):
            problem = f"no link leads from node {start} to node {end}"
            raise UnmatchedError(problem, "Check the nodes and their order.")
        if len(parallel := max(found, key=len)) > 1:
            ids = listing(self._ids[link] for link in parallel)
            raise UnmatchedError(f"the links {ids} all join these nodes", "Give its link_id.")
        return tuple(link for own in found for link in own)

    def maybe_two_way(self, rows: list[CountRow]) -> list[str]:
        """A copy of the links table has each link's nodes once, whatever was counted on it."""
        named = {row.nodes: row.place for row in rows if row.nodes and row.direction is None}
        if self._is_travelled or any((b, a) in named for a, b in named):
            return []
        by_ends = self._by_ends
        return [place for (a, b), place in named.items() if by_ends[a, b] and by_ends[b, a]]

    def _is_against_nodes(self, row: CountRow) -> bool:
        return row.direction == -1 and not self._is_travelled

    def _of_link(self, row: CountRow, link_id: int) -> tuple[int, ...]:
        if not (links := self._by_id[link_id]):
            raise UnmatchedError(f"the network has no link {link_id}", "Check its link_id.")
        if row.nodes and set(row.nodes) != set(self._ends[links[0]]):
            problem = f"link {link_id} does not join the nodes {listing(row.nodes)}"
            raise UnmatchedError(problem, "Check that the ids are those of this network.")
        if row.direction:
            links = [link for link in links if self._directions[link] == row.direction]
        if row.nodes and row.direction != 0 and not self._is_against_nodes(row):
            links = [link for link in links if self._ends[link] == row.nodes]
        if not links:
            cure = "Check the direction: 1 is from the link's a_node to its b_node, and -1 back."
            raise UnmatchedError(f"link {link_id} does not run in that direction", cure)
        return tuple(links)
