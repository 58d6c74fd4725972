"""Names for screened lanes by which they can be found in the street."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from math import cos, hypot, radians

import numpy as np

from dndp_core.city.city import City
from dndp_core.city.geography import reprojected
from dndp_core.io.text.decoding import composed
from dndp_core.model.arrays import Floats, Ints

# An end between junctions is placed by a cross street up to so far along its own street.
REACH_KM = 1.0
# Failing that, as on a motorway with unnamed ramps, by any street within so short a drive.
NEAR_KM = 0.5
# A corridor whose ends are nearer than this share of its length bends too much to have a heading.
LEAST_STRAIGHTNESS = 0.4
MOST_STREETS = 3


class LaneNames:
    """Such as "High Street northbound, Mill Lane to Quay Road". `city` is today's.

    What the network does not tell is left out, and links' ids stand in for cross streets.
    """

    def __init__(self, city: City, kilometres: Floats) -> None:
        self._city, self._kilometres = city, kilometres
        self._tail, self._head = (ends.tolist() for ends in city.network.junctions)
        self._streets = [composed(" ".join(str(each or "").split())) for each in city.link_names]
        self._roads_at = defaultdict[int, list[int]](list)
        for road in np.flatnonzero(~city.is_connector).tolist():
            self._roads_at[self._tail[road]].append(road)
            self._roads_at[self._head[road]].append(road)

    def of(self, lanes: Sequence[Ints]) -> list[str]:
        """Each lane is its links in driving order. The order of the lanes changes no name."""
        runs = [each.tolist() for each in lanes]
        names = [self._name(run) for run in runs]
        counts = Counter(name.casefold() for name in names)
        return [
            name if counts[name.casefold()] == 1 else f"{name} ({self._link(run[0])})"
            for name, run in zip(names, runs, strict=True)
        ]

    def _name(self, run: list[int]) -> str:
        street, heading = self._street(run), self._heading(run)
        start = self._place(self._tail[run[0]], run[0], self._head[run[0]], "after")
        end = self._place(self._head[run[-1]], run[-1], self._tail[run[-1]], "before")
        start = start or self._near(self._tail[run[0]], run)
        end = end or self._near(self._head[run[-1]], run)
        if start and end:
            return f"{street or 'Unnamed road'} {heading}".rstrip() + f", {start} to {end}"
        first, last = (self._link(run[k], is_directed=not heading) for k in (0, -1))
        links = first if len(run) == 1 else f"{first} to {last}"
        if not street:
            return f"{links[0].upper()}{links[1:]} {heading}".rstrip()
        known = f" from {start}" if start else f" up to {end}" if end else ""
        return f"{street} {heading}".rstrip() + f"{known}, {links}"

    def _street(self, run: list[int]) -> str:
        """The longest few that it follows, in driving order."""
        lengths = defaultdict[str, float](float)
        for road in run:
            lengths[self._streets[road]] += self._kilometres[road]
        lengths.pop("", None)
        longest = sorted(lengths, key=lambda name: -lengths[name])[:MOST_STREETS]
        return " / ".join(name for name in lengths if name in longest)

    def _heading(self, run: list[int]) -> str:
        """Empty unless north is known, which takes a CRS."""
        shapes = self._city.geography.shapes
        if shapes is None or shapes.crs is None:
            return ""
        points = shapes.points[[self._tail[run[0]], *(self._head[road] for road in run)]]
        if any(each is None or each.is_empty for each in points):
            return ""
        degrees = np.array([p.coords[0][:2] for p in reprojected(points, shapes.crs, "EPSG:4326")])
        if not np.isfinite(degrees).all():
            return ""
        steps = np.diff(degrees, axis=0) * (cos(radians(degrees[0, 1])), 1.0)
        east, north = steps.sum(axis=0)
        if hypot(east, north) <= LEAST_STRAIGHTNESS * np.hypot(*steps.T).sum():
            return ""
        if abs(east) > abs(north):
            return "eastbound" if east > 0.0 else "westbound"
        return "northbound" if north > 0.0 else "southbound"

    def _place(self, node: int, road: int, inner_node: int, side: str) -> str:
        """The cross street at the lane's end `node`, or else the next one beyond it."""
        street, kilometres, passed = self._streets[road], 0.0, {inner_node}
        while kilometres <= REACH_KM:
            passed.add(node)
            onward = {
                self._tail[each] + self._head[each] - node: each
                for each in self._roads_at[node]
                if not {self._tail[each], self._head[each]} <= passed
            }
            names = {self._streets[each] for each in self._roads_at[node]}
            if crossing := sorted(names - {street, ""}):
                metres = max(round(1000.0 * kilometres, -1), 10.0)
                return f"{metres:.0f} m {side} {crossing[0]}" if len(passed) > 2 else crossing[0]
            own = [(end, each) for end, each in onward.items() if self._streets[each] == street]
            # Where the street forks, or has no length, a distance would mislead.
            if len(own) != 1 or not self._kilometres[own[0][1]] > 0.0:
                break
            node, road = own[0]
            kilometres += self._kilometres[road]
        return ""

    def _near(self, node: int, run: list[int]) -> str:
        own = {"", *(self._streets[road] for road in run)}
        waiting, passed = [(0.0, node)], set[int]()
        while waiting and waiting[0][0] <= NEAR_KM:
            kilometres, node = heappop(waiting)
            if node in passed:
                continue
            passed.add(node)
            if others := {self._streets[road] for road in self._roads_at[node]} - own:
                return f"near {min(others)}"
            for road in self._roads_at[node]:
                if (length := float(self._kilometres[road])) > 0.0:
                    other_end = self._tail[road] + self._head[road] - node
                    heappush(waiting, (kilometres + length, other_end))
        return ""

    def _link(self, road: int, is_directed: bool = True) -> str:
        network = self._city.network
        is_back = is_directed and network.directions[road] == -1
        return f"link {network.link_ids[road]}" + " reversed" * bool(is_back)


def former_names(city: City, lanes: Sequence[Ints]) -> list[str]:
    """As release 0.1.0 named these lanes, given in order of merit. Its studies still use them."""
    network, names, taken = city.network, [], Counter[str]()
    for links in lanes:
        start, end = network.node_ids[[network.tail[links[0]], network.head[links[-1]]]]
        streets = Counter(filter(None, (city.link_names[link] for link in links)))
        name = f"{streets.most_common(1)[0][0] if streets else 'Lane'} {start}-{end}"
        taken[name] += 1
        names.append(composed(name.strip() + f" ({taken[name]})" * (taken[name] > 1)))
    return names
