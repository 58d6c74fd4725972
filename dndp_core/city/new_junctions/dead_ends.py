"""Free-standing nodes that no route could pass through, whatever is built."""

from collections.abc import Mapping
from itertools import product

from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics


def dead_ends(nodes: Mapping[tuple[Row, str], int], free: set[int]) -> set[int]:
    """`nodes` has, by row and end ("a" or "b"), those that are known."""
    arrivals: dict[int, list[tuple[Row, int | None]]] = {node: [] for node in free}
    departures: dict[int, list[tuple[Row, int | None]]] = {node: [] for node in free}
    for (row, end), node in nodes.items():
        if node in free:
            # A faulty direction is reported where the link is read.
            direction = Diagnostics().attempt(row.whole_number, "direction")
            other, inward = ("b", -1) if end == "a" else ("a", 1)
            link = row, nodes.get((row, other))
            arrivals[node] += [link] * (direction != -inward)
            departures[node] += [link] * (direction != inward)
    return {
        node
        for node in free
        if not any(
            first is not second and (start is None or start != end) and _go_together(first, second)
            for (first, start), (second, end) in product(arrivals[node], departures[node])
        )
    }


def _go_together(one: Row, other: Row) -> bool:
    """A plan builds one option of a project at most."""
    return one.text("project") != other.text("project") or one.text("option") == other.text(
        "option"
    )
