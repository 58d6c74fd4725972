"""What the operator needs to run the buses: their hours, and how many are on the road at once."""

from collections.abc import Sequence
from typing import Any

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.bus_counts import buses_by_road
from dndp_core.city.city import City
from dndp_core.model.scenario import Scenario
from dndp_core.results.keys.outcomes import route_states
from dndp_core.results.solved_design import SolvedDesign


def operation_keys(city: City, traffic: Sequence[Traffic]) -> dict[str, float | None]:
    """Hours are weighted over the scenarios. The fleet must do for the busiest one."""
    hours, fleets = [], []
    for scenario, own in zip(city.scenarios, traffic, strict=True):
        if routes := _routes(scenario, own):
            hours.append(scenario.weight * sum(each["bus_hours"] for each in routes))
            fleets.append(sum(each["buses_needed"] for each in routes))
        elif (buses := buses_by_road(city, scenario)) is not None:
            hours.append(scenario.weight * float(buses @ own.bus_times) / 60.0)
    return {
        "bus_hours": (sum(hours) or None) if len(hours) == len(traffic) else None,
        "buses_needed": max(fleets) if len(fleets) == len(traffic) else None,
    }


def operation_change_keys(solved: SolvedDesign) -> dict[str, float | None]:
    today = operation_keys(solved.city, solved.before)
    baseline = {f"baseline_{key}": value for key, value in today.items()}
    return operation_keys(solved.city, solved.after) | baseline


def routes_today(city: City, traffic: Sequence[Traffic]) -> list[dict[str, Any]]:
    return [
        {"scenario": scenario.name} | row
        for scenario, own in zip(city.scenarios, traffic, strict=True)
        for row in _routes(scenario, own)
    ]


def _routes(scenario: Scenario, traffic: Traffic) -> list[dict[str, Any]]:
    transit, rides = scenario.transit, traffic.rides
    return route_states(transit, rides) if transit and rides else []
