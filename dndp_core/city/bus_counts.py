"""How many buses drive on each road, for the operator's hours and costs."""

import numpy as np

from dndp_core.city.city import City
from dndp_core.model.arrays import Floats
from dndp_core.model.scenario import Scenario


def buses_by_road(city: City, scenario: Scenario) -> Floats | None:
    """Vehicles in the period. None if they are known in PCE only."""
    network, pce = city.network, city.study.keys.transit.bus_pce
    if transit := scenario.transit:
        runs = transit.leg_share * transit.schedule.hop_runs[transit.leg_hop]
        return np.bincount(transit.leg_link, runs, network.road_count).astype(np.float64)
    background = network.by_road(scenario.links["background"])
    return None if pce is None and background.any() else background / (pce or 1.0)
