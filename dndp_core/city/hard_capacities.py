"""Turning a network's capacities into hard limits."""

from dataclasses import replace

import numpy as np

from dndp_core.assignment.capacitated.unserved import longest_drive, unserved_minutes
from dndp_core.city.base_case import BaseCase
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Flags, Records
from dndp_core.model.errors import Feature, InputError
from dndp_core.model.links import LINK, UNLIMITED_CAPACITY
from dndp_core.model.network import HardCapacities, Network
from dndp_core.model.projects import Candidates
from dndp_core.model.scenario import Scenario
from dndp_core.model.variants import list_variants


def with_hard_capacities(
    network: Network, scenarios: tuple[Scenario, ...], is_connector: Flags, minutes: float | None
) -> tuple[Network, tuple[Scenario, ...]]:
    """Adds the link that unserved trips take. It is a loop, so no other route can use it."""
    longest = max(longest_drive(network, each.demand) for each in scenarios)
    unserved = np.zeros(1, LINK)
    unserved["free_time"] = minutes or unserved_minutes(longest)
    unserved["capacity"], unserved["access"] = UNLIMITED_CAPACITY, (1 << len(network.bias)) - 1
    node = np.zeros(1, np.uint32)
    is_hard = np.append(_hard_links(network, is_connector), False)
    network = replace(
        network,
        tail=np.append(network.tail, node),
        head=np.append(network.head, node),
        link_ids=np.append(network.link_ids, 0),
        directions=np.append(network.directions, 1),
        links=np.append(network.links, unserved),
        bias=np.ascontiguousarray(np.pad(network.bias, ((0, 0), (0, 1)))),
        capacities=HardCapacities(is_hard, longest),
    )
    return network, tuple(replace(s, links=np.append(s.links, unserved)) for s in scenarios)


def _hard_links(network: Network, is_connector: Flags) -> Flags:
    is_turn = np.ones(network.turn_count, bool)
    return ~np.concatenate([is_connector, is_connector[network.lane_roads], is_turn])


def require_room_for_buses(
    base: BaseCase,
    network: Network,
    is_connector: Flags,
    scenario: Scenario,
    candidates: Candidates,
    diagnostics: Diagnostics,
) -> None:
    """No queue can keep a bus off its route."""
    is_hard, refused = _hard_links(network, is_connector), set[int]()

    def require(links: np.ndarray, records: Records, when: str, cure: str) -> None:
        records = scenario.scaled(records)
        is_over = is_hard[links] & (records["background"] > records["capacity"])
        for link, record in zip(links[is_over], records[is_over], strict=True):
            if network.road_of[link] in refused:
                continue
            refused.add(network.road_of[link])
            problem = (
                f"{when}its buses alone ({record['background']:,.6g} PCE) exceed "
                f"{'the lane' if link >= network.road_count else 'its capacity'} "
                f"({record['capacity']:,.6g} PCE)"
            )
            if len(base.scenarios) > 1:
                problem += f" in the scenario '{scenario.name}'"
            place, feature = network.describe_link(link), Feature(link_ids=[network.link_ids[link]])
            diagnostics.add(InputError(base.table.path, place, problem, cure, feature))

    cure = "Check that buses and capacities cover the same period, or run without hard capacities."
    require(np.arange(network.link_count), scenario.links, "", cure)
    variants = list_variants(network, scenario.links, candidates.at_sizes(candidates.nothing, {}))
    sites = np.repeat(variants.site_link, np.diff(variants.first_variant))
    cure = "Remove that candidate, or give it more capacity."
    require(sites, variants.records, "once a candidate is built on it, ", cure)
