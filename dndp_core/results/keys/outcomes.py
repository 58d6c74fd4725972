"""A result's lists of what the chosen plan changes: by scenario, by bus route and by limit."""

from typing import Any

import numpy as np

from dndp_core.assignment.transit.optimal_strategies import Rides
from dndp_core.model.arrays import Floats
from dndp_core.model.transit import Transit
from dndp_core.results.solved_design import SolvedDesign

ROUTE_COLUMNS: dict[str, type] = {
    "route": str,
    "name": str,
    "buses": int,
    "run_minutes_before": float,
    "run_minutes_after": float,
    "boardings_before": float,
    "boardings_after": float,
    "passenger_minutes_saved": float,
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

    def by_route(values: Floats) -> Floats:
        return np.bincount(transit.hop_route, values, len(transit.routes)).astype(np.float64)

    buses = np.array([route.buses for route in transit.routes])
    passengers = (before.hop_passengers + after.hop_passengers) / 2.0
    columns = {"passenger_minutes_saved": passengers * (before.hop_minutes - after.hop_minutes)}
    for when, rides in (("before", before), ("after", after)):
        share_of_buses = transit.hop_buses / buses[transit.hop_route]
        columns[f"run_minutes_{when}"] = share_of_buses * (rides.hop_minutes + transit.hop_dwell)
        columns[f"boardings_{when}"] = rides.hop_boardings
    totals = {name: by_route(columns[name]) for name in ROUTE_COLUMNS if name in columns}
    return [
        {"route": route.route, "name": route.name, "buses": route.buses}
        | {name: float(values[position]) for name, values in totals.items()}
        for position, route in enumerate(transit.routes)
    ]
