"""A study's network and demand, with room for its candidates."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from dndp_core.city.base_case import CityFiles
from dndp_core.city.candidates.edits import EditReader, NewLink
from dndp_core.city.candidates.projects import read_projects
from dndp_core.city.hard_capacities import require_room_for_buses, with_hard_capacities
from dndp_core.city.network.link_records import kilometres_per_length, made_harmless
from dndp_core.io.candidates.row import Row
from dndp_core.model.arrays import Flags, Floats, Records
from dndp_core.model.bus_lanes import become_lane
from dndp_core.model.network import Network


class City:
    def __init__(self, files: CityFiles, rows: list[Row], will_solve: bool = True) -> None:
        """Faults go to `files.diagnostics`. Unless `will_solve`, no solver is loaded."""
        self.files, self.study = files, files.study
        self.table, self.geography = files.table, files.geography
        self._edit_reader = EditReader(files, rows)
        self.projects = read_projects(rows, self._edit_reader, files)
        self.new_links = self._edit_reader.new_links
        self._lane_roads = np.array(list(self.projects.candidates.lanes_today), np.int64)
        self.network = self._network()
        self.scenarios = tuple(replace(s, links=self._all_links(s.links)) for s in files.scenarios)
        solver = self.study.keys.solver
        if solver.capacitated:
            candidates = self.projects.candidates
            for scenario in self.scenarios:
                require_room_for_buses(files, self.network, self.is_connector, scenario, candidates)
        if solver.capacitated and will_solve and not files.diagnostics.errors:
            self.network, self.scenarios = with_hard_capacities(
                self.network, self.scenarios, self.is_connector, solver.unserved_minutes
            )

    @cached_property
    def is_connector(self) -> Flags:
        """By road: so typed, or joining a blocked centroid to the network."""
        network, count = self.network, self.network.road_count
        kinds = self.files.texts("link_type") + [None] * len(self.new_links)
        is_typed = np.array([kind == "centroid_connector" for kind in kinds], bool)
        return is_typed | (network.passable[network.tail] != network.passable[network.head])[:count]

    @cached_property
    def link_names(self) -> list[str | None]:
        """By road."""
        return [*self.files.texts("name"), *(each.row.text("project") for each in self.new_links)]

    def kilometres(self, asked_by: str) -> Floats:
        lengths = self.link_values(self.table.default_fields["length"], asked_by)
        return lengths * kilometres_per_length(self.study)

    def link_values(self, field: str, asked_by: str, is_required: bool = False) -> Floats:
        """A field on all links; a new link's value is in the candidates' column of that name.

        Empty is zero, as in AequilibraE, except on new links if `is_required`.
        """
        values = self._road_and_lane_values(field, asked_by, is_required)
        return np.pad(values, (0, self.network.link_count - len(values)))

    def _road_and_lane_values(self, field: str, asked_by: str, is_required: bool) -> Floats:
        old = self.files.amounts(field, asked_by)
        new = np.zeros(len(self.new_links))
        for index, each in enumerate(self.new_links):
            with self.files.diagnostics.gathering():
                new[index] = self._new_value(each, field, asked_by, is_required)
        self._require_unchanged(field, old)
        return np.concatenate([old, new, old[self._lane_roads]])

    def _new_value(self, link: NewLink, field: str, asked_by: str, is_required: bool) -> float:
        value = link.row.number(field)
        if value is None and field.lower() == self.table.default_fields["length"]:
            value = self._edit_reader.new_link_length(link.row, link.a_node, link.b_node)
        if (value is None and is_required) or (value or 0.0) < 0.0:
            cure = f"Give a number from 0 up in the column '{field}'."
            raise link.row.error(f"{asked_by} needs the new link's '{field}'", cure)
        return value or 0.0

    def _network(self) -> Network:
        table, new = self.table, self.new_links
        rows, directions = table.directed
        new_ends = np.array([(n.a_node, n.b_node)[:: n.direction] for n in new], np.int64)
        ends = np.hstack([table.node_ids.searchsorted(table.ends), new_ends.reshape(-1, 2).T])
        every = np.append(np.arange(ends.shape[1]), self._lane_roads)
        tail, head = np.ascontiguousarray(ends[:, every], np.uint32)
        bias = np.zeros((len(self.study.keys.classes), len(tail)))
        for index, section in enumerate(self.study.keys.classes):
            asked_by = f"the bias of class '{section.name}'"
            factors = {section.bias: 1.0} if section.bias else table.cost_factors
            for field, factor in factors.items():
                with self.files.diagnostics.gathering():
                    values = self._road_and_lane_values(field, asked_by, False)
                    bias[index] += section.bias_factor * factor * values
        return Network(
            node_ids=table.node_ids,
            passable=~self.files.is_blocked,
            tail=tail,
            head=head,
            link_ids=np.array([*table.link_id[rows], *(n.link_id for n in new)], np.int64)[every],
            directions=np.array([*directions, *(n.direction for n in new)], np.int64)[every],
            links=self._all_links(self.files.links),
            bias=bias,
            lane_roads=self._lane_roads,
        )

    def _all_links(self, old: Records) -> Records:
        lanes = old[self._lane_roads]
        become_lane(lanes, {})
        return made_harmless(
            np.concatenate([old, *(each.record for each in self.new_links), lanes])
        )

    def _require_unchanged(self, field: str, old: Floats) -> None:
        """Only new links take such fields from the candidates."""
        for project, choice, option in self.projects.candidates.options():
            if (project, choice) in self.projects.faulty:
                continue
            values = {old[edit.link] for edit in option.edits if edit.link < len(old)}
            for row in self.projects.rows[project, choice]:
                is_change = row.text("action").lower() == "change"
                with self.files.diagnostics.gathering():
                    if is_change and row.number(field) not in (None, *values):
                        cure = "Empty the cell, or close the link and add a new one in its place."
                        raise row.error(f"a 'change' cannot alter the field '{field}'", cure)
