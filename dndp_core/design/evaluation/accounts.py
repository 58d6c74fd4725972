"""What a plan's traffic costs in money. Other values can then be tried without solving again."""

from collections.abc import Sequence

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.design.problem import DesignProblem
from dndp_core.model.appraisal import DISTANCE_KINDS, Accounts, UnitValues
from dndp_core.model.demand import Demand


def accounts_of(problem: DesignProblem, traffics: Sequence[Traffic]) -> tuple[Accounts, ...]:
    """By scenario. Empty unless the problem is appraised."""
    if (appraisal := problem.appraisal) is None:
        return ()
    return tuple(
        _accounts(appraisal.values, scenario.demand, traffic)._replace(
            bus_operation=appraisal.operating_cost(index, traffic.bus_times)
        )
        for index, (scenario, traffic) in enumerate(zip(problem.scenarios, traffics, strict=True))
    )


def responding_minutes(problem: DesignProblem, traffics: Sequence[Traffic]) -> tuple[float, ...]:
    """As `Evaluation.minutes`."""
    if problem.response is None:
        return ()
    totals = np.zeros(2)
    for scenario, traffic in zip(problem.scenarios, traffics, strict=True):
        own = traffic.weighted_as(scenario.demand) if problem.seeks_npv else traffic
        totals += scenario.weight * np.array([own.total_time, own.user_time])
    return tuple(totals.tolist())


def _accounts(values: UnitValues, demand: Demand, traffic: Traffic) -> Accounts:
    """`demand` has the study's own weights, which the traffic's may not."""
    minutes, transit_time = traffic.vehicles @ traffic.times, traffic.transit_time
    by_link = (*(values.kinds[kind] for kind in DISTANCE_KINDS), values.tolls)
    return Accounts(
        float((demand.weight_per_pce * demand.pce) @ minutes) + transit_time,
        float(values.vehicle_minute @ (minutes + traffic.surplus_minutes[:-1])),
        values.passenger_minute * (transit_time + float(traffic.surplus_minutes[-1])),
        *(float(np.vdot(each, traffic.vehicles)) for each in by_link),
    )
