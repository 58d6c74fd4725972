"""From a candidate row to a bus lane."""

from math import isnan

from dndp_core.city.base_case import BaseCase
from dndp_core.city.network.link_records import access_for
from dndp_core.io.candidates.row import Row
from dndp_core.model.bus_lanes import BUS_LANE, LANES, LEAST_LANES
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
    if lanes < LEAST_LANES:
        problem = f"the direction has {lanes:g} lane{'s' * (lanes != 1)}, so none is left for cars"
        raise row.error(problem, "Remove the row, or give the direction that has two or more.")
    modes = row.text("modes")
    sharers = access_for(base.study, modes) if modes else _usual_sharers(base.study)
    # Unless the row differs, another project is free to change the number of lanes.
    return Edit(link, {BUS_LANE: sharers} | ({} if lanes == today else {LANES: lanes}))


def _usual_sharers(study: Study) -> int:
    names, sharers = [each.name for each in study.keys.classes], study.keys.lanes.shared_with
    for name in sharers:
        if name not in names:
            problem = f"there is no class '{name}'"
            raise study.error(("lanes", "shared_with"), problem, suggestion(name, names))
    return sum(1 << names.index(name) for name in set(sharers))
