"""The layers of a bus-lane study: the lanes chosen, and the links that were screened."""

from collections import defaultdict

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.city.lanes.screening import Screening
from dndp_core.design.merit import lane_need
from dndp_core.design.worth import benefit_per_cost
from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Floats
from dndp_core.model.bus_lanes import BUS_LANE, source_of
from dndp_core.model.projects import Plan, built
from dndp_core.results.layers.links import LinkMap


def priority_lanes(links: LinkMap, plan: Plan, before: Traffic, after: Traffic) -> Layer:
    """What each chosen lane does for buses and cars, in the first scenario."""
    city, stretches = links.city, links.stretches
    painted = _painted(links, plan)
    shown, costs = np.array([key for _, key in painted], np.int64), np.array([*painted.values()])
    first, count = stretches.first[shown], city.network.road_count

    def total(by_link: Floats) -> Floats:
        return stretches.total(by_link[:count])[shown]

    need = lane_need(before.links, before.flows.sum(axis=0))[first]
    # Passengers who are drawn to a lane gain half as much, on average, as those already there.
    gainers = (before.passengers + after.passengers) / 2.0
    measures: dict[str, Floats] = {
        "lanes": city.base.lanes[city.pieces.whole[first]],
        "buses": before.links["background"][first],
        "bus_time_before": total(before.bus_times),
        "bus_time_after": total(after.bus_times),
        "car_time_before": total(before.times),
        "car_time_after": total(np.where(after.links["access"] != 0, after.times, np.nan)),
        "passengers_before": stretches.mean(before.passengers)[shown],
        "passengers": stretches.mean(after.passengers)[shown],
        "passenger_minutes_saved": total(gainers * (before.bus_times - after.bus_times)),
        "cost": costs,
        "merit": np.array(list(map(benefit_per_cost, need, costs))),
    }
    columns = links.identity(shown) | {"project": (str, [name for name, _ in painted])}
    edits = (edit for own in built(plan) for edit in city.projects.candidates.option(*own).edits)
    sources = {edit.link: source_of(edit.values) for edit in edits if BUS_LANE in edit.values}
    columns["lane_from"] = str, [sources[road] for road in first.tolist()]
    return links.layer(columns | {name: (float, v) for name, v in measures.items()}, shown)


def screening_layer(city: City, screening: Screening) -> Layer:
    links, shown = LinkMap.of(city), screening.bus_links
    return links.layer(links.identity(shown) | screening.findings(), shown)


def _painted(links: LinkMap, plan: Plan) -> dict[tuple[str, int], float]:
    """By project and stretch that it gives a lane: the project's cost, shared out by length."""
    city, costs = links.city, defaultdict[tuple[str, int], float](float)
    table, field = city.table, city.table.default_fields["length"]
    lengths = (
        city.base.amounts(field, "") if table.has_field(field) else np.ones(city.existing_count)
    )
    lengths = city.pieces.amounts(np.pad(lengths.clip(1e-12), (0, len(city.new_links))))
    for index, choice in built(plan):
        project = city.projects.candidates.projects[index]
        option = project.options[choice - 1]
        shares = lengths[option.lane_roads]
        for road, share in zip(option.lane_roads, shares / shares.sum(), strict=True):
            costs[project.name, int(links.stretches.of_road[road])] += option.cost * share
    return costs
