"""A study's files, read and checked: today's network, its demand and its buses."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from dndp_core.city.checks.paths import Stranded, take_out_stranded
from dndp_core.city.demand import MatrixReader, demand_of
from dndp_core.city.geography import Geography
from dndp_core.city.network.link_reader import LinkReader
from dndp_core.city.network.link_records import parameter_sources
from dndp_core.city.network.network_file import read_network_file
from dndp_core.city.network.road_graph import RoadGraph
from dndp_core.city.transit.service import read_service
from dndp_core.io.candidates.row import Row, column_key
from dndp_core.io.candidates.table import read_candidates, unused_columns
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.errors import listing
from dndp_core.model.scenario import Scenario
from dndp_core.study.design_schema import DesignSection
from dndp_core.study.schema import ScenarioSection
from dndp_core.study.study_file import Study

# Columns that describe a candidate, and that no one expects to steer a result.
_NOTE_COLUMNS = {"name", "note", "notes", "comment", "description", "fid", "id", "ogc_fid"}


class CityFiles:
    """Arrays by link cover the directed links of the network's file.

    Raises InputError if that file cannot be read. Other faults go to `diagnostics`, and nothing may
    be solved while it holds an error.
    """

    def __init__(self, study: Study, diagnostics: Diagnostics | None = None) -> None:
        self.study, self.diagnostics = study, diagnostics or Diagnostics()
        self.table, self.tntp_rows, paths = read_network_file(study, self.diagnostics)
        self.paths: list[Path] = [study.path, *paths]
        self.geography = Geography(self.table)
        self.link_reader = LinkReader(study, self.table, self.diagnostics)
        self.links = self.link_reader.links
        self.intrazonal_trips, self.are_buses_known = 0.0, True
        self.stranded: list[Stranded] = []
        reader = MatrixReader(study, self.table, self.diagnostics)
        sections = enumerate(study.scenario_sections())
        self.scenarios = tuple(self._scenario(reader, *each) for each in sections)
        self.paths += reader.files

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.diagnostics.warning_texts()

    @cached_property
    def graph(self) -> RoadGraph:
        tail, head = self.table.node_ids.searchsorted(self.table.ends)
        return RoadGraph(tail, head, self.links["access"], self.is_blocked)

    @cached_property
    def lanes(self) -> Floats:
        """NaN where unknown."""
        field = self.study.keys.network.lanes
        if field is None and not self.table.has_field("lanes"):
            return np.full(len(self.links), np.nan)
        return self.table.values(field or "lanes", "[network] lanes")

    @cached_property
    def is_blocked(self) -> Flags:
        """By node: whether routes may not pass through it."""
        asked = self.study.keys.network.block_centroid_flows
        if asked is None:
            return self.table.blockable
        return (self.table.blockable | self.table.is_zone) & asked

    def texts(self, field: str) -> list[str | None]:
        """A field that the network need not have."""
        cells = self.table.columns.get(field)
        return [None if cells is None else cells[row] for row in self.table.directed[0]]

    def amounts(self, field: str, asked_by: str) -> Floats:
        """A field from 0 up. Empty is zero, as in AequilibraE."""
        values = np.nan_to_num(self.table.values(field, asked_by), nan=0.0, posinf=np.inf)
        if (is_bad := (values < 0.0) | (values == np.inf)).any():
            raise self.table.value_error(field, is_bad, "Give a number from 0 up.")
        return values

    def project_rows(self, are_wanted: bool) -> list[Row]:
        """The candidates of [design] and of a TNTP network, or none."""
        if are_wanted:
            return self.tntp_rows + self.candidate_rows(self.study.keys.design)
        if self.tntp_rows:
            problem = f"its {len(self.tntp_rows)} candidate links are left unbuilt"
            self.diagnostics.warn(self.table.path, "", problem)
        return []

    def candidate_rows(self, section: DesignSection) -> list[Row]:
        if section.candidates is None:
            return []
        keys, path = self.study.keys, self.study.file(section.candidates)
        rules = [*keys.design.rule, *keys.lanes.rule]
        fields = [
            *parameter_sources(self.study, self.table).values(),
            self.table.default_fields["length"],
            *self.table.cost_factors,
            *(each.bias for each in keys.classes),
            *(limit.field for limit in (*keys.design.limit, *keys.lanes.limit)),
            *(name for rule in rules for name in (rule.sum, *(rule.where or ()))),
        ]
        used = {column_key(field) for field in fields if isinstance(field, str)}
        hints = section.layer, section.encoding, section.decimal
        table = read_candidates(path, *hints, also_used=used, diagnostics=self.diagnostics)
        self.paths.append(path)
        if unused := unused_columns(table, used | _NOTE_COLUMNS):
            self.diagnostics.warn(path, "", f"columns not used: {listing(unused, 30)}")
        return [replace(row, crs=table.crs) for row in table.rows]

    def _scenario(self, reader: MatrixReader, index: int, section: ScenarioSection) -> Scenario:
        keys, diagnostics, transit = self.study.keys, self.diagnostics, None
        before, loads = diagnostics.fault_count, {}
        if keys.transit.timetable:
            with diagnostics.gathering():
                service = read_service(self.study, self.table, self.geography, section)
                loads["background"], transit = service.buses, service.transit
                self.paths += service.files
                for warning in service.warnings:
                    diagnostics.relay(warning, service.files)
        for name in ("background", "passengers"):
            if field := getattr(section, name) or getattr(keys.transit, name):
                with diagnostics.gathering():
                    loads[name] = self.amounts(field, f"[transit] {name}")
        self.are_buses_known &= diagnostics.fault_count == before
        is_ridden = loads.get("passengers", np.zeros(len(self.links))) > 0.0
        is_ridden[transit.road_links if transit else []] = True
        self.link_reader.require_sound(is_ridden)
        links = self.links.copy()
        for name, values in loads.items():
            links[name] = values
        tables = reader.class_trips(index, section)
        demand, intrazonal = demand_of(self.study, self.table, tables, section)
        self.intrazonal_trips += section.weight * intrazonal
        if len(demand.trips) == 0 and not diagnostics.errors:
            problem, cure = "there are no trips between zones", "Check its matrices and scale."
            diagnostics.warn(self.study.path, f"scenario '{section.name}'", problem, cure)
        demand, stranded = take_out_stranded(
            self.graph, demand, section, self.link_reader.unplaced_classes
        )
        self.stranded += stranded
        return Scenario(
            section.name, demand, links, section.weight, section.capacity_scale, transit
        )
