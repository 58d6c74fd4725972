"""From a study's [appraisal], and its candidates' upkeep and lives, to values in money."""

import numpy as np

from dndp_core.city.bus_counts import buses_by_road
from dndp_core.city.city import City
from dndp_core.design.settings import FirmnessSettings
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.appraisal import Appraisal, Timeline, UnitValues
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.errors import suggestion
from dndp_core.study.appraisal_schema import AppraisalSection, Factor
from dndp_core.study.study_file import Study

_KILOGRAMS_PER_TONNE = 1000.0
_HOURS_A_YEAR = 8784
# By default, the plan is also chosen at discount rates this much lower and higher.
_RATE_STEP = 0.02


def read_appraisal(city: City, command: str, diagnostics: Diagnostics) -> Appraisal | None:
    """None without the section, and for bus lanes whose costs are kilometres."""
    study, keys = city.study, city.study.keys.appraisal
    if keys is None:
        if study.section(command).objective == "npv":
            cure = 'Add [appraisal], or set objective = "time".'
            raise study.error((command, "objective"), "the study has no values in money", cure)
        return None
    if command == "lanes" and _are_costs_kilometres(city):
        if study.keys.lanes.objective != "time" and not study.keys.lanes.accept_loss:
            problem = "the appraisal needs the lanes' cost in money, and it is in km"
            cure = 'Give cost_per_km and a budget in that unit, or set objective = "time".'
            raise study.error(("lanes",), problem, cure)
        return None
    timeline = Timeline(keys.base_year, keys.opening_year, keys.years, keys.discount_rate)
    _warn_of_years(study, timeline, diagnostics)
    sections = study.scenario_sections()
    shares = timeline.shares_of([each.year or 0 for each in sections])
    periods = keys.periods_per_year * np.array([[each.weight] for each in sections]) * shares
    values = _unit_values(city, keys, diagnostics)
    assets = _lives_and_upkeep(city, keys, diagnostics)
    given = keys.currency, keys.cost_unit, values, timeline, periods, *assets
    return Appraisal(*given, operating_costs=_operating_costs(city, keys, diagnostics))


def seeks_npv(study: Study, command: str) -> bool:
    """Of a study that is appraised. An accepted loss makes the passengers' time the aim."""
    objective = study.section(command).objective
    if command == "lanes" and study.keys.lanes.accept_loss:
        if objective == "npv":
            problem = "accept_loss makes the passengers' time the aim"
            raise study.error(("lanes", "objective"), problem, "Remove one of the two.")
        return False
    return objective != "time"


def firmness_settings(keys: AppraisalSection) -> FirmnessSettings | None:
    """None if the study turns every case off."""
    asked, rates = keys.firmness, keys.firmness.discount_rates
    if rates is None:
        near = (max(round(keys.discount_rate + k * _RATE_STEP, 12), 0.0) for k in (-1, 1))
        rates = [rate for rate in near if rate != keys.discount_rate]
    multiples = tuple(asked.costs), tuple(asked.values_of_time)
    settings = FirmnessSettings(*multiples, tuple(rates), asked.scenarios, asked.cost_rises)
    return None if settings == FirmnessSettings() else settings


def _are_costs_kilometres(city: City) -> bool:
    keys = city.study.keys.lanes
    if "cost_per_km" in keys.model_fields_set:
        return False
    return keys.candidates is None or not all(
        any(row.text("cost") or row.text("cost_per_capacity") for row in rows)
        for rows in city.projects.rows.values()
    )


def _warn_of_years(study: Study, timeline: Timeline, diagnostics: Diagnostics) -> None:
    """Settings that can be computed, but are more likely slips."""
    sections, keys = study.scenario_sections(), study.keys.appraisal
    weights: dict[int | None, float] = {}
    for each in sections:
        weights[each.year] = weights.get(each.year, 0.0) + each.weight
    if max(weights.values()) > min(weights.values()) * (1.0 + 1e-9):
        problem = "the scenarios' weights add up differently from year to year"
        cure = "Give each year the same periods, unless they really differ."
        diagnostics.warn(study.path, "scenario", problem, cure)
    shares = timeline.shares_of([each.year or 0 for each in sections])
    for each, own in zip(sections, shares, strict=True):
        if not own.any():
            problem = f"its year, {each.year}, bears on no year of the appraisal"
            diagnostics.warn(study.path, f"scenario '{each.name}'", problem, "Check the years.")
    if keys and keys.periods_per_year * max(weights.values()) > 4 * _HOURS_A_YEAR:
        problem = "with the scenarios' weights, that is more than a year has quarters of an hour"
        cure = "Give how often the period occurs in a year: the weights multiply it."
        diagnostics.warn(study.path, "appraisal.periods_per_year", problem, cure)


def _unit_values(city: City, keys: AppraisalSection, diagnostics: Diagnostics) -> UnitValues:
    _require_classes(city.study, "class_values_of_time", keys.class_values_of_time)
    demand = city.scenarios[0].demand
    hourly = [
        keys.class_values_of_time.get(each.name, keys.value_of_time * each.weight)
        for each in demand.classes
    ]
    kinds = {
        "running": _per_vehicle(city, "running_cost", keys.running_cost, diagnostics),
        "crashes": _per_vehicle(city, "crash_cost", keys.crash_cost, diagnostics),
        "co2": _per_vehicle(city, "co2", keys.co2, diagnostics)
        * ((keys.co2_price or 0.0) / _KILOGRAMS_PER_TONNE),
    }
    passenger_hour = keys.passenger_value_of_time or keys.value_of_time
    tolls = _by_class(city, "tolls", keys.tolls, diagnostics)
    return UnitValues(np.array(hourly) / 60.0, passenger_hour / 60.0, kinds, tolls, demand.pce)


def _operating_costs(city: City, keys: AppraisalSection, diagnostics: Diagnostics) -> Floats | None:
    if not keys.bus_hour_cost:
        return None
    buses = [buses_by_road(city, each) for each in city.scenarios]
    if any(each is None for each in buses):
        problem = "the buses are known in PCE only, so their hours cannot be counted"
        cure = "Give the PCE of one bus as bus_pce in [transit]."
        raise city.study.error(("appraisal", "bus_hour_cost"), problem, cure)
    if not np.any(np.array(buses)):
        if city.base.are_buses_known:
            problem, cure = "no road has buses, so it counts for nothing", "Check [transit]."
            diagnostics.warn(city.study.path, "appraisal.bus_hour_cost", problem, cure)
        return None
    return np.array(buses) * (keys.bus_hour_cost / 60.0)


def _per_vehicle(city: City, key: str, factor: Factor, diagnostics: Diagnostics) -> Floats:
    """[class, link], from a factor by vehicle-km."""
    rates = _by_class(city, key, factor, diagnostics)
    return rates * city.kilometres(f"[appraisal] {key}", diagnostics) if factor else rates


def _by_class(city: City, key: str, factor: Factor, diagnostics: Diagnostics) -> Floats:
    """[class, link]. A new link needs no toll, but must have every other field."""
    names = [each.name for each in city.study.keys.classes]
    if isinstance(factor, dict):
        _require_classes(city.study, key, factor)
        if missing := [name for name in names if name not in factor]:
            problem = f"the class '{missing[0]}' has no value"
            raise city.study.error(("appraisal", key), problem, "Give it one, or 0.")
    values = np.zeros((len(names), city.network.link_count))
    for own, name in zip(values, names, strict=True):
        given = factor[name] if isinstance(factor, dict) else factor
        if isinstance(given, str):
            read = city.link_values if key == "tolls" else city.link_rates
            own[:] = read(given, f"[appraisal] {key}", diagnostics)
        else:
            own[:] = given
    return values


def _require_classes(study: Study, key: str, by_class: dict[str, float] | Factor) -> None:
    names = [each.name for each in study.keys.classes]
    for name in by_class if isinstance(by_class, dict) else ():
        if name not in names:
            problem = f"there is no class '{name}'"
            raise study.error(("appraisal", key), problem, suggestion(name, names))


def _lives_and_upkeep(
    city: City, keys: AppraisalSection, diagnostics: Diagnostics
) -> tuple[Ints, Floats, Floats]:
    """An option whose rows say nothing of either takes the study's."""
    empty = city.projects.candidates.empty_table
    lives, upkeep, upkeep_share = empty().astype(np.int64), empty(), empty()
    for at, rows in city.projects.rows.items():
        with diagnostics.gathering():
            lives[at] = _life(rows) or keys.life or 0
        with diagnostics.gathering():
            if amounts := [_upkeep(row) for row in rows if row.text("upkeep")]:
                upkeep[at] = sum(amounts)
            elif keys.upkeep:
                upkeep[at], upkeep_share[at] = keys.upkeep.of(0.0), keys.upkeep.share
    return lives, upkeep, upkeep_share


def _life(rows: list[Row]) -> int | None:
    first: Row | None = None
    for row in rows:
        if (life := row.whole_number("life")) is None:
            continue
        if life < 1:
            raise row.error(f"the life is {life}", "Give whole years, from 1 up.")
        if life != (first := first or row).whole_number("life"):
            cure = "Give an option one life, or make its parts projects that require each other."
            raise row.error(f"its life differs from that of {first.place}", cure)
    return first.whole_number("life") if first else None


def _upkeep(row: Row) -> float:
    if (amount := row.number("upkeep") or 0.0) < 0.0:
        raise row.error(f"the upkeep is {amount:g}", "Give its cost a year, from 0 up.")
    return amount
