"""A result's lists of what the chosen plan changes: by scenario, by bus route and by limit."""

from typing import Any

import numpy as np

from dndp_core.assignment.transit.optimal_strategies import Rides
from dndp_core.model.arrays import Floats
from dndp_core.model.transit import Transit
from dndp_core.results.solved_design import SolvedDesign

ROUTE_MEASURES = "run_minutes", "boardings", "bus_hours", "buses_needed"
ROUTE_NAMES: dict[str, type] = {"route": str, "name": str, "buses": int}
ROUTE_COLUMNS = ROUTE_NAMES | {
    "run_minutes_before": float,
    "run_minutes_after": float,
    "boardings_before": float,
    "boardings_after": float,
    "passenger_minutes_saved": float,
    "bus_hours_before": float,
    "bus_hours_after": float,
    "buses_needed_before": float,
    "buses_needed_after": float,
}


def scenarios(solved: SolvedDesign) -> list[dict[str, Any]]:
    return [
        {
            "name": scenario.name,
            "weight": scenario.weight,
            "baseline_travel_time": before.total_time,
            "total_travel_time": after.total_time,
            "benefit": before.user_time - after.user_time,
        }
        for scenario, before, after in zip(
            solved.problem.scenarios, solved.before, solved.after, strict=True
        )
    ]


def limits(solved: SolvedDesign) -> list[dict[str, Any]]:
    outcomes = solved.ranking.caps, solved.answer.today.outcomes, solved.best.outcomes
    return [
        {"name": limit.name, "at_most": cap, "baseline": before, "value": after}
        for limit, cap, before, after in zip(solved.problem.limits, *outcomes, strict=True)
    ]


def routes(solved: SolvedDesign) -> list[dict[str, Any]]:
    states = zip(solved.city.scenarios, solved.before, solved.after, strict=True)
    return [
        {"scenario": scenario.name} | row
        for scenario, old, new in states
        if scenario.transit and old.rides and new.rides
        for row in route_rows(scenario.transit, old.rides, new.rides)
    ]


def route_rows(transit: Transit, before: Rides, after: Rides) -> list[dict[str, Any]]:
    """One row per route. Passengers who change route count half, as in the rule of a half."""
    passengers = (before.hop_passengers + after.hop_passengers) / 2.0
    by_hop = {
        f"{name}_{when}": values
        for when, rides in (("before", before), ("after", after))
        for name, values in _hop_measures(transit, rides).items()
    }
    by_hop["passenger_minutes_saved"] = passengers * (before.hop_minutes - after.hop_minutes)
    return _by_route(transit, {name: by_hop[name] for name in ROUTE_COLUMNS if name in by_hop})


def route_states(transit: Transit, rides: Rides) -> list[dict[str, Any]]:
    """One row per route, with nothing to compare."""
    return _by_route(transit, _hop_measures(transit, rides))


def _hop_measures(transit: Transit, rides: Rides) -> dict[str, Floats]:
    """Each adds up over a route's hops to one of `ROUTE_MEASURES`."""
    schedule, minutes = transit.schedule, rides.hop_minutes + transit.hop_dwell
    buses = np.array([route.buses for route in transit.routes])
    return {
        "run_minutes": minutes * transit.hop_buses / buses[transit.hop_route],
        "boardings": rides.hop_boardings,
        "bus_hours": schedule.hop_runs * minutes / 60.0,
        "buses_needed": minutes / schedule.hop_headway,
    }


def _by_route(transit: Transit, by_hop: dict[str, Floats]) -> list[dict[str, Any]]:
    count = len(transit.routes)
    totals = {name: np.bincount(transit.hop_route, own, count) for name, own in by_hop.items()}
    return [
        {"route": route.route, "name": route.name, "buses": route.buses}
        | {name: float(values[position]) for name, values in totals.items()}
        for position, route in enumerate(transit.routes)
    ]
