"""A lane that was not chosen: who would gain and lose by it, and the ridership that it needs."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.design.evaluation.equilibria import TIE, Evaluation
from dndp_core.model.arrays import Floats
from dndp_core.model.projects import Choice
from dndp_core.results.keys.appraisal import present_values
from dndp_core.results.keys.operation import operation_keys
from dndp_core.results.solved_design import SolvedDesign

MISS_COLUMNS: dict[str, type] = {"project": str, "option": str, "cost": float}
MISS_COLUMNS |= dict.fromkeys(("passenger_minutes_saved", "road_minutes_lost", "benefit"), float)
MISS_COLUMNS |= dict.fromkeys(("benefit_error", "bus_hours_saved", "passengers"), float)
MISS_COLUMNS |= {"break_even_factor": float, "break_even_passengers": float, "breaks": str}


def miss_entry(
    solved: SolvedDesign, option: Choice, evaluation: Evaluation, traffic: Sequence[Traffic]
) -> dict[str, Any]:
    """`evaluation` and `traffic` are of the chosen plan with this lane added."""
    city, ranking, lane = solved.city, solved.ranking, solved.candidates.option(*option)
    weights = np.array([each.weight for each in city.scenarios])
    pairs = [
        (old, new.weighted_as(old.demand)) for old, new in zip(solved.after, traffic, strict=True)
    ]
    saved = np.array([old.passenger_user_time - new.passenger_user_time for old, new in pairs])
    lost = float(weights @ (saved + [new.user_time - old.user_time for old, new in pairs]))
    net, gain = net_and_gain(solved, solved.best, evaluation, saved)
    factor = break_even_factor(net, gain)
    passengers = max(float(each.passengers[lane.lane_roads].max()) for each in solved.after)
    before, after = (operation_keys(city, each)["bus_hours"] for each in (solved.after, traffic))
    broken = [rule.description for rule in ranking.constraints.broken_by(evaluation.plan)]
    broken += [solved.problem.limits[index].name for index in ranking.broken_limits(evaluation)]
    return {
        "project": solved.candidates.projects[option[0]].name,
        "option": lane.name or None,
        "cost": lane.cost,
        "passenger_minutes_saved": float(weights @ saved),
        "road_minutes_lost": lost,
        "benefit": float(weights @ saved) - lost,
        "benefit_error": solved.benefit_error(evaluation),
        "bus_hours_saved": None if before is None or after is None else before - after,
        "passengers": passengers,
        "break_even_factor": factor,
        "break_even_passengers": factor * passengers if passengers else inf,
        "breaks": broken,
    } | ({"npv": net} if solved.problem.seeks_npv else {})


def net_and_gain(
    solved: SolvedDesign, without: Evaluation, with_it: Evaluation, saved: Floats
) -> tuple[float, float]:
    """What a lane is worth, and the passengers' part of that: in money if plans are chosen so.

    `saved` is the passengers' minutes, by scenario.
    """
    # Less than this is the equilibria's rounding, which would give an absurd ridership.
    noise = TIE * np.array([each.transit_time for each in solved.after])
    saved = np.where(np.abs(saved) > noise, saved, 0.0)
    if aim := solved.problem.aim:
        old, new = (present_values(solved, each)["npv"] for each in (without, with_it))
        return new - old, aim.values.passenger_minute * float(aim.present_periods @ saved)
    weights = np.array([each.weight for each in solved.city.scenarios])
    return solved.benefit(with_it) - solved.benefit(without), float(weights @ saved)


def break_even_factor(net: float, gain: float) -> float:
    """On all bus trips alike. Passengers delay no one, so only their `gain` grows with it.

    Endless if they gain nothing, unless the lane pays without them.
    """
    if gain <= 0.0:
        return 0.0 if net > 0.0 else inf
    return max(1.0 - net / gain, 0.0)
