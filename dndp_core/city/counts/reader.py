"""A study's counts, and which of the model's flows they are to be compared with."""

from collections.abc import Sequence
from dataclasses import dataclass

from dndp_core.city.base_case import BaseCase
from dndp_core.city.counts.from_field import field_sites
from dndp_core.city.counts.from_table import table_sites
from dndp_core.city.counts.sites import Site
from dndp_core.io.count_table import read_count_table
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import InputError, suggestion
from dndp_core.study.counts_schema import CountsSection
from dndp_core.study.study_file import Study


@dataclass(frozen=True, eq=False)
class Counts:
    sites: list[Site]
    left_out: int
    scenario: int
    classes: list[int]
    hours: float  # the length of the period
    bus_pce: float | None  # None if buses were not counted


def read_counts(base: BaseCase, diagnostics: Diagnostics) -> Counts | None:
    """None if the study has none."""
    study = base.study
    if (keys := study.keys.counts) is None:
        return None
    known = [each.name for each in study.keys.classes]
    classes = {_position(study, "classes", n, known, diagnostics) for n in keys.classes or known}
    scenario = _scenario(study, keys, diagnostics)
    sites, left_out = diagnostics.attempt(_sites, base, keys, diagnostics) or ([], 0)
    hours = _hours(study, keys, scenario, diagnostics)
    return Counts(sites, left_out, scenario, sorted(classes), hours, keys.bus_pce)


def _sites(base: BaseCase, keys: CountsSection, diagnostics: Diagnostics) -> tuple[list[Site], int]:
    before = diagnostics.fault_count
    if keys.table:
        path = base.study.file(keys.table)
        form = keys.column, keys.layer, keys.encoding, keys.decimal
        table = read_count_table(path, diagnostics, *form)
        found, left_out = table_sites(path, table, base.table, keys, diagnostics)
    else:
        path, found, left_out = base.table.path, field_sites(base.table, keys, diagnostics), 0
    sites = [site for site in found if site.vehicles or keys.zeros != "leave_out"]
    if not sites and diagnostics.fault_count == before:
        cure = "Check that the links are those of this network, or remove [counts] from the study."
        place = f"field '{keys.field}'" if keys.field else ""
        raise InputError(path, place, "no link of the network has a count", cure)
    return sites, left_out + len(found) - len(sites)


def _scenario(study: Study, keys: CountsSection, diagnostics: Diagnostics) -> int:
    names = [each.name for each in study.scenario_sections()]
    if keys.scenario is None and len(names) > 1:
        problem = f"the counts are compared with the first scenario, '{names[0]}'"
        diagnostics.warn(study.path, "counts", problem, "Name theirs with 'scenario'.")
    return _position(study, "scenario", keys.scenario or names[0], names, diagnostics)


def _position(
    study: Study, key: str, name: str, known: Sequence[str], diagnostics: Diagnostics
) -> int:
    if name in known:
        return known.index(name)
    diagnostics.add(study.error(("counts", key), f"'{name}' is unknown", suggestion(name, known)))
    return 0


def _hours(study: Study, keys: CountsSection, scenario: int, diagnostics: Diagnostics) -> float:
    period = study.scenario_sections()[scenario].period or study.keys.transit.period
    if period is None:
        return keys.hours or 1.0
    hours = (period[1] - period[0]) / 3600.0
    if keys.hours and abs(keys.hours - hours) > 0.01 * hours:
        problem = f"this is {keys.hours:g}, but the timetable's period lasts {hours:g}"
        cure = "Trips, buses and counts must all cover the same period."
        diagnostics.warn(study.path, "counts.hours", problem, cure)
    return keys.hours or hours
