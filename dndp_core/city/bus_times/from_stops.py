"""From bus times between stops to those of the links that the buses drive on."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.stop_time_table import StopTime
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.errors import InputError, listing
from dndp_core.model.transit import Transit

MAX_ROUNDS, CLOSE_ENOUGH = 5000, 1e-12
# A hop whose links add up to within this share of its time needs no warning.
AGREEMENT = 0.01
# Minutes that a link without a free-flow time starts from, as nothing cannot be scaled.
LEAST_START = 1e-6


def times_from_stops(
    path: Path, rows: list[StopTime], transit: Transit, free_flow: Floats, diagnostics: Diagnostics
) -> Floats:
    """By link, in the rows' unit; NaN for a link that no observed hop drives on."""
    by_hop = _rows_by_hop(path, rows, transit, diagnostics)
    hops = np.array(sorted(by_hop), np.int64)
    wanted = np.array([by_hop[hop].time for hop in hops.tolist()], np.float64)
    is_used = np.isin(transit.leg_hop, hops)
    leg_hop, shares = hops.searchsorted(transit.leg_hop[is_used]), transit.leg_share[is_used]
    links, leg_link = np.unique(transit.leg_link[is_used], return_inverse=True)
    times = np.full(len(free_flow), np.nan)
    if len(hops) == 0:
        return times
    times[links] = _fitted(free_flow[links].clip(LEAST_START), leg_hop, leg_link, shares, wanted)
    misses = np.abs(np.bincount(leg_hop, shares * times[links][leg_link]) / wanted - 1.0)
    if places := dict.fromkeys(by_hop[hop].place for hop in hops[misses > AGREEMENT].tolist()):
        problem = "these times cannot all hold, as their hops share links and a link has one bus "
        problem += f"time. They are averaged, and miss by up to {misses.max():.0%}"
        diagnostics.warn(path, listing(places, 4), problem, "Check them, or give times by link.")
    return times


def _rows_by_hop(
    path: Path, rows: list[StopTime], transit: Transit, diagnostics: Diagnostics
) -> dict[int, StopTime]:
    """A row holds for every pattern that goes from its one stop straight to the other."""
    hops_between, by_hop = defaultdict(list), dict[int, StopTime]()
    for hop, stops in enumerate(transit.hop_stops):
        hops_between[stops].append(hop)
    on_roads, places = set(transit.leg_hop.tolist()), dict[tuple[str, ...], str]()
    for row in rows:
        first, hops = places.setdefault(row.stops, row.place), hops_between[row.stops]
        if first != row.place:
            problem = f"these stops have a time already, in {first}"
            diagnostics.add(InputError(path, row.place, problem, "Keep one row, with their mean."))
        elif not hops:
            problem = "no trip of the period goes from stop '{}' straight to '{}'"
            cure = "Give two consecutive stops by their GTFS ids, or remove the row."
            diagnostics.add(InputError(path, row.place, problem.format(*row.stops), cure))
        elif not row.time:
            problem = "the time is empty or 0, so the row is left out"
            diagnostics.warn(path, row.place, problem, "Fill it in, or remove the row.")
        else:
            by_hop |= {hop: row for hop in hops if hop in on_roads}
            if not on_roads.issuperset(hops):
                problem = "a route is not matched to roads here, and keeps the timetable's time"
                diagnostics.warn(path, row.place, problem, "Match it again in AequilibraE.")
    return by_hop


def _fitted(start: Floats, leg_hop: Ints, leg_link: Ints, shares: Floats, wanted: Floats) -> Floats:
    """Link times that add up to the hops' `wanted` ones, by proportional fitting from `start`.

    A hop that has its links to itself scales them alike. A link of several hops takes the geometric
    mean of their corrections, round after round, which settles even if they disagree.
    """
    times, weights = start, np.bincount(leg_link, shares)
    for _ in range(MAX_ROUNDS):
        misses = np.log(wanted / np.bincount(leg_hop, shares * times[leg_link]))
        steps = np.bincount(leg_link, shares * misses[leg_hop]) / weights
        times = times * np.exp(steps)
        if np.abs(steps).max() < CLOSE_ENOUGH:
            break
    return times
