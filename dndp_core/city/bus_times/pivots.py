"""Giving a city's roads and bus lanes the pivots by which their buses keep to the observations."""

from dataclasses import replace

import numpy as np

from dndp_core.city.bus_times.observations import Observations
from dndp_core.city.candidates.projects import ReadProjects
from dndp_core.model.arrays import Floats
from dndp_core.model.bus_lanes import BUS_LANE, LANES
from dndp_core.model.bus_times import PIVOT, bus_minutes, lane_minutes, pivoted
from dndp_core.model.delay import link_times
from dndp_core.model.network import Network
from dndp_core.model.projects import Candidates
from dndp_core.model.scenario import Scenario


def with_pivots(
    scenarios: tuple[Scenario, ...],
    observed: Observations | None,
    network: Network,
    projects: ReadProjects,
) -> tuple[Scenario, ...]:
    """They stay as they are until today's link times have been solved."""
    if observed is None or observed.modelled is None:
        return scenarios
    # A split link's pieces share out its times, so their pivots add up to the whole link's.
    room = (0, 0), (0, len(projects.new_links))
    minutes, modelled = (
        [projects.pieces.amounts(own) for own in np.pad(each, room, constant_values=np.nan)]
        for each in (observed.minutes, observed.modelled)
    )
    count, roads, result = network.road_count, network.lane_roads, []
    for index, scenario in enumerate(scenarios):
        links = scenario.links.copy()
        links[:count] = pivoted(links[:count], modelled[observed.source[index]], minutes[index])
        today = bus_minutes(links[roads], modelled[index][roads])
        today[np.isnan(minutes[index][roads])] = np.nan
        wanted = lane_minutes(today, links["free_time"][roads], observed.lane_removes)
        # The lane takes that time with its buses alone on today's road. Classes that share it, and
        # projects that rebuild the road, move it from there.
        alone = scenario.scaled(links[roads])
        alone["capacity"] /= _lane_counts(projects.candidates)
        lanes = pivoted(alone, link_times(alone, np.zeros(len(roads))), wanted)
        for name in PIVOT:
            links[name][network.lane_links] = lanes[name]
        result.append(replace(scenario, links=links))
    return tuple(result)


def _lane_counts(candidates: Candidates) -> Floats:
    """By bus lane: the lanes that share today's capacity.

    A row's own number corrects the network's, unless it may be that of a widened road.
    """
    counts = dict(candidates.lanes_today)
    edits = [edit for _, _, option in candidates.options() for edit in option.edits]
    widened = {edit.link for edit in edits if "capacity" in edit.values}
    for edit in edits:
        is_given = BUS_LANE in edit.values and LANES in edit.values
        if is_given and (edit.link not in widened or not counts[edit.link]):
            counts[edit.link] = edit.values[LANES]
    return np.array(list(counts.values()), np.float64).clip(min=1.0)
