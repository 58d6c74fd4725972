"""How well today's flows fit the counts, as keys of a result."""

from itertools import pairwise
from math import inf
from typing import Any

from dndp_core.city.city import City
from dndp_core.model.arrays import Flags
from dndp_core.results.count_fit import GOOD_GEH, CountFit, percent_rmse, r_squared

# Counted vehicles an hour.
VOLUME_GROUPS = (0.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, inf)


def count_keys(city: City, fit: CountFit | None) -> dict[str, Any]:
    if fit is None:
        return {}
    counts, keys = fit.counts, city.study.keys
    groups = [
        {"at_least": low, "under": high, **_measures(fit, is_within)}
        for low, high in pairwise(VOLUME_GROUPS)
        if (is_within := (low <= fit.counted) & (fit.counted < high)).any()
    ]
    buses = "included" if counts.bus_pce else "left_out"
    return {
        "counts": {
            **_measures(fit, fit.counted >= 0.0),
            "r_squared": r_squared(fit.modelled, fit.counted),
            "volume_groups": groups,
            "left_out": counts.left_out,
            "hours": counts.hours,
            "scenario": city.scenarios[counts.scenario].name,
            "classes": [keys.classes[index].name for index in counts.classes],
            "buses": buses if fit.has_buses else None,
            "demand_scale": keys.solver.demand_scale,
        }
    }


def _measures(fit: CountFit, where: Flags) -> dict[str, Any]:
    modelled, counted = fit.modelled[where], fit.counted[where]
    return {
        "links": len(counted),
        "percent_rmse": percent_rmse(modelled, counted),
        "share_geh_under_5": float((fit.geh[where] < GOOD_GEH).mean()),
        "flow_over_count": modelled.sum() / counted.sum() if counted.any() else None,
    }
