"""Reading [bus_times] for every scenario, and doubting what looks wrong."""

from pathlib import Path

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.bus_times.from_stops import times_from_stops
from dndp_core.city.bus_times.from_table import times_from_table
from dndp_core.city.bus_times.observations import Observations
from dndp_core.city.network.link_records import made_harmless
from dndp_core.city.network.units import KMH_PER, MINUTES_PER, kilometres_per_length
from dndp_core.io.count_table import Subject, read_count_table
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.stop_time_table import read_stop_times
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.errors import Feature, InputError, listing, suggestion
from dndp_core.model.scenario import Scenario
from dndp_core.study.bus_times_schema import BusTimesSection
from dndp_core.study.study_file import Study

_SUBJECT = Subject("bus_times", "bus time", "bus_time", is_mostly_whole=False)
# A bus time outside these multiples of the free-flow time is more likely a slip than a fact.
LEAST_LIKELY, MOST_LIKELY = 0.5, 15.0


def read_observations(base: BaseCase, diagnostics: Diagnostics) -> Observations | None:
    """None without the section, or after a fault."""
    study, keys = base.study, base.study.keys.bus_times
    if keys is None or (source := diagnostics.attempt(_sources, study, keys)) is None:
        return None
    if study.keys.solver.demand_scale != 1.0:
        problem = "the buses keep their observed times under the scaled demand too"
        cure = "If it stands for growth, scale a second [[scenario]] instead."
        diagnostics.warn(study.path, "solver.demand_scale", problem, cure)
    reader, sections = _Reader(base, keys, diagnostics), study.scenario_sections()
    before, minutes = diagnostics.fault_count, {}
    for index in sorted(set(source)):
        with diagnostics.gathering():
            minutes[index] = reader.minutes(base.scenarios[index], sections[index].bus_times)
    if diagnostics.fault_count > before or not base.are_buses_known:
        return None
    by_scenario = np.array([minutes[index] for index in source])
    return Observations(by_scenario, source, keys.lane_removes or 0.0, reader.paths)


def _sources(study: Study, keys: BusTimesSection) -> list[int]:
    """By scenario: itself if it has times of its own, or else the one that [bus_times] is for."""
    sections, place = study.scenario_sections(), ("bus_times", "scenario")
    names = [each.name for each in sections]
    if keys.scenario and keys.scenario not in names:
        problem = f"there is no scenario '{keys.scenario}'"
        raise study.error(place, problem, suggestion(keys.scenario, names))
    if not keys.scenario and len(names) > 1 and not all(each.bus_times for each in sections):
        cure = f"Name the one in which the buses were observed: {listing(names)}."
        raise study.error(place, "there are several scenarios", cure)
    usual = names.index(keys.scenario or names[0])
    return [index if each.bus_times else usual for index, each in enumerate(sections)]


class _Reader:
    def __init__(self, base: BaseCase, keys: BusTimesSection, diagnostics: Diagnostics) -> None:
        self._base, self._keys, self._diagnostics = base, keys, diagnostics
        self._free_flow = made_harmless(base.links)["free_time"]
        self.paths = [base.study.file(name) for name in (keys.table, keys.stop_table) if name]
        self._path: Path = self.paths[0] if self.paths else base.table.path

    def minutes(self, scenario: Scenario, own_column: str | None) -> Floats:
        before, values = self._diagnostics.fault_count, self._values(scenario, own_column)
        self._warn(values == 0.0, "a bus time of 0 is taken as no observation", "Empty the cell.")
        minutes = self._in_minutes(np.where(values > 0.0, values, np.nan))
        if self._base.are_buses_known and self._diagnostics.fault_count == before:
            self._check(minutes, scenario)
        return minutes

    def _values(self, scenario: Scenario, own_column: str | None) -> Floats:
        base, keys, path, diagnostics = self._base, self._keys, self._path, self._diagnostics
        if keys.field:
            field = own_column or keys.field
            base.amounts(field, "[bus_times]")  # refuses what is negative or infinite
            return base.table.values(field, "[bus_times]")
        hints = own_column or keys.column, keys.layer, keys.encoding, keys.decimal, _SUBJECT
        if keys.table:
            times = read_count_table(path, diagnostics, *hints)
            return times_from_table(path, times, base.table, diagnostics)
        rows = read_stop_times(path, diagnostics, *hints)
        if scenario.transit:
            return times_from_stops(path, rows, scenario.transit, self._free_flow, diagnostics)
        if base.are_buses_known:
            problem = "times between stops need a timetable with a matrix of passengers"
            cure = "Add them to [transit], or give times by link as 'table'."
            raise base.study.error(("bus_times", "stop_table"), problem, cure)
        return np.full(len(base.links), np.nan)

    def _in_minutes(self, values: Floats) -> Floats:
        base, unit = self._base, self._keys.unit
        if unit in MINUTES_PER:
            return values * MINUTES_PER[unit]
        lengths = base.amounts(base.table.default_fields["length"], "a bus speed")
        is_unknown = (lengths == 0.0) & ~np.isnan(values)
        self._warn(is_unknown, "the link has no length, so its bus speed is not used", "Give one.")
        kilometres = np.where(is_unknown, np.nan, lengths * kilometres_per_length(base.study))
        return 60.0 * kilometres / (values * KMH_PER[unit])

    def _check(self, minutes: Floats, scenario: Scenario) -> None:
        has_buses = scenario.links["background"] + scenario.links["passengers"] > 0.0
        has_buses[scenario.transit.road_links if scenario.transit else []] = True
        is_observed, free_flow = ~np.isnan(minutes), self._free_flow
        if not (is_observed & has_buses).any():
            problem = f"no link with buses has a bus time in the scenario '{scenario.name}'"
            cure = "Check the links and their directions, and the buses of [transit]."
            raise InputError(self._path, "", problem, cure)
        problem = "the bus time is not used, as no bus runs in that direction"
        self._warn(is_observed & ~has_buses, problem, "Check the link and its direction.")
        cure = f"Check it, and that its unit is {self._keys.unit}: see 'unit' in [bus_times]."
        problem = f"the bus time is under {LEAST_LIKELY:g} or over {MOST_LIKELY:g} times the "
        is_odd = (minutes < LEAST_LIKELY * free_flow) | (minutes > MOST_LIKELY * free_flow)
        self._warn(is_odd & (free_flow > 0.0), problem + "free-flow time", cure)

    def _warn(self, where: Flags, problem: str, cure: str) -> None:
        table = self._base.table
        if ids := list(dict.fromkeys(table.link_id[table.directed[0][where]].tolist())):
            place, feature = f"link {listing(ids)}", Feature(link_ids=ids)
            self._diagnostics.warn(self._path, place, problem, cure, feature)
