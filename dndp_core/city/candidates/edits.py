"""From a candidate's row to link edits, by its action."""

from functools import partial

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.bus_lanes import bus_lane_edit, lane_source
from dndp_core.city.candidates.directed_rows import DirectedRows
from dndp_core.city.candidates.link_finder import LinkFinder
from dndp_core.city.candidates.new_links import NewLinkReader
from dndp_core.city.candidates.row_values import RowValues
from dndp_core.city.network.link_records import access_for
from dndp_core.city.network.units import kilometres_per_length
from dndp_core.city.new_junctions.nodes import NewJunctions
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.bus_lanes import LANE_FROM, LANES
from dndp_core.model.errors import suggestion
from dndp_core.model.projects import Edit

ACTIONS = ("new", "change", "close", "bus_lane", "turn")


class EditReader:
    def __init__(
        self, base: BaseCase, junctions: NewJunctions, rows: list[Row], diagnostics: Diagnostics
    ) -> None:
        self.base, self._finder, self._values = base, LinkFinder(base.table), RowValues(base)
        self._length_field = base.table.default_fields["length"]
        self._directed = DirectedRows(base, diagnostics)
        self._new = NewLinkReader(base, junctions, self._directed, rows, diagnostics)
        self.new_links = self._new.links

    def edits(self, row: Row) -> list[Edit]:
        action = row.text("action").lower()
        if action not in ACTIONS:
            raise row.error(f"the action '{action}' is unknown", suggestion(action, ACTIONS))
        if action != "bus_lane" and row.text(LANE_FROM):
            cure = "Empty the cell, or add a 'bus_lane' row to the project."
            raise row.error(f"a '{action}' row cannot set {LANE_FROM}", cure)
        if action == "turn":
            # It has no link to edit until the junctions are expanded.
            return []
        if action == "new":
            return self._new.build(row)
        read = {"change": self._change, "close": self._close}.get(action, self._bus_lane)
        edits = [
            read(self._directed.toward(row, sense, link, partial(self._length, link)), link)
            for link, sense in self._finder.existing_links(row).items()
        ]
        if not any(edit.values for edit in edits):
            cure = "Give a new capacity, time, speed, modes, alpha or beta; lanes alone do nothing."
            raise row.error("the row changes nothing", cure)
        return [edit for edit in edits if edit.values]

    def usual_cost(self, row: Row) -> float | None:
        """Only bus lanes have one: by length."""
        if row.text("action").lower() != "bus_lane":
            return None
        study, lengths = (
            self.base.study,
            self.base.amounts(self._length_field, "a bus lane's cost"),
        )
        source = lane_source(row)
        if (price := study.keys.lanes.price_of(source)) is None:
            cure = f"Give one, or add '{source}_cost_per_km' to [lanes]."
            raise row.error(f"'{row.text('project')}' has no cost", cure)
        per_length = price * kilometres_per_length(study)
        return per_length * float(lengths[list(self._finder.existing_links(row))].sum()) or None

    def _length(self, link: int) -> float:
        return float(self.base.table.values(self._length_field, "a candidate's speed")[link])

    def _bus_lane(self, row: Row, link: int) -> Edit:
        return bus_lane_edit(self.base, row, link)

    def _change(self, row: Row, link: int) -> Edit:
        values = self._values.given(row, partial(self._length, link))
        if not values:
            return Edit(link, {})
        self._values.require_sound(row, self.base.links[link : link + 1], values)
        lanes = row.number("lanes")
        return Edit(link, values if lanes is None else values | {LANES: lanes})

    def _close(self, row: Row, link: int) -> Edit:
        modes = row.text("modes")
        if modes and self.base.links["access"][link] & ~access_for(self.base.study, modes):
            cure = "To ban some classes, use 'change' with the modes that remain."
            raise row.error(f"'close' shuts out all classes, but modes is only '{modes}'", cure)
        return Edit(link, {"access": 0})
