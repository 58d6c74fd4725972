"""A result's keys on who gains and who loses."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dndp_core.model.arrays import Flags
from dndp_core.results.solved_design import SolvedDesign
from dndp_core.results.zone_benefits import SLIGHT_CHANGE, ZoneBenefits


def zone_keys(benefits: ZoneBenefits) -> dict[str, Any]:
    groups = [
        {"field": group.field, "group": group.value}
        | _totals(benefits, np.isin(benefits.zone_id, group.zone_ids))
        for group in benefits.groups
    ]
    return {"who_gains": _overview(benefits), "group_benefits": groups}


def zone_warnings(solved: SolvedDesign) -> Iterator[str]:
    states = (*solved.before, *solved.after)
    is_open = not all(each.is_resolved and each.is_split for each in states)
    if is_open and (solved.problem.splits_sources or solved.city.network.capacities):
        yield (
            "Not all trips could be divided in proportion between equally cheap routes, so the "
            "benefits by zone and group are those of one equilibrium among several."
        )


def _overview(benefits: ZoneBenefits) -> dict[str, Any]:
    per_trip, worst = benefits.zone_benefit_per_trip, None
    if (per_trip < -SLIGHT_CHANGE).any():
        row = np.nanargmin(per_trip)
        worst = {"zone_id": benefits.zone_id[row], "benefit_per_trip": per_trip[row]}
    return _counts(benefits, benefits.has_zone) | {"worst_zone": worst}


def _totals(benefits: ZoneBenefits, rows: Flags) -> dict[str, Any]:
    weight, benefit = benefits.weight[rows], benefits.benefit[rows].sum()
    today, weighted_trips = weight @ benefits.minutes_before[rows], weight @ benefits.trips[rows]
    return {
        **_counts(benefits, rows & benefits.has_zone),
        "trips": benefits.trips[rows].sum(),
        "baseline_travel_time": today,
        "total_travel_time": weight @ benefits.minutes_after[rows],
        "benefit": benefit,
        "benefit_per_trip": benefit / weighted_trips if weighted_trips > 0.0 else None,
        "share_of_time_saved": benefit / today if today else None,
        **{name: values[rows].sum() for name, values in benefits.money.items()},
    }


def _counts(benefits: ZoneBenefits, rows: Flags) -> dict[str, Any]:
    per_trip, trips = benefits.zone_benefit_per_trip, benefits.trips[rows].sum()
    counts: dict[str, Any] = {"zones": len(np.unique(benefits.zone_id[rows]))}
    for name, sign in (("gaining", 1.0), ("losing", -1.0)):
        own = rows & (sign * per_trip > SLIGHT_CHANGE)
        counts[f"zones_{name}"] = len(np.unique(benefits.zone_id[own]))
        counts[f"share_of_trips_{name}"] = benefits.trips[own].sum() / trips if trips else None
    return counts
