"""Total times, in all and by class."""

from typing import Any

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City


def total_keys(city: City, traffic: list[Traffic]) -> dict[str, Any]:
    """The result's keys that describe one state of the network, weighted over the scenarios."""
    weights = np.array([scenario.weight for scenario in city.scenarios])
    trips = weights @ [each.demand.class_volume / each.demand.pce for each in traffic]
    minutes = weights @ [each.vehicles @ each.times for each in traffic]
    bias = weights @ [(each.vehicles * city.network.bias).sum(axis=1) for each in traffic]
    by_class = zip(city.study.keys.classes, trips, minutes, bias, strict=True)
    return {
        "total_travel_time": float(weights @ [each.total_time for each in traffic]),
        "road_travel_time": float(weights @ [each.road_time for each in traffic]),
        "transit_travel_time": float(weights @ [each.transit_time for each in traffic]),
        "classes": [
            {"name": section.name, "trips": count, "vehicle_minutes": time, "bias_minutes": paid}
            for section, count, time, paid in by_class
        ],
    }
