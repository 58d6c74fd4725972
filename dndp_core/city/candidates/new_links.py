"""The links that candidates would build. They are in the network from the start, closed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.directed_rows import DirectedRows
from dndp_core.city.candidates.link_finder import direction_of
from dndp_core.city.candidates.row_values import RowValues
from dndp_core.city.network.units import kilometres_per_length
from dndp_core.city.new_junctions.nodes import NewJunctions
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Records
from dndp_core.model.errors import InputError
from dndp_core.model.projects import Edit


@dataclass(frozen=True, eq=False)
class NewLink:
    """One direction of a link that a candidate would build."""

    row: Row  # as `DirectedRows` gives it
    link_id: int
    direction: int
    a_node: int  # position among the nodes
    b_node: int
    record: Records  # of one link, closed


def new_link_length(base: BaseCase, row: Row, a_node: int, b_node: int) -> float:
    """In the unit of the network's lengths: as given, else along the line."""
    column = base.table.default_fields["length"]
    if (length := row.number(column)) is not None:
        return length
    kilometres = base.geography.kilometres(row, a_node, b_node)
    if kilometres is None:
        cure = f"Give it in a column '{column}', or draw one line in a layer with a CRS."
        raise row.error("the new link's length is needed", cure)
    return kilometres / kilometres_per_length(base.study)


class NewLinkReader:
    """Reads rows one by one into `links`, which are numbered after the network's."""

    def __init__(
        self,
        base: BaseCase,
        junctions: NewJunctions,
        directed: DirectedRows,
        rows: list[Row],
        diagnostics: Diagnostics,
    ) -> None:
        self._directed = directed
        self._base, self._junctions, self._values = base, junctions, RowValues(base)
        given_ids = [0]
        for row in rows:
            with diagnostics.gathering():
                given_ids.append(row.whole_number("link_id") or 0)
        self._last_id = max(int(base.table.link_id.max(initial=0)), *given_ids)
        self.links: list[NewLink] = []

    def build(self, row: Row) -> list[Edit]:
        """The edits that open the row's link, one for each of its directions."""
        a_node, b_node = self._ends(row)
        length = partial(new_link_length, self._base, row, a_node, b_node)
        directions = [each for each in (1, -1) if direction_of(row) in (0, each)]
        rows = [self._directed.toward(row, direction, None, length) for direction in directions]
        records = [self._record(own, length) for own in rows]
        link_id, edits = self._new_id(row), []
        for direction, own, (record, access) in zip(directions, rows, records, strict=True):
            edits.append(Edit(len(self._base.links) + len(self.links), {"access": access}))
            self.links.append(NewLink(own, link_id, direction, a_node, b_node, record))
        return edits

    def _record(self, row: Row, length: Callable[[], float]) -> tuple[Records, float]:
        """The closed link, and the classes that may use it once it is built."""
        base = self._base
        record = np.zeros(1, base.links.dtype)
        section = self._values.section(row)
        section.set_function(record)
        values = self._values.given(row, length)
        for name, source in section.sources.items():
            if name == "length" and str(source).lower() == base.table.default_fields["length"]:
                values[name] = length()
            elif name not in values:
                values[name] = self._values.default(row, name)
        access = values.pop("access", (1 << len(base.study.keys.classes)) - 1)
        if not access and not base.unplaced_classes:
            raise row.error("no class has any of the new link's modes", "Correct 'modes'.")
        for name, value in values.items():
            record[name] = value
        self._values.require_sound(row, record, {"access": access})
        return record, access

    def _ends(self, row: Row) -> tuple[int, int]:
        if isinstance(ends := self._junctions.ends[row], InputError):
            raise ends
        a_node, b_node = ends
        if a_node == b_node:
            raise row.error("the new link starts and ends at one node", "Correct its ends.")
        return a_node, b_node

    def _new_id(self, row: Row) -> int:
        link_id = row.whole_number("link_id")
        if link_id is None:
            self._last_id += 1
            return self._last_id
        if link_id in self._base.table.link_id:
            cure = "Leave link_id empty for a new link, or use the action 'change'."
            raise row.error(f"link {link_id} exists already", cure)
        return link_id
