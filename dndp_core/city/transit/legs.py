"""Which road links lie between a pattern's stops. The timetable lists both, but not together."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from dndp_core.model.arrays import Flags, Floats, Ints, Records

# A stop that is further from the pattern's roads is not on them.
KERB_METRES = 100.0


@dataclass(frozen=True, eq=False)
class Legs:
    follows_road: Flags  # by hop
    hop: Ints
    link: Ints
    start: Floats
    share: Floats


def find_legs(stops: Floats, links: Ints, lines: Records) -> Legs:
    """`stops` and `lines` are in metres, and in the order driven.

    Map matching can miss any part of a route. Hops there get no legs.
    """
    lengths = shapely.length(lines)
    places = _places(stops, lines)
    hop_metres = np.linalg.norm(np.diff(stops, axis=0), axis=1)
    milestones = np.arange(len(links) + 1), np.append(0.0, lengths.cumsum())
    follows_road = np.zeros(len(hop_metres), bool)
    for first, last in pairwise(np.flatnonzero(~np.isnan(places))):
        start, end = np.interp(places[[first, last]], *milestones)
        if end - start + 2.0 * KERB_METRES >= hop_metres[first:last].sum():
            follows_road[first:last] = True
            # Stops off the road divide this stretch as they divide the straight way.
            straight = np.append(0.0, hop_metres[first:last].cumsum())
            between = np.interp(straight[1:-1], straight[[0, -1]], [start, end])
            places[first + 1 : last] = np.interp(between, *milestones[::-1])
    hops, order = np.flatnonzero(follows_road), np.arange(len(links))
    shares = np.minimum(places[hops + 1, None], order + 1) - np.maximum(places[hops, None], order)
    row, column = np.nonzero(shares > 0.0)
    starts = np.maximum(places[hops[row]] - column, 0.0)
    return Legs(follows_road, hops[row], links[column], starts, shares[row, column])


def _places(stops: Floats, lines: Records) -> Floats:
    """By stop, the links driven before it (2.5 is midway along the third), or NaN.

    A route can pass a stop twice. So this finds the places, in driving order, that put the most
    stops the nearest to the road.
    """
    places = np.full(len(stops), np.nan)
    points = shapely.points(stops)
    metres = shapely.distance(points[:, None], lines)
    stop, line = np.nonzero(metres <= KERB_METRES)
    if len(stop) == 0:
        return places
    with np.errstate(invalid="ignore"):
        share = shapely.line_locate_point(lines[line], points[stop], normalized=True)
    place = line + np.nan_to_num(share)
    score, previous = 2.0 * KERB_METRES - metres[stop, line], np.full(len(stop), -1)
    for option, earlier in enumerate(stop.searchsorted(stop)):
        scores = score[:earlier] * (place[:earlier] <= place[option])
        if scores.any():
            previous[option] = scores.argmax()
            score[option] += scores.max()
    option = int(score.argmax())
    while option >= 0:
        places[stop[option]] = place[option]
        option = previous[option]
    return places
