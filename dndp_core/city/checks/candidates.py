"""Candidates that can be built, but may not be what was meant."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from dndp_core.city.candidates.new_links import NewLink
from dndp_core.city.checks.lengths import FAR_OFF
from dndp_core.city.checks.units import typical_speed
from dndp_core.city.city import City
from dndp_core.city.network.units import kilometres_per_length
from dndp_core.io.candidates.row import Row
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import InputError, listing
from dndp_core.model.projects import Option

# No scheme changes a time or a capacity so many times over; another unit or period does.
_TIME_FACTOR, _CAPACITY_FACTOR = 20.0, 8.0
_ASTRAY_METRES = 250.0
_CURES = {
    "costs nothing": "Any saving gets such a candidate built; give it a cost if it has one.",
    "closes links on which buses keep running": "Reroute those buses in the input, if they move.",
    "has lanes on which no bus runs": "Check their links and directions.",
    "has a time that looks like seconds or hours": "Give times in minutes, and speeds in km/h.",
    "has a capacity far above any in the network": "Give it for the network's own period.",
    "has a capacity far below any in the network": "Give it in PCE, for all lanes together.",
    "has a length that does not fit its line": "Give it in the unit of the network's lengths.",
    "is drawn far from the nodes that it names": "Correct a_node and b_node, or the line.",
}


def warn_of_candidates(city: City, diagnostics: Diagnostics) -> None:
    candidates, found = city.projects.candidates, dict[str, list[tuple[str, Row]]]()
    doubts = _Doubts(city)
    for project, choice, option in candidates.options():
        if (project, choice) not in city.projects.faulty:
            label = candidates.projects[project].label(choice)
            for doubt in doubts.of(option):
                found.setdefault(doubt, []).append((label, city.projects.rows[project, choice][0]))
    for doubt, own in found.items():
        cure = _CURES[doubt]
        parts = [row.error(f"'{label}' {doubt}", cure) for label, row in own]
        first, others = parts[0], listing(f"'{label}'" for label, _ in own[1:])
        problem = first.problem + f" (likewise {others})" * bool(others)
        diagnostics.warn(first.file, first.place, problem, cure, first.feature, parts)


class _Doubts:
    def __init__(self, city: City) -> None:
        self._city, self._links = city, city.network.links
        loads = [s.links["passengers"] + s.links["background"] for s in city.scenarios]
        self._has_buses = np.any(loads, axis=0)
        today, self._speed = city.base.links, typical_speed(city)
        in_use = today["capacity"][(today["access"] != 0) & (today["capacity"] > 0.0)]
        self._most_capacity, self._least_capacity = in_use.max(initial=0.0), in_use.min(initial=inf)

    def of(self, option: Option) -> Iterator[str]:
        # The first piece of a split link speaks for the others.
        base, whole_links = self._city.base, self._city.existing_count + len(self._city.new_links)
        option = replace(option, edits=tuple(e for e in option.edits if e.link < whole_links))
        closed = [edit.link for edit in option.edits if edit.values.get("access") == 0]
        if option.cost == 0.0:
            yield "costs nothing"
        if self._has_buses[closed].any():
            yield "closes links on which buses keep running"
        if base.are_buses_known and not self._has_buses[option.lane_roads].all():
            yield "has lanes on which no bus runs"
        if any(self._is_odd_time(e.link, e.values.get("free_time")) for e in option.edits):
            yield "has a time that looks like seconds or hours"
        capacities = [
            edit.values.get("capacity", self._links["capacity"][edit.link])
            for edit in option.edits
            if "capacity" in edit.values or edit.link >= len(base.links)
        ]
        if max(capacities, default=0.0) > _CAPACITY_FACTOR * self._most_capacity > 0.0:
            yield "has a capacity far above any in the network"
        if _CAPACITY_FACTOR * min(capacities, default=inf) < self._least_capacity < inf:
            yield "has a capacity far below any in the network"
        new = [e.link - len(base.links) for e in option.edits if e.link >= len(base.links)]
        with suppress(InputError):
            yield from {
                doubt: None for k in new for doubt in self._of_line(self._city.new_links[k])
            }

    def _of_line(self, new: NewLink) -> Iterator[str]:
        geography, ends = self._city.geography, (new.a_node, new.b_node)
        is_drawn = new.row.geometry is not None
        if is_drawn and geography.metres_astray(new.row, *ends) > _ASTRAY_METRES:
            yield "is drawn far from the nodes that it names"
        given = new.row.number(self._city.table.default_fields["length"])
        if given is not None and (drawn := geography.kilometres(new.row, *ends)):
            ratio = given * kilometres_per_length(self._city.study) / drawn
            # An undrawn road is measured straight, and may well be a long way round.
            if not 1.0 / FAR_OFF < ratio < FAR_OFF ** (1 if is_drawn else 3):
                yield "has a length that does not fit its line"

    def _is_odd_time(self, link: int, changed: float | None) -> bool:
        city, minutes = self._city, float(self._links["free_time"][link])
        if link < city.existing_count:
            if not (changed and minutes) or city.base.has_stand_in[link]:
                return False
            return _is_far_off(changed, minutes)
        new = city.new_links[link - city.existing_count]
        if minutes and self._speed:
            with suppress(InputError):
                if kilometres := city.geography.kilometres(new.row, new.a_node, new.b_node):
                    return _is_far_off(minutes, 60.0 * kilometres / self._speed)
        return False


def _is_far_off(minutes: float, usual: float) -> bool:
    return not 1.0 / _TIME_FACTOR <= minutes / usual <= _TIME_FACTOR
