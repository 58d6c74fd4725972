"""From candidate rows to link edits."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dndp_core.city.base_case import CityFiles
from dndp_core.city.candidates.bus_lanes import paint
from dndp_core.city.candidates.link_finder import LinkFinder, direction_of
from dndp_core.city.network.link_records import (
    access_for,
    conical_beta,
    derives_beta,
    faults,
    kilometres_per_length,
    parameter_sources,
)
from dndp_core.io.candidates.row import Row
from dndp_core.model.arrays import Records
from dndp_core.model.bus_lanes import LANES
from dndp_core.model.errors import suggestion
from dndp_core.model.network import positions_of
from dndp_core.model.projects import Edit

ACTIONS = ("new", "change", "close", "bus_lane")
_COLUMN_OF = {"free_time": "time", "capacity": "capacity", "alpha": "alpha", "beta": "beta"}


@dataclass(frozen=True, eq=False)
class NewLink:
    """One direction of a link that a candidate would build."""

    row: Row
    link_id: int
    direction: int
    a_node: int  # position among the nodes
    b_node: int
    record: Records  # of one link, closed


class EditReader:
    """Reads rows one by one. New links are numbered after the network's, in `new_links`."""

    def __init__(self, files: CityFiles, rows: list[Row]) -> None:
        self._files, self._links, self._geography = files, files.links, files.geography
        self._study, self._table = study, table = files.study, files.table
        self._finder = LinkFinder(table)
        given_ids = [0]
        for row in rows:
            with files.diagnostics.gathering():
                given_ids.append(row.whole_number("link_id") or 0)
        self._last_id = max(int(table.link_id.max(initial=0)), *given_ids)
        self._columns = dict(_COLUMN_OF)
        if study.keys.network.delay.function == "akcelik":
            self._columns["beta"] = "tau"
        self.new_links: list[NewLink] = []

    def edits(self, row: Row) -> list[Edit]:
        action = row.text("action").lower()
        if action not in ACTIONS:
            raise row.error(f"the action '{action}' is unknown", suggestion(action, ACTIONS))
        if action == "new":
            return self._build(row)
        if action == "bus_lane":
            return [paint(self._files, row, link) for link in self._finder.existing_links(row)]
        edit = self._close if action == "close" else self._change
        return [edit(row, link) for link in self._finder.existing_links(row)]

    def usual_cost(self, row: Row) -> float | None:
        """Only bus lanes have one: by length."""
        if row.text("action").lower() != "bus_lane":
            return None
        lengths = self._files.amounts(self._table.default_fields["length"], "a bus lane's cost")
        per_length = self._study.keys.lanes.cost_per_km * kilometres_per_length(self._study)
        return per_length * float(lengths[self._finder.existing_links(row)].sum()) or None

    def new_link_length(self, row: Row, a_node: int, b_node: int) -> float:
        """In the unit of the network's lengths: as given, else along the line."""
        column = self._table.default_fields["length"]
        if (length := row.number(column)) is not None:
            return length
        kilometres = self._geography.kilometres(row, a_node, b_node)
        if kilometres is None:
            cure = f"Give it in a column '{column}', or draw one line in a layer with a CRS."
            raise row.error("the new link's length is needed", cure)
        return kilometres / kilometres_per_length(self._study)

    def _build(self, row: Row) -> list[Edit]:
        a_node, b_node = self._new_ends(row)
        record = np.zeros(1, self._links.dtype)
        record["function"] = self._links["function"][0]
        values = self._values(row, lambda: self.new_link_length(row, a_node, b_node))
        for name, source in parameter_sources(self._study, self._table).items():
            if name not in values:
                values[name] = self._default(row, name, source, a_node, b_node)
        access = values.pop("access", (1 << len(self._study.keys.classes)) - 1)
        if not access and not self._files.link_reader.unplaced_classes:
            raise row.error("no class has any of the new link's modes", "Correct 'modes'.")
        for name, value in values.items():
            record[name] = value
        self._require_sound(row, record, {"access": access})
        link_id, edits = self._new_id(row), []
        for direction in (1, -1):
            if direction_of(row) in (0, direction):
                edits.append(Edit(len(self._links) + len(self.new_links), {"access": access}))
                self.new_links.append(NewLink(row, link_id, direction, a_node, b_node, record))
        return edits

    def _new_ends(self, row: Row) -> tuple[int, int]:
        ids = self._finder.node_ids(row)
        if ids is None:
            a_node, b_node = self._geography.snapped_ends(row)
        else:
            a_node, b_node = positions_of(self._table.node_ids, np.array(ids)).tolist()
        if a_node == b_node:
            raise row.error("the new link starts and ends at one node", "Correct its ends.")
        return a_node, b_node

    def _new_id(self, row: Row) -> int:
        link_id = row.whole_number("link_id")
        if link_id is None:
            self._last_id += 1
            return self._last_id
        if link_id in self._table.link_id:
            cure = "Leave link_id empty for a new link, or use the action 'change'."
            raise row.error(f"link {link_id} exists already", cure)
        return link_id

    def _default(self, row: Row, name: str, source: float | str, a_node: int, b_node: int) -> float:
        """A new link's value where its usual column is empty."""
        if not isinstance(source, str):
            return source
        if (value := row.number(source)) is not None:
            return value
        if name == "length" and source.lower() == self._table.default_fields["length"]:
            return self.new_link_length(row, a_node, b_node)
        in_use = np.unique(self._links[name][self._links["access"] != 0])
        if name in ("alpha", "beta") and len(in_use) == 1:
            return float(in_use[0])
        column = self._columns.get(name, source)
        raise row.error(f"the new link has no {column}", f"Give it in the column '{column}'.")

    def _change(self, row: Row, link: int) -> Edit:
        def length() -> float:
            field = self._table.default_fields["length"]
            return float(self._table.values(field, "a candidate's speed")[link])

        values = self._values(row, length)
        if not values:
            cure = "Give a new capacity, time, speed, modes, alpha or beta; lanes alone do nothing."
            raise row.error("the row changes nothing", cure)
        record = self._links[link : link + 1]
        self._require_sound(row, record, values)
        lanes = row.number("lanes")
        return Edit(link, values if lanes is None else values | {LANES: lanes})

    def _close(self, row: Row, link: int) -> Edit:
        modes = row.text("modes")
        if modes and self._links["access"][link] & ~access_for(self._study, modes):
            cure = "To ban some classes, use 'change' with the modes that remain."
            raise row.error(f"'close' shuts out all classes, but modes is only '{modes}'", cure)
        return Edit(link, {"access": 0})

    def _values(self, row: Row, length: Callable[[], float]) -> dict[str, float]:
        given = {name: row.number(column) for name, column in self._columns.items()}
        speed = row.number("speed")
        # Where the usual column is empty, one named as the network's own field stands in.
        for name, source in parameter_sources(self._study, self._table).items():
            if name not in given or given[name] is not None or not isinstance(source, str):
                continue
            if name == "free_time" and speed is None and self._study.keys.network.speed:
                speed = row.number(source)
            elif name != "free_time" or speed is None:
                given[name] = row.number(source)
        values = {name: value for name, value in given.items() if value is not None}
        if "free_time" not in values and speed is not None:
            if speed <= 0.0:
                raise row.error(f"the speed is {speed:g}", "Give km/h above 0.")
            values["free_time"] = 60.0 * length() * kilometres_per_length(self._study) / speed
        if derives_beta(self._study) and "beta" not in values:
            alpha = values.get("alpha")
            if alpha is None and row.text("action").lower() == "new":
                source = parameter_sources(self._study, self._table)["alpha"]
                alpha = self._default(row, "alpha", source, -1, -1)
            if alpha is not None:
                values["beta"] = float(conical_beta(np.array(alpha)))
        if modes := row.text("modes"):
            values["access"] = access_for(self._study, modes)
        return values

    def _require_sound(self, row: Row, record: Records, values: dict[str, float]) -> None:
        edited = record.copy()
        for name, value in values.items():
            edited[name] = value
        if values.get("capacity", 1.0) <= 0.0:
            raise row.error("the capacity is not above 0", "Correct it, or use the action 'close'.")
        for fault in faults(edited):
            column, value = self._columns.get(fault.field, fault.field), edited[fault.field][0]
            shown = "empty" if np.isnan(value) else f"{value:g}"
            raise row.error(f"the link's {column} would be {shown}", f"Give {fault.demand}.")
