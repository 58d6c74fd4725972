"""What a run leaves out or fills in, as errors and warnings."""

from collections.abc import Iterator

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.checks.paths import Stranded
from dndp_core.city.city import City
from dndp_core.city.network.link_defaults import ALL_TYPES, Filled
from dndp_core.city.network.road_graph import RoadGraph
from dndp_core.io.diagnostics import MOST_PARTS, Diagnostics
from dndp_core.model.arrays import Flags, Ints
from dndp_core.model.errors import Feature, InputError, listing


def report_stranded(base: BaseCase, diagnostics: Diagnostics) -> None:
    """One problem for each class, with a part for each zone. The first scenario with any speaks."""
    is_allowed = base.study.keys.network.trips_without_path == "leave_out"
    by_class: dict[int, dict[int, Stranded]] = {}
    for each in base.stranded:
        by_class.setdefault(each.vehicle_class, {}).setdefault(each.zone, each)
    for zones in by_class.values():
        own = list(zones.values())
        parts = [_no_path(base, [each], []) for each in own] if len(own) <= MOST_PARTS else []
        error = _no_path(base, own, parts)
        if is_allowed:
            facts = error.file, error.place, error.problem, error.cure
            diagnostics.warn(*facts, error.feature, parts)
        else:
            diagnostics.add(error)


def _no_path(base: BaseCase, own: list[Stranded], parts: list[InputError]) -> InputError:
    keys, ids = base.study.keys, base.table.node_ids
    zones = [int(ids[each.zone]) for each in own]
    place = f"class '{keys.classes[own[0].vehicle_class].name}', zone {listing(zones)}"
    if len(base.scenarios) > 1:
        place += f", scenario {listing(dict.fromkeys(repr(each.scenario.name) for each in own))}"
    origin = ids[np.concatenate([each.origin for each in own])]
    end = ids[np.concatenate([each.destination for each in own])]
    pairs = listing(f"{a} to {b}" for a, b in zip(origin[:4], end[:4], strict=True))
    pairs += f" and {len(origin) - 4:,} more" * (len(origin) > 4)
    problem = f"{sum(each.trips.sum() for each in own):,.6g} trips have no path, from zone {pairs}"
    cure = "Check the zone's connectors, the links' directions and their modes."
    if base.turns.listed:
        cure += " Check the turns too" + ("." if base.turns.allows_u_turns else ", and u_turns.")
    if base.is_blocked.any():
        cure += " If routes must pass through centroids, set block_centroid_flows = false."
    if keys.network.trips_without_path == "leave_out":
        problem += ". They are left out, today and under every plan"
    else:
        cure += ' To run without these trips, set trips_without_path = "leave_out" in [network].'
    return InputError(base.table.path, place, problem, cure, Feature(node_ids=zones), parts)


def warn_of_uncredited_connections(city: City, diagnostics: Diagnostics) -> None:
    """A trip has no time today, so none is saved: counting it would punish its connection."""
    base, candidates = city.base, city.projects.candidates
    if not base.stranded or base.study.keys.network.trips_without_path != "leave_out":
        return
    cure = "Weigh that benefit yourself, or give those trips a slow link in today's network."
    openings = {
        (project, choice): opened
        for project, choice, option in candidates.options()
        if (opened := [(e.link, int(a)) for e in option.edits if (a := e.values.get("access"))])
    }
    if not _connects(city, [each for own in openings.values() for each in own]):
        return
    alone = [choice for choice, opened in openings.items() if _connects(city, opened)]
    for project, choice in alone:
        row = city.projects.rows[project, choice][0]
        label = candidates.projects[project].label(choice)
        problem = f"'{label}' would give left-out trips a path, and gets no credit for that"
        diagnostics.warn(row.file, row.place, problem, cure, row.feature)
    if not alone:
        problem = "several together would give left-out trips a path, and get no credit for that"
        diagnostics.warn(city.projects.rows[0, 1][0].file, "candidates", problem, cure)


def _connects(city: City, opened: list[tuple[int, int]]) -> bool:
    network, stranded = city.network, city.base.stranded
    access = network.links["access"].copy()
    for link, classes in opened:
        access[link] |= classes
    tail, head = (ends.astype(np.int64) for ends in (network.tail, network.head))
    graph = RoadGraph(tail, head, access, ~network.passable)
    for index in {each.vehicle_class for each in stranded}:
        own = [(s.origin, s.destination) for s in stranded if s.vehicle_class == index]
        ends: Ints = np.hstack(own)
        zones = np.unique(ends)
        if graph.joins(index, zones)[tuple(zones.searchsorted(ends))].any():
            return True
    return False


def warn_of_defaults(city: City, diagnostics: Diagnostics) -> None:
    table = city.table
    for each, where in used_defaults(city):
        ids = list(dict.fromkeys(table.link_id[table.directed[0][where]].tolist()))
        count = int(where.sum())
        diagnostics.warn(
            table.path,
            "all link types" if each.link_type == ALL_TYPES else f"link type '{each.link_type}'",
            f"the default {each.key} of {each.value:g} fills {count:,} empty "
            f"value{'s' * (count > 1)}, on link {listing(ids)}",
            "Give those links their own values if the default does not fit them.",
            Feature(link_ids=ids),
        )


def used_defaults(city: City) -> Iterator[tuple[Filled, Flags]]:
    """Those on links that a class or a passenger uses, or that a candidate edits."""
    base = city.base
    is_used = base.links["access"] != 0
    for scenario in base.scenarios:
        is_used |= scenario.links["passengers"] > 0.0
        is_used[scenario.transit.road_links if scenario.transit else []] = True
    edited = [e.link for _, _, option in city.projects.candidates.options() for e in option.edits]
    is_used[[link for link in edited if link < len(is_used)]] = True
    for each in base.filled:
        if (where := each.where & is_used).any():
            yield each, where
