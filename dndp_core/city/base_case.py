"""The base case: today's network, its demand and its buses, without any candidate."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from dndp_core.city.bus_times.observations import Observations
from dndp_core.city.checks.paths import Stranded
from dndp_core.city.demand import Outside
from dndp_core.city.geography import Geography
from dndp_core.city.network.delay_types import DelayTypes
from dndp_core.city.network.link_defaults import Filled
from dndp_core.city.network.link_records import blocked_nodes
from dndp_core.city.network.road_graph import RoadGraph
from dndp_core.city.new_junctions.nodes import NewJunctions
from dndp_core.city.turns.junctions import Roads, expand_junctions
from dndp_core.city.turns.rules import TurnRules
from dndp_core.io.candidates.row import Row
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Flags, Floats, Records
from dndp_core.model.scenario import Scenario
from dndp_core.study.study_file import Study


@dataclass(frozen=True, eq=False)
class BaseCase:
    """Arrays by link cover the directed links of the network's file.

    A value that was reported as wrong has a stand-in here, so that reading could go on. Nothing may
    be solved while the diagnostics hold an error.
    """

    study: Study
    table: LinkTable
    geography: Geography
    links: Records  # without buses
    lane_counts: Floats  # NaN where they are unknown or unreadable
    has_stand_in: Flags
    filled: list[Filled]  # by the study's defaults
    unplaced_classes: set[int]  # whose mode is wrong, so their links are unknown
    tntp_rows: list[Row]  # the candidates that a TNTP network brings along
    paths: list[Path]  # of the files read
    turns: TurnRules = field(default_factory=TurnRules)
    scenarios: tuple[Scenario, ...] = ()
    stranded: list[Stranded] = field(default_factory=list)
    outside: list[Outside] = field(default_factory=list)
    intrazonal_trips: float = 0.0
    are_buses_known: bool = True
    observed: Observations | None = None  # bus times

    @cached_property
    def graph(self) -> RoadGraph:
        tail, head = self.table.node_ids.searchsorted(self.table.ends)
        return RoadGraph(tail, head, self.links["access"], self.is_blocked)

    @cached_property
    def graph_with_turns(self) -> RoadGraph:
        """Its links go on after the base case's, with those of the turns."""
        graph, is_zone, classes = self.graph, self.table.is_zone, len(self.study.keys.classes)
        if not self.turns.listed:
            return graph
        ends = graph.tail, graph.head
        roads = Roads(*ends, *ends, graph.access != 0, ~self.is_blocked, is_zone, classes)
        if (own := expand_junctions(roads, self.turns.listed, self.turns.allows_u_turns)) is None:
            return graph
        access = np.append(graph.access, own.turn_links["access"])
        return RoadGraph(own.tail, own.head, access, ~own.passable)

    @cached_property
    def lanes(self) -> Floats:
        """The number of lanes, or NaN where that is unknown. Raises InputError for text in them."""
        field = self.study.keys.network.lanes
        if field or self.table.has_field("lanes"):
            self.table.values(field or "lanes", "[network] lanes")
        return self.lane_counts

    @cached_property
    def delay_types(self) -> DelayTypes:
        return DelayTypes(self.study, self.table, self.lane_counts)

    @cached_property
    def is_blocked(self) -> Flags:
        """By node: whether routes may not pass through it."""
        return blocked_nodes(self.study, self.table)

    def with_places_of(self, junctions: NewJunctions) -> "BaseCase":
        """The same, with a geography that can draw and measure links to the new nodes."""
        points = [each.point for each in junctions.nodes]
        return replace(self, geography=self.geography.with_new_nodes(points)) if points else self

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

    def inputs_of(self, command: str) -> list[Path]:
        """All files that the command reads: these, its candidates, and any table of zones."""
        sections = map(self.study.section, sorted(self.study.sections_of(command)))
        candidates = [self.study.file(each.candidates) for each in sections if each.candidates]
        return [*self.paths, *candidates, *(self.study.zone_files() if command != "assign" else [])]
