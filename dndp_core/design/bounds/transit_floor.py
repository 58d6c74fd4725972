"""A bound on the time of passengers who choose their routes, under every plan."""

import numpy as np

from dndp_core.assignment.transit.optimal_strategies import assign_passengers
from dndp_core.design.problem import ScenarioModel
from dndp_core.model.arrays import Floats
from dndp_core.model.bus_times import bus_minutes
from dndp_core.model.delay import link_times


def transit_floor(model: ScenarioModel) -> float:
    """Their time if each bus had its road to itself, in the best state that a plan can give it.

    Optimal strategies never take longer when a bus gets quicker.
    """
    transit = model.assignment.transit
    return assign_passengers(transit, least_bus_times(model)).minutes if transit else 0.0


def passengers_only_floor(model: ScenarioModel) -> float:
    """The same for fixed passengers of any kind, where only their time counts; otherwise zero.

    Cuts are far lower then, because drivers whose time is worth nothing can be sent anywhere.
    """
    if model.curves or model.assignment.demand.weight_per_pce.any():
        return 0.0
    if model.assignment.transit:
        return transit_floor(model)
    return float(model.today["passengers"] @ least_bus_times(model))


def least_bus_times(model: ScenarioModel) -> Floats:
    network, variants = model.assignment.network, model.variants
    least = bus_minutes(model.today, link_times(model.today, np.zeros(network.link_count)))
    roads = np.repeat(network.road_of[variants.site_link], np.diff(variants.first_variant))
    has_buses = variants.records["background"] > 0.0
    times = bus_minutes(variants.records, link_times(variants.records, np.zeros(len(roads))))
    np.minimum.at(least, roads[has_buses], times[has_buses])
    # Buses that load no road still ride on it, and never leave it for a lane.
    has_no_load = model.today["background"][roads] == 0.0
    np.minimum.at(least, roads[has_no_load], times[has_no_load])
    return least
