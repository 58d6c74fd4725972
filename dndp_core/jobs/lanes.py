"""`lanes`: the best bus lanes within a budget."""

import numpy as np

from dndp_core.city.base_case import CityFiles
from dndp_core.city.city import City
from dndp_core.city.lanes.screening import Screening
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.output.geopackage import Layer
from dndp_core.jobs.assign import assign_today
from dndp_core.jobs.design import find_design
from dndp_core.jobs.run import Run
from dndp_core.model.errors import StoppedError
from dndp_core.model.progress import Progress
from dndp_core.results.layers.design import design_layers
from dndp_core.results.layers.links import link_lines, on_map
from dndp_core.results.result import Result
from dndp_core.results.words.summary import summarise_design

DEFAULT_TIME_LIMIT = 90.0
# Screening compares volumes to two digits. At this gap they have about three.
SCREENING_GAP = 1e-6
# Screening may take this share of the time limit.
SCREENING_SHARE = 0.25


def design_lanes(city: City, run: Run) -> Result:
    files, screening, seconds = city.files, None, 0.0
    if files.study.keys.lanes.candidates is None:
        screening, seconds = _screen(files, run)
        projects = [row for rows in city.projects.rows.values() for row in rows]
        city = City(
            files, without_taken_names(screening.rows, projects, files.diagnostics) + projects
        )
    report = find_design(city, run, files.study.sections_of("lanes"), DEFAULT_TIME_LIMIT, seconds)
    values = report.values | {"seconds": report.values["seconds"] + seconds, "screening": None}
    if screening:
        values["screening"] = {
            "bus_links": len(screening.bus_links),
            "left_out": screening.reasons(),
        }

    def layers() -> dict[str, Layer]:
        if screening is None:
            return design_layers(report)
        lines = link_lines(city)
        shapes = None if lines is None else lines[screening.bus_links]
        screened = on_map(city, Layer(screening.columns()), shapes, "LineString")
        return design_layers(report) | {"lane_screening": screened}

    return Result(values, summarise_design, layers, files.paths)


def require_buses(files: CityFiles) -> None:
    study, scenarios, diagnostics = files.study, files.scenarios, files.diagnostics
    has_passengers = any(each.transit or each.links["passengers"].any() for each in scenarios)
    if files.are_buses_known and not has_passengers:
        cure = "Give the link fields 'background' and 'passengers', or a 'timetable' and 'matrix'."
        if any(each.links["background"].any() for each in scenarios):
            problem = "the buses have no passengers, so their time counts for nothing"
            diagnostics.warn(study.path, "transit", problem, cure)
        else:
            diagnostics.add(study.error(("transit",), "no link has buses", cure))
            files.are_buses_known = False
    with diagnostics.gathering():
        if study.keys.lanes.candidates is None and np.isnan(files.lanes).all():
            cure = 'Name the link field that holds them: lanes = "lanes", say.'
            problem = "screening needs each link's number of lanes"
            raise study.error(("network", "lanes"), problem, cure)


def _screen(files: CityFiles, run: Run) -> tuple[Screening, float]:
    today = City(files, [])
    message = "Screening the bus links"
    quiet = run._replace(listener=lambda _: run.listener(Progress("assign", message, 0.0)))
    seconds = SCREENING_SHARE * (files.study.keys.solver.time_limit or DEFAULT_TIME_LIMIT)
    equilibria, stopping = assign_today(today, SCREENING_GAP, quiet, seconds)
    if stopping.is_cancelled():
        raise StoppedError("Stopped before there was any result.")
    if any(each.can_approach(SCREENING_GAP) for each in equilibria):
        gap = max(each.gap for each in equilibria)
        problem = f"the time limit ended the screening at a relative gap of {gap:.1e}"
        cure = "Its volumes are rough, so it may have missed a lane: allow more time."
        files.diagnostics.warn(files.study.path, "solver.time_limit", problem, cure)
    return Screening(today, [each.traffic() for each in equilibria]), stopping.seconds_used


def without_taken_names(
    lanes: list[Row], projects: list[Row], diagnostics: Diagnostics
) -> list[Row]:
    names = {row.text("project") for row in projects}
    for row in lanes:
        if row.text("project") in names:
            problem = f"'{row.text('project')}' is also among the candidates of [design]"
            diagnostics.add(row.error(problem, "Rename one, or list it only once."))
    return [row for row in lanes if row.text("project") not in names]
