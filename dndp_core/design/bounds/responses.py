"""What a cut needs where demand responds.

A trip's price takes the place of its cost in the pair's burden: whatever the number of trips, they
and the trips not made cost no less than that. Bus costs are taken at their floor.
"""

import numpy as np

from dndp_core.assignment.response.curves import DemandCurves
from dndp_core.assignment.response.growth import area_under_growth, ratio_to
from dndp_core.assignment.transit.optimal_strategies import assign_passengers
from dndp_core.design.bounds.transit_floor import least_bus_times
from dndp_core.design.problem import ScenarioModel
from dndp_core.model.arrays import Floats


def relaxed_curves(model: ScenarioModel, curves: DemandCurves) -> tuple[DemandCurves, float]:
    """The curves at the least bus costs, and what to add to the floor on the passengers' time."""
    transit, network = model.assignment.transit, model.assignment.network
    if elasticity := curves.response.ridership_elasticity:
        today, least = curves.bus_times, least_bus_times(model)[: network.road_count]
        areas = today * area_under_growth(ratio_to(least, today), elasticity)
        return curves, float(network.by_road(model.today["passengers"]) @ areas)
    if not (transit and curves.shared):
        return curves, 0.0
    minutes, shared = assign_passengers(transit, least_bus_times(model)).pair_minutes, curves.shared
    # The passengers of shared pairs are in those pairs' burdens.
    return curves.at_bus_costs(minutes), -float(shared.passengers @ minutes[shared.by_bus])


def priced_demand(
    curves: DemandCurves, weights: Floats, prices: Floats, lowest_prices: Floats
) -> tuple[Floats, float]:
    """The most PCE that each pair may have, and their burdens less what those would pay.

    `weights` are by class and for one PCE, as are the prices by pair. No plan's prices are under
    the lowest. A burden is concave, so it falls by no more than the most trips times a discount.
    """
    demand = curves.demand
    pce, weight = demand.pce[demand.vehicle_class], weights[demand.vehicle_class]

    def as_costs(values: Floats) -> Floats:
        return np.divide(values, weight, curves.costs.copy(), where=weight > 0.0)

    # The trips of a class without weight cost nothing, and may as well be none.
    most = np.where(weight > 0.0, pce * curves.trips(as_costs(lowest_prices)), 0.0)
    return most, float((weight * pce) @ curves.burdens(as_costs(prices)) - most @ prices)
