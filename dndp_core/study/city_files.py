"""A study's files, read and checked: today's network, its demand and its buses."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from dndp_core.io import tntp
from dndp_core.io.aequilibrae_project import read_project
from dndp_core.io.candidate_table import Row, column_key, read_candidates, unused_columns
from dndp_core.io.link_table import LinkTable
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.errors import InputError, listing
from dndp_core.model.scenario import Scenario
from dndp_core.study.demand import DemandReader
from dndp_core.study.geography import Geography
from dndp_core.study.link_records import parameter_sources, read_links, require_sound
from dndp_core.study.schema import DesignSection, ScenarioSection
from dndp_core.study.study_file import Study
from dndp_core.study.transit import read_service

# Columns that describe a candidate, and that no one expects to steer a result.
_NOTE_COLUMNS = {"name", "note", "notes", "comment", "description", "fid", "id", "ogc_fid"}


class CityFiles:
    """Arrays by link cover the directed links of the network's file."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.warnings: list[str] = []
        self.paths: list[Path] = [study.path]
        self.table, self._tntp_rows = self._read_network()
        self.geography = Geography(self.table)
        self.links = read_links(study, self.table)
        require_sound(study, self.table, self.links)
        self.intrazonal_trips = 0.0
        reader = DemandReader(study, self.table)
        sections = study.keys.scenario or [ScenarioSection(name="base")]
        self.scenarios = tuple(self._scenario(reader, *each) for each in enumerate(sections))
        self.paths += reader.files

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
        rows, directions = self.table.directed
        for link in np.flatnonzero((values < 0.0) | (values == np.inf)):
            column = self.table.column_name(field, directions[link])
            place = f"link {self.table.link_id[rows[link]]}, field '{column}'"
            problem = f"the value is {values[link]:g}"
            raise InputError(self.table.path, place, problem, "Give a number from 0 up.")
        return values

    def project_rows(self, are_wanted: bool) -> list[Row]:
        """The candidates of [design] and of a TNTP network, or none."""
        if are_wanted:
            return self._tntp_rows + self.candidate_rows(self.study.keys.design)
        if self._tntp_rows:
            name, count = self.table.path.name, len(self._tntp_rows)
            self.warnings.append(f"{name}: its {count} candidate links are left unbuilt.")
        return []

    def candidate_rows(self, section: DesignSection) -> list[Row]:
        if section.candidates is None:
            return []
        keys, path = self.study.keys, self.study.file(section.candidates)
        table = read_candidates(path, section.layer, section.encoding, section.decimal)
        self.paths.append(path)
        rules = [*keys.design.rule, *keys.lanes.rule]
        fields = [
            *parameter_sources(self.study, self.table).values(),
            self.table.default_fields["length"],
            *(each.bias for each in keys.classes),
            *(limit.field for limit in (*keys.design.limit, *keys.lanes.limit)),
            *(name for rule in rules for name in (rule.sum, *(rule.where or ()))),
        ]
        used = {column_key(field) for field in fields if isinstance(field, str)}
        if unused := unused_columns(table, used | _NOTE_COLUMNS):
            self.warnings.append(f"{path.name}: columns not used: {listing(unused, 30)}.")
        return [replace(row, crs=table.crs) for row in table.rows]

    def _read_network(self) -> tuple[LinkTable, list[Row]]:
        section = self.study.keys.network
        if section.project:
            table = read_project(self.study.file(section.project))
            self.paths.append(table.path)
            return table, []
        path = self.study.file(section.tntp or "")
        nodes = self.study.file(section.nodes) if section.nodes else _node_file_beside(path)
        network = tntp.read_network(path, nodes, _checked_crs(self.study))
        self.paths += [path, nodes] if nodes else [path]
        self.warnings += network.warnings
        return network.table, _tntp_rows(network)

    def _scenario(self, reader: DemandReader, index: int, section: ScenarioSection) -> Scenario:
        keys, links, transit = self.study.keys, self.links.copy(), None
        if keys.transit.timetable:
            service = read_service(self.study, self.table, self.geography, section)
            links["background"], transit = service.buses, service.transit
            self.warnings += [each for each in service.warnings if each not in self.warnings]
            self.paths += service.files
        for name in ("background", "passengers"):
            if field := getattr(section, name) or getattr(keys.transit, name):
                links[name] = self.amounts(field, f"[transit] {name}")
        ridden = links.copy()
        ridden["passengers"][transit.road_links if transit else []] = 1.0
        require_sound(self.study, self.table, ridden)
        demand, intrazonal = reader.read(index, section)
        self.intrazonal_trips += section.weight * intrazonal
        if len(demand.trips) == 0:
            self.warnings.append(f"Scenario '{section.name}' has no trips between zones.")
        return Scenario(
            section.name, demand, links, section.weight, section.capacity_scale, transit
        )


def _tntp_rows(network: tntp.TntpNetwork) -> list[Row]:
    """Each candidate link is a project of its own, named after its nodes."""
    rows, seen = [], Counter[str]()
    for line, values in zip(network.candidate_lines, network.candidates.tolist(), strict=True):
        cells = dict(zip(("a_node", "b_node", *tntp.COLUMNS, "cost"), values, strict=True))
        name = f"{cells['a_node']:.0f}-{cells['b_node']:.0f}"
        seen[name] += 1
        cells |= {"project": name if seen[name] == 1 else f"{name} ({seen[name]})"}
        # The format's speed limit has no fixed unit, so it must not pass for km/h.
        cells |= {"action": "new", "direction": 1, "speed": None}
        rows.append(Row(network.table.path, f"line {line}", cells))
    return rows


def _node_file_beside(network: Path) -> Path | None:
    """Published networks come as NAME_net.tntp and NAME_node.tntp."""
    path = network.with_name(network.name.replace("_net.", "_node."))
    return path if path != network and path.is_file() else None


def _checked_crs(study: Study) -> str | None:
    crs = study.keys.network.crs
    if crs is not None:
        import pyproj

        try:
            pyproj.CRS(crs)
        except pyproj.exceptions.CRSError:
            cure = 'Give a code such as "EPSG:4326".'
            raise study.error(("network", "crs"), f"'{crs}' is unknown", cure) from None
    return crs
