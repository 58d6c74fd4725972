"""Fields that look as if they followed another country's or program's habits."""

from contextlib import suppress

import numpy as np

from dndp_core.city.checks.units import is_road
from dndp_core.city.city import City
from dndp_core.city.network.link_defaults import link_types
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import InputError
from dndp_core.model.links import is_limited

ONE_LANE = 550.0, 2400.0  # PCE an hour
# A road with more lanes than another of its type has at least so many times its capacity.
LEAST_GROWTH, LEAST_LINKS = 1.1, 5
MOST_MPH = 85.0


def warn_of_habits(city: City, diagnostics: Diagnostics) -> None:
    """Only where the study is silent: a key that is given is believed."""
    given = city.study.keys.network.model_fields_set
    with suppress(InputError):
        if "speed_unit" not in given:
            _check_miles(city, diagnostics)
        if "capacity_per_lane" not in given:
            _check_lanes(city, diagnostics)


def _check_miles(city: City, diagnostics: Diagnostics) -> None:
    """Limits in mph are often odd multiples of five, and those in km/h seldom are."""
    if not (field := city.study.keys.network.speed):
        return
    speeds = city.table.values(field, "a check")[is_road(city)]
    if len(speeds := speeds[speeds > 0.0]) == 0 or speeds.max() > MOST_MPH:
        return
    if np.mean(speeds % 5.0 == 0.0) > 0.9 and np.mean(speeds % 10.0 == 5.0) > 0.25:
        problem = "the speeds look like mph, but are taken as km/h"
        cure = 'Set speed_unit = "mph", or "km/h" if that is right.'
        diagnostics.warn(city.table.path, f"field '{field}'", problem, cure)


def _check_lanes(city: City, diagnostics: Diagnostics) -> None:
    """Wide roads with the capacity of a single lane, or with no more than narrow ones have."""
    base, field = city.base, city.study.keys.network.capacity
    capacity, lanes = base.links["capacity"], base.lane_counts
    is_known = is_road(city) & is_limited(base.links) & (lanes >= 1.0)
    for each in base.filled:
        is_known &= ~each.where
    is_wide = is_known & (lanes > 1.0)
    if not is_wide.any() or not ONE_LANE[0] <= np.median(capacity[is_wide]) <= ONE_LANE[1]:
        return
    types, growth = link_types(city.table), []
    for own in (is_known & (types == name) for name in np.unique(types[is_wide])):
        least = lanes[own].min()
        usual = np.median(capacity[own & (lanes == least)])
        growth += (capacity[own & (lanes > least)] / usual).tolist()
    is_even = len(growth) >= LEAST_LINKS and np.median(growth) < LEAST_GROWTH
    if is_even or np.median(capacity[is_wide] / lanes[is_wide]) < ONE_LANE[0]:
        problem = "the capacities look like those of one lane, but are taken as those of all lanes"
        cure = "Set capacity_per_lane = true, or false if that is right."
        diagnostics.warn(city.table.path, f"field '{field}'", problem, cure)
