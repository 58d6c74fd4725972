"""What hard capacities add to a result's keys: queues, saturated links and unserved trips."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.city.new_junctions.stretches import Stretches
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.links import is_limited

# A link is saturated from this share of its capacity up.
SATURATED = 1.0 - 1e-4


def queue_keys(city: City, traffic: list[Traffic]) -> dict[str, Any]:
    """Trips and minutes are weighted over the scenarios; the rest is the worst scenario's."""
    if not city.network.capacities:
        return {}
    weights = np.array([scenario.weight for scenario in city.scenarios])
    unserved = city.network.unserved_link
    minutes = float(city.network.links["free_time"][unserved])
    return {
        "max_volume_capacity": max(hard_loads(each).max(initial=0.0) for each in traffic),
        "saturated_links": max(len(saturated_links(city, each)) for each in traffic),
        "queue_time": weights @ [_queue_time(each) for each in traffic],
        "unserved_trips": weights @ [unserved_pairs(each)[1].sum() for each in traffic],
        "unserved_minutes": minutes,
        "unserved_time": weights
        @ [minutes * each.demand.weight_per_pce @ each.flows[:, unserved] for each in traffic],
    }


def overflow_warnings(city: City, traffic: list[Traffic]) -> Iterator[str]:
    """For the published rule, which need not keep to the capacities."""
    loads = np.max([hard_loads(each) for each in traffic], axis=0)
    if count := int((loads > 2.0 - SATURATED).sum()):
        yield (
            f"The published rule ended with {count:,} link{'s' * (count > 1)} over capacity, and "
            f"{city.network.describe_link(int(loads.argmax()))} by {loads.max() - 1.0:.2%}. "
            "Remove queue_update to keep to the capacities."
        )


def hard_loads(traffic: Traffic) -> Floats:
    """Volume over capacity, or zero where the capacity is not hard."""
    links = traffic.links
    volume = traffic.flows.sum(axis=0) + links["background"]
    return volume / links["capacity"] * (traffic.network.is_hard & is_limited(links))


def saturated_links(city: City, traffic: Traffic) -> Ints:
    """Of the pieces between two junctions in use, one stands for all."""
    full = np.flatnonzero((hard_loads(traffic) >= SATURATED) | (traffic.queues > 0.0))
    stretches = Stretches.of(city, traffic.links).of_road[city.network.road_of[full]]
    is_lane = full >= city.network.road_count
    return np.sort(full[np.unique(2 * stretches + is_lane, return_index=True)[1]])


def _queue_time(traffic: Traffic) -> float:
    """The part of the total travel time that is spent in queues."""
    by_road = traffic.bus_values(traffic.queues * (1.0 - traffic.links["bus_spared"]))
    vehicles = traffic.demand.weight_per_pce @ traffic.flows @ traffic.queues
    return float(vehicles + traffic.passengers @ by_road)


def unserved_pairs(traffic: Traffic) -> tuple[Ints, Floats]:
    return traffic.unserved or (np.zeros(0, np.int64), np.zeros(0))
