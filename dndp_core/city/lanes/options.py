"""The ways in which a screened link or corridor can get its lane, as candidate rows."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from dndp_core.io.candidates.row import Row
from dndp_core.model.bus_lanes import LANE_FROM, SOURCES, SPARE_ROOM, TRAFFIC

MIXED = "mixed"


class LaneSite(NamedTuple):
    link_id: int
    direction: int
    costs: Mapping[str, float]  # by each source that the lane can come from here


def lane_rows(path: Path, project: str, sites: Sequence[LaneSite]) -> list[Row]:
    options, place = _options(sites), f"the screened candidate '{project}'"
    rows = []
    for name, lanes in options.items():
        # A project that can only take traffic lanes needs no name for that.
        option = {"option": name} if list(options) != [TRAFFIC] else {}
        for site, source in lanes:
            cells = {"project": project, "action": "bus_lane", "cost": site.costs[source]}
            cells |= {"link_id": site.link_id, "direction": site.direction, LANE_FROM: source}
            rows.append(Row(path, place, cells | option))
    return rows


def _options(sites: Sequence[LaneSite]) -> dict[str, list[tuple[LaneSite, str]]]:
    """One for each source, on the links that have it.

    Where spare room of one kind does not run all the way, a further one paints every link, and
    takes a traffic lane only where there is no room.
    """
    options = {own: [(site, own) for site in sites if own in site.costs] for own in SOURCES}
    mixed = [
        (
            site,
            min(site.costs.keys() & SPARE_ROOM, key=lambda s: (site.costs[s], s), default=TRAFFIC),
        )
        for site in sites
    ]
    if all(len(options[own]) < len(sites) for own in SPARE_ROOM) and mixed != options[TRAFFIC]:
        options[MIXED] = mixed
    return {name: lanes for name, lanes in options.items() if lanes}
