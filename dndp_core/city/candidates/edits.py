"""From a candidate's row to link edits, by its action."""

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.bus_lanes import bus_lane_edit
from dndp_core.city.candidates.link_finder import LinkFinder
from dndp_core.city.candidates.new_links import NewLinkReader
from dndp_core.city.candidates.row_values import RowValues
from dndp_core.city.network.link_records import access_for, kilometres_per_length
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.bus_lanes import LANES
from dndp_core.model.errors import suggestion
from dndp_core.model.projects import Edit

ACTIONS = ("new", "change", "close", "bus_lane")


class EditReader:
    def __init__(self, base: BaseCase, rows: list[Row], diagnostics: Diagnostics) -> None:
        self._base, self._finder, self._values = base, LinkFinder(base.table), RowValues(base)
        self._length_field = base.table.default_fields["length"]
        self._new = NewLinkReader(base, self._finder, rows, diagnostics)
        self.new_links = self._new.links

    def edits(self, row: Row) -> list[Edit]:
        action = row.text("action").lower()
        if action not in ACTIONS:
            raise row.error(f"the action '{action}' is unknown", suggestion(action, ACTIONS))
        if action == "new":
            return self._new.build(row)
        links = self._finder.existing_links(row)
        if action == "bus_lane":
            return [bus_lane_edit(self._base, row, link) for link in links]
        return [(self._close if action == "close" else self._change)(row, link) for link in links]

    def usual_cost(self, row: Row) -> float | None:
        """Only bus lanes have one: by length."""
        if row.text("action").lower() != "bus_lane":
            return None
        study, lengths = (
            self._base.study,
            self._base.amounts(self._length_field, "a bus lane's cost"),
        )
        per_length = study.keys.lanes.cost_per_km * kilometres_per_length(study)
        return per_length * float(lengths[self._finder.existing_links(row)].sum()) or None

    def _change(self, row: Row, link: int) -> Edit:
        def length() -> float:
            return float(self._base.table.values(self._length_field, "a candidate's speed")[link])

        values = self._values.given(row, length)
        if not values:
            cure = "Give a new capacity, time, speed, modes, alpha or beta; lanes alone do nothing."
            raise row.error("the row changes nothing", cure)
        self._values.require_sound(row, self._base.links[link : link + 1], values)
        lanes = row.number("lanes")
        return Edit(link, values if lanes is None else values | {LANES: lanes})

    def _close(self, row: Row, link: int) -> Edit:
        modes = row.text("modes")
        if modes and self._base.links["access"][link] & ~access_for(self._base.study, modes):
            cure = "To ban some classes, use 'change' with the modes that remain."
            raise row.error(f"'close' shuts out all classes, but modes is only '{modes}'", cure)
        return Edit(link, {"access": 0})
