"""A run's skims: which there are, and their values."""

import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dndp_core.assignment.traffic import Traffic
from dndp_core.city.city import City
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.output.skim_file import MAPPING, SKIMS, SkimFile
from dndp_core.model.arrays import Floats
from dndp_core.results.keys.queues import unserved_pairs
from dndp_core.results.skims.routes import route_totals

MEASURES = ("time", "cost", "distance")
# An equilibrium makes routes equally cheap. This takes the shortest of them, where otherwise the
# last digits of their costs would decide.
TIE_MINUTES_PER_KM = 1e-4


class _Case(NamedTuple):
    """What one search for routes gives."""

    traffic: Traffic
    vehicle_class: int
    matrices: list[dict[str, str]]  # by measure, as the result lists them


class Skims:
    """They are computed as they are written, one class at a time."""

    def __init__(self, city: City, states: Mapping[str, list[Traffic]], kilometres: Floats) -> None:
        self._city, self._kilometres = city, kilometres
        self._zones, self._cases = np.flatnonzero(city.table.is_zone), list(_cases(city, states))

    def file(self) -> SkimFile:
        return SkimFile(self._city.table.node_ids[self._zones], self._matrices())

    def described(self) -> dict[str, Any]:
        matrices = [each for case in self._cases for each in case.matrices]
        return {"file": SKIMS, "mapping": MAPPING, "zones": len(self._zones), "matrices": matrices}

    def _matrices(self) -> Iterator[tuple[str, Floats]]:
        network, kilometres = self._city.network, self._kilometres
        for traffic, index, matrices in self._cases:
            cost, is_open = (
                traffic.times + network.bias[index],
                traffic.links["access"] >> index & 1,
            )
            steering = np.where(is_open, cost + TIE_MINUTES_PER_KM * kilometres, np.inf)
            values = np.stack([traffic.times, cost, kilometres])
            totals = route_totals(network, self._zones, steering, values)
            yield from zip((each["name"] for each in matrices), totals, strict=True)


def skims_of(city: City, diagnostics: Diagnostics, **states: list[Traffic]) -> Skims | None:
    """None unless the study asks for them. Each state has its traffic by scenario."""
    if not city.study.keys.solver.skims:
        return None
    if any(len(unserved_pairs(each)[0]) for traffic in states.values() for each in traffic):
        problem = "the skims are those of the trips that find room, and some trips find none"
        cure = "Give your demand model the layer unserved_trips too."
        diagnostics.warn(city.study.path, "solver.skims", problem, cure)
    return Skims(city, states, city.kilometres("the skim of distance", diagnostics))


def _cases(city: City, states: Mapping[str, list[Traffic]]) -> Iterator[_Case]:
    taken = set[str]()
    for (place, scenario), (index, section) in product(
        enumerate(city.scenarios), enumerate(city.study.keys.classes)
    ):
        stem = f"{scenario.name}_{section.name}" if len(city.scenarios) > 1 else section.name
        # A slash would open a group of the file, and some programs ignore case.
        stem = re.sub(r"\W", "_", stem)
        while stem.lower() in taken:
            stem += "_"
        taken.add(stem.lower())
        for state, traffic in states.items():
            about = {"scenario": scenario.name, "class": section.name, "state": state}
            end = f"_{state}" if len(states) > 1 else ""
            matrices = [{"name": f"{stem}_{m}{end}", **about, "measure": m} for m in MEASURES]
            yield _Case(traffic[place], index, matrices)
