"""Numbers that can be solved with, but look as if they were in another unit or period."""

from contextlib import suppress

import numpy as np

from dndp_core.city.city import City
from dndp_core.city.network.link_records import parameter_sources
from dndp_core.city.network.units import kilometres_per_length
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.delay import BPR2
from dndp_core.model.errors import Feature, InputError, listing
from dndp_core.model.links import is_limited
from dndp_core.model.scenario import Scenario

# Seconds or hours for minutes move a speed sixty-fold, far outside these.
PLAUSIBLE_KMH = 3.0, 200.0
PLAUSIBLE_TRIP_MINUTES = 0.5, 300.0
# With everyone on the quickest route, which crowds roads more than an equilibrium does.
PLAUSIBLE_LOAD = 0.02, 4.0
# Below this BPR alpha, a capacity is only a scale, as in files that set every one to 1.
_LEAST_ALPHA = 0.01
_SEARCHED_NODES, _LEAST_ORIGINS, _SHOWN_LINKS = 1_000_000, 32, 5


def warn_of_units(city: City, diagnostics: Diagnostics) -> None:
    if city.base.has_stand_in.mean() > 0.5:
        return
    if speed := typical_speed(city):
        _check_speed(city, speed, diagnostics)
    for scenario in city.base.scenarios:
        flows, other_flows, trips = _quickest_flows(city, scenario)
        if trips > 0.0:
            _check_loads(city, scenario, flows, other_flows, diagnostics)
            if not speed and scenario is city.base.scenarios[0]:
                _check_trip_time(city, float(flows @ city.free_minutes) / trips, diagnostics)


def typical_speed(city: City) -> float | None:
    """The median of today's roads in km/h, if their lengths are known."""
    with suppress(InputError):
        lengths = city.table.values(city.table.default_fields["length"], "a check")
        kilometres = lengths * kilometres_per_length(city.study)
        if (where := is_road(city) & (kilometres > 0.0)).any():
            return float(np.median(60.0 * kilometres[where] / city.free_minutes[where]))
    return None


def is_road(city: City) -> Flags:
    base = city.base
    is_real = ~city.is_connector[: len(base.links)] & ~base.has_stand_in
    return is_real & (base.links["access"] != 0) & (city.free_minutes > 0.0)


def _time_field(city: City) -> str:
    return f"field '{parameter_sources(city.study, city.table)['free_time']}'"


def _time_cure(city: City, unit: str) -> str:
    if (given := city.study.keys.network.time_unit) != "min":
        return f"Times are taken to be in {given}: check time_unit."
    return f'These times look like {unit}: if so, set time_unit = "{unit[0]}".'


def _check_speed(city: City, speed: float, diagnostics: Diagnostics) -> None:
    if not PLAUSIBLE_KMH[0] <= speed <= PLAUSIBLE_KMH[1]:
        unit = "seconds" if speed < PLAUSIBLE_KMH[0] else "hours"
        cure = f"{_time_cure(city, unit)} Check length_unit too."
        if city.study.keys.network.speed:
            cure = (
                f"Speeds are taken to be in {city.study.keys.network.speed_unit}: set speed_unit."
            )
        problem = f"the typical link's free-flow speed is {speed:,.4g} km/h"
        diagnostics.warn(city.table.path, _time_field(city), problem, cure)


def _check_trip_time(city: City, minutes: float, diagnostics: Diagnostics) -> None:
    if minutes > 0.0 and not PLAUSIBLE_TRIP_MINUTES[0] <= minutes <= PLAUSIBLE_TRIP_MINUTES[1]:
        unit = "hours" if minutes < PLAUSIBLE_TRIP_MINUTES[0] else "seconds"
        problem = f"the average trip takes {minutes:,.4g} minutes on empty roads"
        cure = _time_cure(city, unit)
        diagnostics.warn(city.table.path, _time_field(city), problem, cure)


def _check_loads(
    city: City, scenario: Scenario, flows: Floats, other_flows: Floats, diagnostics: Diagnostics
) -> None:
    links = scenario.scaled(scenario.links)
    is_scale = (links["function"] <= BPR2) & (links["alpha"] < _LEAST_ALPHA)
    is_judged = is_road(city) & is_limited(links) & (links["capacity"] > 0.0) & ~is_scale
    roads = np.flatnonzero(is_judged & (flows > 0.0))
    if len(roads) == 0:
        return
    weights, capacity = (flows * city.free_minutes)[roads], links["capacity"][roads]
    # Under sampling the first errs high and the second low, so neither raises a false alarm.
    with np.errstate(over="ignore"):
        loads, other_loads = (
            (each + links["background"])[roads] / capacity for each in (flows, other_flows)
        )
    place = f"scenario '{scenario.name}'" if len(city.scenarios) > 1 else ""
    problem = "on the quickest routes, the typical volume/capacity is {:,.3g}"
    cure = "Trips and capacities must cover the same period: "
    if (load := _median(other_loads, weights)) > PLAUSIBLE_LOAD[1]:
        fullest = roads[np.argsort(-other_loads, kind="stable")[:_SHOWN_LINKS]]
        ids = list(dict.fromkeys(city.network.link_ids[fullest].tolist()))
        problem = f"{problem.format(load)}, and highest on link {listing(ids)}"
        cure += "are these daily trips on hourly capacities, or capacities per lane?"
        diagnostics.warn(city.study.path, place, problem, cure, Feature(link_ids=ids))
    elif (load := _median(loads, weights)) < PLAUSIBLE_LOAD[0] and not diagnostics.errors:
        cure += "are these hourly trips on daily capacities, or trips in thousands?"
        diagnostics.warn(city.study.path, place, problem.format(load), cure)


def _median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    passed = np.cumsum(weights[order])
    return float(values[order][passed.searchsorted(passed[-1] / 2.0)])


def _quickest_flows(city: City, scenario: Scenario) -> tuple[Floats, Floats, float]:
    """Two estimates of the flows, and the trips in PCE behind the first.

    A large city's come from two separate samples of origins. One sample alone would find the
    roads full just where its own scaled-up trips are.
    """
    demand, graph = scenario.demand, city.base.graph
    origins = np.unique(demand.origin)
    most = max(_SEARCHED_NODES // (len(graph.is_blocked) * len(demand.classes)), _LEAST_ORIGINS)
    step = 1 if len(origins) <= most else -(-2 * len(origins) // most)
    estimates = []
    for first in sorted({0, step // 2}):
        is_sampled = np.isin(demand.origin, origins[first::step])
        flows, scale = np.zeros(len(graph.tail)), 1.0
        for index in np.unique(demand.vehicle_class[is_sampled]).tolist():
            own = is_sampled & (demand.vehicle_class == index)
            start, end = (e[own].astype(np.int64) for e in (demand.origin, demand.destination))
            flows += graph.quickest_flows(index, city.free_minutes, start, end, demand.volume[own])
            scale = demand.volume.sum() / demand.volume[is_sampled].sum()
        estimates.append(scale * flows)
    return estimates[0], estimates[-1], float(demand.volume.sum())
