"""A city: the base case, with room in its network for every candidate."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.bus_times.pivots import with_pivots
from dndp_core.city.candidates.link_fields import road_and_lane_values
from dndp_core.city.candidates.new_links import NewLink
from dndp_core.city.candidates.projects import ReadProjects, read_projects
from dndp_core.city.counts.reader import Counts
from dndp_core.city.geography import Geography
from dndp_core.city.hard_capacities import require_room_for_buses, with_hard_capacities
from dndp_core.city.network.link_records import made_harmless
from dndp_core.city.network.units import kilometres_per_length
from dndp_core.city.new_junctions.nodes import NewJunctions
from dndp_core.city.new_junctions.pieces import Pieces
from dndp_core.city.turns.network import with_turns
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.model.arrays import Flags, Floats, Ints, Records
from dndp_core.model.bus_lanes import become_lane
from dndp_core.model.network import Network
from dndp_core.model.scenario import Scenario
from dndp_core.study.study_file import Study


@dataclass(frozen=True, eq=False)
class City:
    """Its links are the base case's, the candidates' new ones, the further pieces of those that new
    junctions split, and then any bus lanes and turns. The first three kinds are its roads.
    """

    base: BaseCase
    projects: ReadProjects
    network: Network
    scenarios: tuple[Scenario, ...]
    is_connector: Flags  # by road: so typed, or joining a blocked centroid to the network
    counts: Counts | None = None  # once the city has been inspected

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
    def new_roads(self) -> Ints:
        """The numbers of the `new_links`."""
        return self.existing_count + np.arange(len(self.new_links))

    @property
    def junctions(self) -> NewJunctions:
        return self.projects.junctions

    @property
    def pieces(self) -> Pieces:
        return self.projects.pieces

    @cached_property
    def free_minutes(self) -> Floats:
        """By link of the base case, whole."""
        return made_harmless(self.base.links)["free_time"].copy()

    @property
    def existing_count(self) -> int:
        return len(self.base.links)

    @cached_property
    def link_names(self) -> list[str | None]:
        """By road."""
        names = [*self.base.texts("name"), *(each.row.text("project") for each in self.new_links)]
        return [names[link] for link in self.pieces.whole.tolist()]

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

    def link_rates(self, field: str, asked_by: str, diagnostics: Diagnostics) -> Floats:
        """A field by km, which each piece of a link has whole. New links must have it."""
        values = self.link_values(field, asked_by, diagnostics, is_required=True)
        shares = np.pad(self.pieces.share, (0, len(values) - len(self.pieces.share)), "edge")
        return values / shares[self.network.road_of]


def build_city(
    base: BaseCase, rows: list[Row], diagnostics: Diagnostics, will_solve: bool = True
) -> City:
    """Unless `will_solve`, no solver is loaded."""
    projects, solver = read_projects(base, rows, diagnostics), base.study.keys.solver
    base = base.with_places_of(projects.junctions)
    network = _network(base, projects, diagnostics)
    is_connector = _connectors(base, network, projects.pieces)
    network, projects = with_turns(base, network, projects, diagnostics)
    turn_links = network.links[network.turn_links]
    scenarios = tuple(
        replace(
            each,
            links=np.append(_all_links(each.links, projects), turn_links),
            transit=projects.pieces.transit(each.transit, spreads_evenly=solver.capacitated),
        )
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
    scenarios = with_pivots(scenarios, base.observed, network, projects)
    return City(base, projects, network, scenarios, is_connector)


def _network(base: BaseCase, projects: ReadProjects, diagnostics: Diagnostics) -> Network:
    table, new, pieces = base.table, projects.new_links, projects.pieces
    rows, directions = table.directed
    roads = np.append(np.arange(len(pieces.whole)), projects.lane_roads)
    tail, head, whole = pieces.tail[roads], pieces.head[roads], pieces.whole[roads]
    return Network(
        node_ids=projects.junctions.node_ids,
        passable=~np.pad(base.is_blocked, (0, len(projects.junctions.nodes))),
        tail=tail.astype(np.uint32),
        head=head.astype(np.uint32),
        link_ids=np.array([*table.link_id[rows], *(n.link_id for n in new)], np.int64)[whole],
        directions=np.array([*directions, *(n.direction for n in new)], np.int64)[whole],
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
    new = (each.record for each in projects.new_links)
    roads = projects.pieces.records(np.concatenate([existing, *new]))
    lanes = roads[projects.lane_roads]
    become_lane(lanes, {})
    return made_harmless(np.append(roads, lanes))


def _connectors(base: BaseCase, network: Network, pieces: Pieces) -> Flags:
    is_typed = np.zeros(network.road_count, bool)
    is_typed[: len(base.links)] = [kind == "centroid_connector" for kind in base.texts("link_type")]
    return is_typed | (network.passable[pieces.tail] != network.passable[pieces.head])
