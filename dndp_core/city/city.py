"""A city: the base case, with room in its network for every candidate."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.link_fields import road_and_lane_values
from dndp_core.city.candidates.new_links import NewLink
from dndp_core.city.candidates.projects import ReadProjects, read_projects
from dndp_core.city.geography import Geography
from dndp_core.city.hard_capacities import require_room_for_buses, with_hard_capacities
from dndp_core.city.network.link_records import made_harmless
from dndp_core.city.network.units import kilometres_per_length
from dndp_core.city.turns.network import with_turns
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Flags, Floats, Records
from dndp_core.model.bus_lanes import become_lane
from dndp_core.model.network import Network
from dndp_core.model.scenario import Scenario
from dndp_core.study.study_file import Study


@dataclass(frozen=True, eq=False)
class City:
    """Its links are the base case's, then the candidates' new ones, then any bus lanes and turns.

    The first two kinds are its roads.
    """

    base: BaseCase
    projects: ReadProjects
    network: Network
    scenarios: tuple[Scenario, ...]
    is_connector: Flags  # by road: so typed, or joining a blocked centroid to the network

    @property
    def study(self) -> Study:
        return self.base.study

    @property
    def table(self) -> LinkTable:
        return self.base.table

    @property
    def geography(self) -> Geography:
        return self.base.geography

    @property
    def new_links(self) -> list[NewLink]:
        return self.projects.new_links

    @property
    def existing_count(self) -> int:
        return len(self.base.links)

    @cached_property
    def link_names(self) -> list[str | None]:
        """By road."""
        return [*self.base.texts("name"), *(each.row.text("project") for each in self.new_links)]

    def kilometres(self, asked_by: str, diagnostics: Diagnostics) -> Floats:
        lengths = self.link_values(self.table.default_fields["length"], asked_by, diagnostics)
        return lengths * kilometres_per_length(self.study)

    def link_values(
        self, field: str, asked_by: str, diagnostics: Diagnostics, is_required: bool = False
    ) -> Floats:
        """A field on all links, as in `road_and_lane_values`."""
        given = field, asked_by, diagnostics, is_required
        values = road_and_lane_values(self.base, self.projects, *given)
        return np.pad(values, (0, self.network.link_count - len(values)))


def build_city(
    base: BaseCase, rows: list[Row], diagnostics: Diagnostics, will_solve: bool = True
) -> City:
    """Unless `will_solve`, no solver is loaded."""
    projects, solver = read_projects(base, rows, diagnostics), base.study.keys.solver
    network = _network(base, projects, diagnostics)
    is_connector = _connectors(base, network)
    network, projects = with_turns(base, network, projects, diagnostics)
    turn_links = network.links[network.turn_links]
    scenarios = tuple(
        replace(each, links=np.append(_all_links(each.links, projects), turn_links))
        for each in base.scenarios
    )
    if solver.capacitated:
        for scenario in scenarios:
            given = network, is_connector, scenario, projects.candidates
            require_room_for_buses(base, *given, diagnostics)
    if solver.capacitated and will_solve and not diagnostics.errors:
        network, scenarios = with_hard_capacities(
            network, scenarios, is_connector, solver.unserved_minutes
        )
    return City(base, projects, network, scenarios, is_connector)


def _network(base: BaseCase, projects: ReadProjects, diagnostics: Diagnostics) -> Network:
    table, new = base.table, projects.new_links
    rows, directions = table.directed
    new_ends = np.array([(n.a_node, n.b_node)[:: n.direction] for n in new], np.int64)
    ends = np.hstack([table.node_ids.searchsorted(table.ends), new_ends.reshape(-1, 2).T])
    every = np.append(np.arange(ends.shape[1]), projects.lane_roads)
    tail, head = np.ascontiguousarray(ends[:, every], np.uint32)
    return Network(
        node_ids=table.node_ids,
        passable=~base.is_blocked,
        tail=tail,
        head=head,
        link_ids=np.array([*table.link_id[rows], *(n.link_id for n in new)], np.int64)[every],
        directions=np.array([*directions, *(n.direction for n in new)], np.int64)[every],
        links=_all_links(base.links, projects),
        bias=_bias(base, projects, len(tail), diagnostics),
        lane_roads=projects.lane_roads,
    )


def _bias(
    base: BaseCase, projects: ReadProjects, link_count: int, diagnostics: Diagnostics
) -> Floats:
    """[class, link], in minutes."""
    classes = base.study.keys.classes
    bias = np.zeros((len(classes), link_count))
    for index, section in enumerate(classes):
        asked_by = f"the bias of class '{section.name}'"
        factors = {section.bias: 1.0} if section.bias else base.table.cost_factors
        for field, factor in factors.items():
            with diagnostics.gathering():
                values = road_and_lane_values(base, projects, field, asked_by, diagnostics)
                bias[index] += section.bias_factor * factor * values
    return bias


def _all_links(existing: Records, projects: ReadProjects) -> Records:
    lanes = existing[projects.lane_roads]
    become_lane(lanes, {})
    new = (each.record for each in projects.new_links)
    return made_harmless(np.concatenate([existing, *new, lanes]))


def _connectors(base: BaseCase, network: Network) -> Flags:
    is_typed = np.zeros(network.road_count, bool)
    is_typed[: len(base.links)] = [kind == "centroid_connector" for kind in base.texts("link_type")]
    joins_centroid = network.passable[network.tail] != network.passable[network.head]
    return is_typed | joins_centroid[: network.road_count]
