"""The layers of a bus-lane study: the lanes chosen, and the links that were screened."""

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.city.lanes.screening import Screening
from dndp_core.design.merit import lane_need
from dndp_core.design.worth import benefit_per_cost
from dndp_core.io.output.geopackage import Layer
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.projects import Plan, built
from dndp_core.results.layers.links import link_identity, link_lines, on_map


def priority_lanes(
    city: City, lines: Records | None, plan: Plan, before: Traffic, after: Traffic
) -> Layer:
    """What each chosen lane does for buses and cars, in the first scenario."""
    roads, projects, costs = _painted(city, plan)
    need = lane_need(before.links, before.flows.sum(axis=0))[roads]
    quicker = (before.bus_times - after.bus_times)[roads]
    # Passengers who are drawn to a lane gain half as much, on average, as those already there.
    gainers = (before.passengers + after.passengers)[roads] / 2.0
    measures: dict[str, Floats] = {
        "lanes": city.base.lanes[roads],
        "buses": before.links["background"][roads],
        "bus_time_before": before.bus_times[roads],
        "bus_time_after": after.bus_times[roads],
        "car_time_before": before.times[roads],
        "car_time_after": np.where(after.links["access"] != 0, after.times, np.nan)[roads],
        "passengers_before": before.passengers[roads],
        "passengers": after.passengers[roads],
        "passenger_minutes_saved": gainers * quicker,
        "cost": costs,
        "merit": np.array(list(map(benefit_per_cost, need, costs))),
    }
    columns = link_identity(city, roads) | {"project": (str, projects)}
    layer = Layer(columns | {name: (float, values) for name, values in measures.items()})
    return on_map(city, layer, None if lines is None else lines[roads], "LineString")


def screening_layer(city: City, screening: Screening) -> Layer:
    links, lines = screening.bus_links, link_lines(city)
    layer = Layer(link_identity(city, links) | screening.findings())
    return on_map(city, layer, None if lines is None else lines[links], "LineString")


def _painted(city: City, plan: Plan) -> tuple[Ints, list[str], Floats]:
    """The links with a lane, their projects, and those projects' costs shared out by length."""
    roads, projects, costs = [], [], []
    table, field = city.table, city.table.default_fields["length"]
    lengths = (
        city.base.amounts(field, "") if table.has_field(field) else np.ones(city.existing_count)
    )
    for index, choice in built(plan):
        project = city.projects.candidates.projects[index]
        option = project.options[choice - 1]
        shares = lengths[option.lane_roads].clip(1e-12)
        roads += option.lane_roads
        projects += [project.name] * len(shares)
        costs += (option.cost * shares / shares.sum()).tolist()
    return np.array(roads, np.int64), projects, np.array(costs)
