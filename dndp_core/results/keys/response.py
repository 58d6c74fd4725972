"""A result's keys where demand responds: trips gained, mode shares and vehicle-km."""

from typing import Any

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Floats
from dndp_core.results.solved_design import SolvedDesign


def response_keys(solved: SolvedDesign) -> dict[str, Any]:
    if solved.problem.response is None:
        return {}
    # A network whose lengths have no known unit has no vehicle-km, and needs none.
    faults = Diagnostics()
    kilometres = faults.attempt(solved.city.kilometres, "vehicle-km", faults)
    before, after = (
        _state(solved, each, None if faults.errors else kilometres)
        for each in (solved.before, solved.after)
    )
    bound = solved.problem.user_benefit(solved.answer.today.time, solved.ranking.lower_bound)
    tolerance = solved.settings.tolerance * solved.best.time
    return {
        "response": {
            **after,
            **{f"baseline_{name}": value for name, value in before.items()},
            "trips_gained": after["trips"] - before["trips"],
            "fixed_demand_benefit": solved.answer.fixed_demand_benefit,
            "passenger_user_benefit": gains_by_class(solved)[-1],
            "user_benefit_bound": bound,
            "user_benefit_tolerance": None if solved.problem.seeks_npv else tolerance,
        }
    }


def gains_by_class(solved: SolvedDesign) -> list[float]:
    """Each class's gain in consumer surplus, in vehicle-minutes, and last the passengers'."""
    gains = np.zeros(len(solved.before[0].flows) + 1)
    for scenario, *states in zip(solved.city.scenarios, solved.before, solved.after, strict=True):
        for sign, origins in zip((1.0, -1.0), (each.origins for each in states), strict=True):
            np.add.at(gains, origins.traveller_class, sign * scenario.weight * origins.user_minutes)
    return list(gains.tolist())


def _state(solved: SolvedDesign, state: list[Traffic], kilometres: Floats | None) -> dict[str, Any]:
    weights = np.array([each.weight for each in solved.city.scenarios])

    def total(values: list[Any]) -> Any:
        return None if any(each is None for each in values) else weights @ values

    by_class = total([each.demand.class_volume / each.demand.pce for each in state])
    passengers = total([each.rides.zone_trips.sum() if each.rides else None for each in state])
    bus_share = None
    if solved.problem.response and (shift := solved.problem.response.mode_shift):
        bus_share = passengers / (passengers + shift.occupancy * by_class[shift.vehicle_class] or 1)
    distances = dict.fromkeys(("vehicle_km", "passenger_km"))
    if kilometres is not None:
        roads = kilometres[: solved.city.network.road_count]
        distances["vehicle_km"] = total([each.vehicles.sum(axis=0) @ kilometres for each in state])
        distances["passenger_km"] = total([each.passengers @ roads for each in state])
    return {"trips": by_class.sum(), "passengers": passengers, "bus_share": bus_share, **distances}
