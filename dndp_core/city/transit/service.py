"""From a study's timetable to buses and passengers."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dndp_core.city.demand import MatrixReader
from dndp_core.city.geography import Geography
from dndp_core.city.transit.gaps import GapFiller
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.network.timetable import Timetable, read_timetable
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.errors import Feature, InputError, listing
from dndp_core.model.transit import Transit
from dndp_core.study.schema import ScenarioSection
from dndp_core.study.study_file import Study


@dataclass(frozen=True, eq=False)
class Service:
    buses: Floats  # PCE in the period, by directed link
    transit: Transit | None  # None without a matrix
    warnings: list[str]
    files: list[Path]
    notes: list[InputError]  # warnings about the matrix


def read_service(
    study: Study, table: LinkTable, geography: Geography, scenario: ScenarioSection
) -> Service:
    section, period = study.keys.transit, scenario.period or study.keys.transit.period
    if not (section.timetable and period):
        problem = f"scenario '{scenario.name}' needs a timetable"
        raise study.error(("transit",), problem, "Add 'timetable' and 'period'.")
    has_matrix = _has_matrix(study, scenario)
    diagnostics, demand = Diagnostics(), None
    if has_matrix:
        matrices = MatrixReader(study, table, diagnostics)
        demand = matrices.trips(section, scenario.transit_demand, "transit")
    with diagnostics.gathering():
        path = study.file(section.timetable)
        timetable = read_timetable(
            path, period, section.inclusion, has_matrix, section.service_dates
        )
        links = _directed_links(table, timetable, diagnostics)
    diagnostics.raise_errors()
    filler = GapFiller(table, geography, timetable)
    links = list(map(filler.filled, timetable.patterns, links))
    buses = np.zeros(len(table.directed[0]))
    for pattern, own in zip(timetable.patterns, links, strict=True):
        np.add.at(buses, own, pattern.trips * pattern.pce)
    warnings = [*timetable.warnings, *filler.warnings()]
    if unmatched := [each for each in timetable.patterns if each.is_bus and not len(each.link_ids)]:
        warnings.append(
            f"{timetable.path.name}: some buses are not matched to roads. They add no traffic, "
            f"keep the timetable's times, and gain nothing from any plan: {listing(unmatched)}."
        )
    if demand is None:
        return Service(buses, None, warnings, [timetable.path], [])

    # These import SciPy and the geometry libraries, which other studies need not wait for.
    from dndp_core.city.transit.builder import TransitBuilder
    from dndp_core.city.transit.plane import Plane

    builder = TransitBuilder(section, timetable, links, Plane(table, geography.shapes, timetable))
    transit = builder.build(demand, scenario.demand_scale * study.keys.solver.demand_scale)
    files = [timetable.path, demand.path]
    return Service(buses, transit, warnings + builder.warnings, files, diagnostics.warnings)


def _has_matrix(study: Study, scenario: ScenarioSection) -> bool:
    sources = [each for each in (study.keys.transit, scenario.transit_demand) if each]
    if any(each.matrix for each in sources):
        return True
    if any(each.core or each.mapping for each in sources):
        problem = f"scenario '{scenario.name}' has a core or mapping of passengers, but no matrix"
        raise study.error(("transit",), problem, "Add 'matrix'.")
    return False


def _directed_links(table: LinkTable, timetable: Timetable, diagnostics: Diagnostics) -> list[Ints]:
    """By pattern, in the order driven."""
    rows, directions = table.directed
    keys = zip(table.link_id[rows].tolist(), directions.tolist(), strict=True)
    positions = {key: position for position, key in enumerate(keys)}
    links = []
    for pattern in timetable.patterns:
        driven = list(zip(pattern.link_ids.tolist(), pattern.directions.tolist(), strict=True))
        for link_id, direction in (key for key in driven if key not in positions):
            problem = f"link {link_id} is not in {table.path.name}"
            if (link_id, -direction) in positions:
                problem = f"link {link_id} is one-way, and has no direction {direction}"
            cure = "Match the routes to this network again in AequilibraE, or mend the link."
            place, feature = f"pattern_mapping, {pattern}", Feature(link_ids=[link_id])
            diagnostics.add(InputError(timetable.path, place, problem, cure, feature))
        links.append(np.array([positions[key] for key in driven if key in positions], np.int64))
    return links
