"""Resolving an equilibrium's ties where they matter, and measuring the ambiguity that is left."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from dndp_core.assignment.equilibrium import Equilibrium
from dndp_core.assignment.ties.resolution import Ties
from dndp_core.assignment.traffic import Traffic
from dndp_core.design.problem import LARGE_WORK
from dndp_core.design.stopping import StopSignal
from dndp_core.model.appraisal import UnitValues
from dndp_core.model.arrays import Floats
from dndp_core.model.rules import Limit

# A spread is rounding under this share of its value, or under so many times the gap.
NO_SPREAD, SPREAD_PER_GAP = 1e-7, 10.0


def outcome_in(limit: Limit, traffic: Traffic) -> float:
    """Of one scenario, without its weight."""
    if limit.zone_ids is not None:
        factors = np.append(limit.class_factors, limit.counts_passengers)
        return traffic.origins.minutes_from(limit.zone_ids, factors)
    by_link = traffic.times if limit.link_weights is None else limit.link_weights
    total = float(limit.class_factors @ traffic.vehicles @ by_link)
    return total + (traffic.transit_time if limit.counts_passengers else 0.0)


def judged_traffic(
    equilibrium: Equilibrium,
    limits: tuple[Limit, ...],
    check_clock: Callable[[], None],
    is_required: bool,
    is_shown: bool,
    final_gap: float = 0.0,
    values: UnitValues | None = None,
    link_charge: Callable[[Floats], float] = lambda _: 0.0,
) -> tuple[Traffic, list[float]]:
    """Its traffic, and how far its total time and each limit's outcome stay ambiguous.

    Ties are resolved if one of those or a sum in money by `values` depends on them, or if the flows
    are to be shown. If time runs out for traffic that `is_required`, a large network keeps its
    ties, and a small one finishes.
    """
    ties, demand = Ties(equilibrium, check_clock), equilibrium.assignment.demand
    sums = [(demand.weight_per_pce, True)]
    sums += [(each.class_factors / demand.pce, each.link_weights is None) for each in limits]
    # Flat links seldom change a sum, but to find that out takes longer than a rough solve.
    is_final = is_shown or equilibrium.gap <= final_gap
    go_by_split = [ties.can_change(*each, counts_flat_links=is_final) for each in sums]
    # A rough equilibrium takes longer to split than to solve, and its floor holds for any split.
    if equilibrium.gap <= final_gap:
        go_by_split[0] |= any(ties.can_change(*each, True) for each in _money_sums(values))
    for index, limit in enumerate(limits, start=1):
        go_by_split[index] |= limit.zone_ids is not None and ties.can_move_time(limit.class_factors)
    has_queues = equilibrium.assignment.has_queues
    if not (is_shown or has_queues or any(go_by_split)):
        return equilibrium.traffic(), [0.0] * len(sums)
    tries_others = is_final and any(go_by_split)
    known = None if is_shown and equilibrium.gap > final_gap else equilibrium.resolved
    try:
        traffic = known or ties.resolve(tries_others)
    except StopSignal:
        if not is_required:
            raise
        traffic = replace(equilibrium.traffic(), is_split=False)
        if equilibrium.assignment.work < LARGE_WORK:
            traffic = Ties(equilibrium, lambda: None).resolve(tries_others)
    equilibrium.resolved = traffic
    measures: list[Callable[[Traffic], float]] = [
        lambda each: each.total_time + link_charge(each.flows)
    ]
    measures += [partial(outcome_in, limit) for limit in limits]
    return traffic, [
        inf
        if (has_queues and not traffic.is_resolved) or (depends and not traffic.is_split)
        else _spread(traffic, measure, max(NO_SPREAD, SPREAD_PER_GAP * equilibrium.gap))
        for depends, measure in zip(go_by_split, measures, strict=True)
    ]


def _money_sums(values: UnitValues | None) -> list[tuple[Floats, bool]]:
    """As `Ties.can_change` takes them."""
    if values is None:
        return []
    on_links = [(values.likeness, False)] if values.go_by_link else []
    return [(values.vehicle_minute / values.pce, True), *on_links]


def _spread(traffic: Traffic, measure: Callable[[Traffic], float], least: float) -> float:
    others = [measure(each) for each in traffic.alternatives]
    own = measure(traffic) if others else 0.0
    spread = max((abs(each - own) for each in others), default=0.0)
    return spread if spread > least * own else 0.0
