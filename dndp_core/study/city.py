"""A study with all its files read and checked."""

from pathlib import Path

import numpy as np

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.io import tntp
from dndp_core.io.aequilibrae_project import read_project
from dndp_core.io.candidate_table import Row, column_key, read_candidates, unused_columns
from dndp_core.io.link_table import LinkTable
from dndp_core.model.arrays import Floats, Records
from dndp_core.model.errors import InputError, listing
from dndp_core.model.network import Network
from dndp_core.model.scenario import Scenario
from dndp_core.study.demand import DemandReader
from dndp_core.study.edits import EditReader
from dndp_core.study.geography import Geography
from dndp_core.study.link_records import made_harmless, parameter_sources, read_links, require_sound
from dndp_core.study.projects import read_projects, tntp_rows
from dndp_core.study.schema import ScenarioSection
from dndp_core.study.study_file import Study

# Columns that describe a candidate, and that no one expects to steer a result.
_NOTE_COLUMNS = {"name", "note", "notes", "comment", "description", "fid", "id", "ogc_fid"}


class City:
    def __init__(self, study: Study, with_candidates: bool) -> None:
        self.study = study
        self.warnings: list[str] = []
        self.files: list[Path] = [study.path]
        self.table, rows = self._read_network(with_candidates)
        crs = None
        if with_candidates and study.keys.design.candidates:
            more_rows, crs = self._read_candidate_rows(study.keys.design.candidates)
            rows += more_rows
        self.geography = Geography(self.table, crs)
        self._old_links = read_links(study, self.table)
        require_sound(study, self.table, self._old_links)
        self._edit_reader = EditReader(study, self.table, self._old_links, self.geography, rows)
        self.projects = read_projects(rows, self._edit_reader)
        self.new_links = self._edit_reader.new_links
        self.network = self._network()
        self.intrazonal_trips = 0.0
        self.scenarios = self._scenarios()

    def link_values(self, field: str, asked_by: str, is_required: bool = False) -> Floats:
        """A field on all links; a new link's value is in the candidates' column of that name.

        Empty is zero, as in AequilibraE, except on new links if `is_required`.
        """
        old = np.nan_to_num(self.table.values(field, asked_by), nan=0.0, posinf=np.inf)
        rows, directions = self.table.directed
        for link in np.flatnonzero((old < 0.0) | (old == np.inf)):
            column = self.table.column_name(field, directions[link])
            place = f"link {self.table.link_id[rows[link]]}, field '{column}'"
            problem = f"the value is {old[link]:g}"
            raise InputError(self.table.path, place, problem, "Give a number from 0 up.")
        new = []
        for each in self.new_links:
            value = each.row.number(field)
            if value is None and field.lower() == self.table.default_fields["length"]:
                value = self._edit_reader.new_link_length(each.row, each.a_node, each.b_node)
            if (value is None and is_required) or (value or 0.0) < 0.0:
                cure = f"Give a number from 0 up in the column '{field}'."
                raise each.row.error(f"{asked_by} needs the new link's '{field}'", cure)
            new.append(value or 0.0)
        self._require_unchanged(field, old)
        return np.concatenate([old, new])

    def require_paths(self, scenario: Scenario, equilibrium: Equilibrium) -> None:
        if equilibrium.is_routable:
            return
        demand, ids = scenario.demand, self.network.node_ids
        pairs = equilibrium.unroutable_pairs()
        pairs = pairs[demand.vehicle_class[pairs] == demand.vehicle_class[pairs[0]]]
        ends = zip(ids[demand.origin[pairs]], ids[demand.destination[pairs]], strict=True)
        cure = "Check those zones' connectors, the links' directions and their modes."
        if not self.network.passable.all():
            cure += " If routes must pass through centroids, set block_centroid_flows = false."
        raise InputError(
            self.table.path,
            f"class '{demand.classes[demand.vehicle_class[pairs[0]]].name}'",
            f"{demand.trips[pairs].sum():,.6g} trips have no path, from zone "
            + listing(f"{origin} to {destination}" for origin, destination in ends),
            cure,
        )

    def _read_network(self, with_candidates: bool) -> tuple[LinkTable, list[Row]]:
        section = self.study.keys.network
        if section.project:
            table = read_project(self.study.file(section.project))
            self.files.append(table.path)
            return table, []
        path = self.study.file(section.tntp or "")
        nodes = self.study.file(section.nodes) if section.nodes else _node_file_beside(path)
        network = tntp.read_network(path, nodes, _checked_crs(self.study))
        self.files += [path, nodes] if nodes else [path]
        self.warnings += network.warnings
        if len(network.candidates) and not with_candidates:
            count = len(network.candidates)
            self.warnings.append(f"{path.name}: its {count} candidate links are left unbuilt.")
        return network.table, tntp_rows(network) if with_candidates else []

    def _read_candidate_rows(self, name: str) -> tuple[list[Row], str | None]:
        keys, design = self.study.keys, self.study.keys.design
        table = read_candidates(
            self.study.file(name), design.layer, design.encoding, design.decimal
        )
        self.files.append(table.path)
        fields = [
            *parameter_sources(self.study, self.table).values(),
            self.table.default_fields["length"],
            *(section.bias for section in keys.classes),
            *(limit.field for limit in design.limit),
            *(name for rule in design.rule for name in (rule.sum, *(rule.where or ()))),
        ]
        used = {column_key(field) for field in fields if isinstance(field, str)}
        if unused := unused_columns(table, used | _NOTE_COLUMNS):
            self.warnings.append(f"{table.path.name}: columns not used: {listing(unused, 30)}.")
        return list(table.rows), table.crs

    def _network(self) -> Network:
        table, new = self.table, self.new_links
        rows, directions = table.directed
        new_ends = np.array([(n.a_node, n.b_node)[:: n.direction] for n in new], np.int64)
        ends = np.hstack([table.node_ids.searchsorted(table.ends), new_ends.reshape(-1, 2).T])
        tail, head = np.ascontiguousarray(ends, np.uint32)
        bias = np.zeros((len(self.study.keys.classes), len(tail)))
        for index, section in enumerate(self.study.keys.classes):
            if section.bias:
                values = self.link_values(section.bias, f"the bias of class '{section.name}'")
                bias[index] = section.bias_factor * values
        return Network(
            node_ids=table.node_ids,
            passable=~self._blocked_nodes(),
            tail=tail,
            head=head,
            link_ids=np.array([*table.link_id[rows], *(n.link_id for n in new)], np.int64),
            directions=np.array([*directions, *(n.direction for n in new)], np.int64),
            links=self._with_new_links(self._old_links),
            bias=bias,
        )

    def _blocked_nodes(self) -> np.ndarray:
        asked = self.study.keys.network.block_centroid_flows
        if asked is None:
            return self.table.blockable
        return (self.table.blockable | self.table.is_zone) & asked

    def _with_new_links(self, old: Records) -> Records:
        return made_harmless(np.concatenate([old, *(each.record for each in self.new_links)]))

    def _scenarios(self) -> tuple[Scenario, ...]:
        keys, reader, scenarios = self.study.keys, DemandReader(self.study, self.table), []
        for index, section in enumerate(keys.scenario or [ScenarioSection(name="base")]):
            links = self._old_links.copy()
            for name in ("background", "passengers"):
                if field := getattr(section, name) or getattr(keys.transit, name):
                    links[name] = self.link_values(field, f"[transit] {name}")[: len(links)]
            require_sound(self.study, self.table, links)
            demand, intrazonal = reader.read(index, section)
            self.intrazonal_trips += section.weight * intrazonal
            if len(demand.trips) == 0:
                self.warnings.append(f"Scenario '{section.name}' has no trips between zones.")
            links = self._with_new_links(links)
            scenarios.append(
                Scenario(section.name, demand, links, section.weight, section.capacity_scale)
            )
        self.files += reader.files
        return tuple(scenarios)

    def _require_unchanged(self, field: str, old: Floats) -> None:
        """Only new links take such fields from the candidates."""
        for project, choice, option in self.projects.candidates.options():
            values = {old[edit.link] for edit in option.edits if edit.link < len(old)}
            for row in self.projects.rows[project, choice]:
                is_change = row.text("action").lower() == "change"
                if is_change and row.number(field) not in (None, *values):
                    cure = "Empty the cell, or close the link and add a new one in its place."
                    raise row.error(f"a 'change' cannot alter the field '{field}'", cure)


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
