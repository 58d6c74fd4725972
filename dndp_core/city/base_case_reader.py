"""Reading a study's network, matrices and timetable into a base case."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.bus_times.reader import read_observations
from dndp_core.city.checks.paths import Stranded, take_out_stranded
from dndp_core.city.demand import MatrixReader, Outside, demand_of, trips_outside
from dndp_core.city.geography import Geography
from dndp_core.city.network.link_reader import LinkReader
from dndp_core.city.network.network_file import read_network_file
from dndp_core.city.transit.service import read_service
from dndp_core.city.turns.rules import read_turn_rules
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Floats
from dndp_core.model.scenario import Scenario
from dndp_core.model.transit import Transit
from dndp_core.study.schema import ScenarioSection
from dndp_core.study.study_file import Study


def read_base_case(study: Study, diagnostics: Diagnostics) -> BaseCase:
    """Raises InputError if the network cannot be read. Other faults go to `diagnostics`."""
    table, tntp_rows, paths = read_network_file(study, diagnostics)
    links = LinkReader(study, table, diagnostics)
    turns = read_turn_rules(study, table, diagnostics)
    roads = BaseCase(
        study,
        table,
        Geography(table),
        links.links,
        links.lanes,
        links.has_stand_in,
        links.filled,
        links.unplaced_classes,
        tntp_rows,
        [study.path, *paths, *turns.paths],
        turns,
    )
    reader = _ScenarioReader(roads, links, diagnostics)
    scenarios = tuple(reader.read(*each) for each in enumerate(study.scenario_sections()))
    base = replace(
        roads,
        paths=[*roads.paths, *reader.timetable_paths, *reader.matrices.files],
        scenarios=scenarios,
        stranded=reader.stranded,
        outside=reader.outside,
        intrazonal_trips=reader.intrazonal_trips,
        are_buses_known=reader.are_buses_known,
    )
    observed = read_observations(base, diagnostics)
    return replace(base, observed=observed, paths=base.paths + observed.paths) if observed else base


class _ScenarioReader:
    """Reads scenarios one by one, and adds up what they leave out."""

    def __init__(self, roads: BaseCase, links: LinkReader, diagnostics: Diagnostics) -> None:
        self._roads, self._links, self._diagnostics = roads, links, diagnostics
        self._study = roads.study
        self.matrices = MatrixReader(roads.study, roads.table, diagnostics)
        self.timetable_paths: list[Path] = []
        self.stranded: list[Stranded] = []
        self.outside: list[Outside] = []
        self.intrazonal_trips, self.are_buses_known = 0.0, True

    def read(self, index: int, section: ScenarioSection) -> Scenario:
        roads, diagnostics = self._roads, self._diagnostics
        loads, transit = self._buses(section)
        is_ridden = loads.get("passengers", np.zeros(len(roads.links))) > 0.0
        is_ridden[transit.road_links if transit else []] = True
        if self._study.keys.transit.bus_pce:
            is_ridden |= loads.get("background", np.zeros(len(roads.links))) > 0.0
        self._links.require_sound(is_ridden)
        links = roads.links.copy()
        for name, values in loads.items():
            links[name] = values
        tables = self.matrices.class_trips(index, section)
        demand, intrazonal = demand_of(self._study, roads.table, tables, section)
        self.outside += trips_outside(self._study, tables, section)
        self.intrazonal_trips += section.weight * intrazonal
        if len(demand.trips) == 0 and not diagnostics.errors:
            problem, cure = "there are no trips between zones", "Check its matrices and scale."
            diagnostics.warn(self._study.path, f"scenario '{section.name}'", problem, cure)
        graph = roads.graph_with_turns
        demand, stranded = take_out_stranded(graph, demand, section, roads.unplaced_classes)
        self.stranded += stranded
        return Scenario(
            section.name, demand, links, section.weight, section.capacity_scale, transit
        )

    def _buses(self, section: ScenarioSection) -> tuple[dict[str, Floats], Transit | None]:
        """The links' `background` and `passengers`, and any passengers who choose their routes."""
        roads, diagnostics, keys = self._roads, self._diagnostics, self._study.keys.transit
        before, loads, transit = diagnostics.fault_count, {}, None
        if keys.timetable:
            with diagnostics.gathering():
                service = read_service(self._study, roads.table, roads.geography, section)
                loads["background"], transit = service.buses, service.transit
                self.timetable_paths += service.files
                diagnostics.take_warnings(service.notes)
                for warning in service.warnings:
                    diagnostics.relay(warning, service.files)
        for name in ("background", "passengers"):
            if field := getattr(section, name) or getattr(keys, name):
                with diagnostics.gathering():
                    loads[name] = roads.amounts(field, f"[transit] {name}")
        self.are_buses_known &= diagnostics.fault_count == before
        return loads, transit
