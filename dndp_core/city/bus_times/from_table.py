"""Matching the rows of a table of bus times to links."""

from pathlib import Path

import numpy as np

from dndp_core.city.counts.from_table import RowMatcher, UnmatchedError
from dndp_core.io.count_table import CountTable
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Floats
from dndp_core.model.errors import Feature, InputError


def times_from_table(
    path: Path, times: CountTable, table: LinkTable, diagnostics: Diagnostics
) -> Floats:
    """By directed link, in the table's unit, or NaN.

    Unlike a count, a time steers the plan, so a row that names no link is an error.
    """
    matcher, places = RowMatcher(table, times.are_nodes_as_travelled), dict[int, str]()
    values = np.full(len(table.directed[0]), np.nan)
    for row in times.rows:
        feature = Feature(link_ids=[row.link_id] if row.link_id else (), ends=row.nodes or ())
        if row.value is None:
            problem = "the time is empty, so the row is left out"
            diagnostics.warn(path, row.place, problem, "Fill it in, or remove the row.", feature)
            continue
        try:
            links = matcher.find(row)
            if row.direction is None and len(links) > 1:
                cure = "Give 1 from its a_node to its b_node, -1 back, or 0 for each of the two."
                raise UnmatchedError("the link is two-way, and the row has no direction", cure)
            if earlier := next((places[link] for link in links if link in places), None):
                problem = f"this direction has a time already, in {earlier}"
                raise UnmatchedError(problem, "Keep one row, with their mean.")
        except UnmatchedError as unmatched:
            problem, cure = unmatched.args
            diagnostics.add(InputError(path, row.place, problem, cure, feature))
            continue
        places |= dict.fromkeys(links, row.place)
        values[list(links)] = row.value
    return values
