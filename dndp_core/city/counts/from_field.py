"""Counts in a link field."""

import numpy as np

from dndp_core.city.counts.sites import Site, two_way_sites
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.errors import Feature, listing
from dndp_core.study.counts_schema import CountsSection


def field_sites(table: LinkTable, keys: CountsSection, diagnostics: Diagnostics) -> list[Site]:
    """An empty cell is no count."""
    field = keys.field or ""
    values, rows = table.values(field, "[counts] field"), table.directed[0]
    if (is_bad := (values < 0.0) | (values == np.inf)).any():
        raise table.value_error(field, is_bad, "Give a number from 0 up, or empty the cell.")

    def warn(own_rows: list[int], problem: str, cure: str) -> None:
        if ids := list(dict.fromkeys(table.link_id[own_rows].tolist())):
            place, feature = f"field '{field}'", Feature(link_ids=ids)
            diagnostics.warn(table.path, place, f"{problem}: link {listing(ids)}", cure, feature)

    if keys.zeros is None:
        cure = 'In [counts], set zeros = "count", or zeros = "leave_out" if 0 stands for no count.'
        warn(rows[values == 0.0].tolist(), "0 is taken as a count of no vehicles", cure)
    by_row: dict[int, tuple[int, ...]] = {}
    for link in np.flatnonzero(~np.isnan(values)).tolist():
        by_row[rows[link]] = (*by_row.get(rows[link], ()), link)
    if table.column_name(field, 1) != table.column_name(field, -1):
        problem = "a count against a one-way link is left out"
        warn(_counted_against(table, field), problem, "Move it to the other direction's field.")
        return [Site((link,), values[link]) for links in by_row.values() for link in links]
    if keys.two_way is None:
        cure = 'In [counts], set two_way = "each", or two_way = "total" if it is the sum of both.'
        two_way = [row for row, links in by_row.items() if len(links) == 2]
        warn(two_way, "the count of a two-way link is taken for each direction", cure)
    is_total = keys.two_way == "total"
    return [s for own in by_row.values() for s in two_way_sites(own, values[own[0]], is_total)]


def _counted_against(table: LinkTable, field: str) -> list[int]:
    found = []
    for direction in (1, -1):
        if (column := table.column_name(field, -direction)) != field.lower():
            rows = np.flatnonzero(table.direction == direction)
            found += rows[table.numbers(column, rows)[0] > 0.0].tolist()
    return found
