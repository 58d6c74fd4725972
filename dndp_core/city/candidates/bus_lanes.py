"""From a candidate row to a bus lane."""

from math import isnan

from dndp_core.city.base_case import BaseCase
from dndp_core.city.network.link_records import access_for
from dndp_core.io.candidates.row import Row
from dndp_core.model.bus_lanes import BUS_LANE, LANE_FROM, LANES, SOURCES, TRAFFIC, least_lanes
from dndp_core.model.errors import suggestion
from dndp_core.model.projects import Edit
from dndp_core.study.study_file import Study


def bus_lane_edit(base: BaseCase, row: Row, link: int) -> Edit:
    for column in ("capacity", "time", "speed", "alpha", "beta", "tau"):
        if row.number(column) is not None:
            cure = "Empty the cell, or add a 'change' row to the project."
            raise row.error(f"a 'bus_lane' row cannot set the {column}", cure)
    today, given = float(base.lanes[link]), row.number("lanes")
    lanes = today if given is None else given
    if isnan(lanes):
        cure = "Give it in the column 'lanes', or name a link field in [network] lanes."
        raise row.error("the link's number of lanes is unknown", cure)
    source = lane_source(row)
    layout: dict[str, float] = {} if source == TRAFFIC else {LANE_FROM: SOURCES.index(source)}
    if lanes < least_lanes(layout):
        problem = f"the direction has {lanes:g} lane{'s' * (lanes != 1)}"
        if source != TRAFFIC:
            raise row.error(problem, "Give its traffic lanes in the column 'lanes'.")
        cure = "Remove the row, give the direction that has two or more, or set 'lane_from'."
        raise row.error(f"{problem}, so none is left for cars", cure)
    modes = row.text("modes")
    sharers = access_for(base.study, modes) if modes else _usual_sharers(base.study)
    # Unless the row differs, another project is free to change the number of lanes.
    return Edit(link, layout | {BUS_LANE: sharers} | ({} if lanes == today else {LANES: lanes}))


def lane_source(row: Row) -> str:
    source = row.text(LANE_FROM).lower() or TRAFFIC
    if source not in SOURCES:
        raise row.error(f"a lane cannot come from '{source}'", suggestion(source, SOURCES))
    return source


def _usual_sharers(study: Study) -> int:
    names, sharers = [each.name for each in study.keys.classes], study.keys.lanes.shared_with
    for name in sharers:
        if name not in names:
            problem = f"there is no class '{name}'"
            raise study.error(("lanes", "shared_with"), problem, suggestion(name, names))
    return sum(1 << names.index(name) for name in set(sharers))
