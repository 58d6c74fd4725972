"""Which matrices are the demand of one period, and which vehicle class each is."""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from dndp_core.io.network.link_table import LinkTable
from dndp_core.jobs.guessing.cores import PERIODS, Core, words_of
from dndp_core.jobs.guessing.notes import Notes
from dndp_core.model.errors import listing


class Vehicle(NamedTuple):
    words: tuple[str, ...]
    letter: str  # AequilibraE's usual one
    pce: float


_TRUCK = Vehicle(("truck", "hgv", "freight", "heavy", "lorry", "lorries", "trk"), "T", 2.0)
_MOTORCYCLE = Vehicle(("motorcycle", "motorbike", "moto"), "M", 0.4)
_CAR = Vehicle(("car", "auto", "sov", "hov", "lgv", "van", "taxi"), "c", 1.0)
_TRANSIT = ("transit", "bus", "pt")
_OFF_ROAD = (*_TRANSIT, "rail", "metro", "walk", "bike", "bicycle", "cycle")
_DEMAND_WORDS = ("demand", "trip", "od")
# Sub-totals are looked for among so many cores of a file.
MOST_PARTS = 12


class DemandGuess:
    def __init__(self, table: LinkTable, records: Mapping[str, str], notes: Notes) -> None:
        self._table, self._records, self._notes = table, records, notes
        self._letters = set("".join(set(table.modes or ())))
        self.transit: Core | None = None
        self.period: str | None = None

    def choose(self, cores: list[Core]) -> list[Core]:
        """The cores of the road classes. A core of transit trips is kept aside."""
        cores = self._without(cores, self._is_named_as_skim, "skims")
        if not all(each.looks_like_skim for each in cores):
            cores = self._without(cores, lambda c: c.looks_like_skim, "skims, by their cells")
        if not cores:
            return []
        on_roads = [each for each in cores if not _has(each.words, _OFF_ROAD)] or cores
        self.period = min((each.period for each in on_roads), key=PERIODS.index)
        year = min(each.year for each in on_roads if each.period == self.period)
        cores = self._without(
            cores, lambda c: (c.period, c.year) != (self.period, year), "other periods"
        )
        self.transit = next((each for each in cores if _has(each.words, _TRANSIT)), None)
        cores = [each for each in cores if each is not self.transit]
        cores = self._without(cores, lambda c: _has(c.words, _OFF_ROAD), "no road traffic")
        return self._of_classes(cores) if cores else []

    def class_keys(self, core: Core | None, name: str) -> dict[str, Any]:
        """Its mode and PCE: from the project's table of modes, as far as that has them."""
        vehicle, listed = (core and self.vehicle_of(core)) or _CAR, self._table.listed_modes
        letter = self._listed_letter(core) if core else None
        letter = letter or next(
            (k for k in listed if _has(words_of(listed[k].name), vehicle.words)), None
        )
        letter = letter if letter in self._letters else vehicle.letter
        mode = (
            letter
            if letter in self._letters
            else min(self._letters & {"c"} or self._letters, default="c")
        )
        pce = listed[letter].pce if letter in listed else None
        source = "as in the project's modes" if pce else "a usual value"
        self._notes.assumed.append(
            f"Class '{name}' has the mode {mode}, and a PCE of {pce or vehicle.pce:g}: {source}."
        )
        return {"mode": mode, "pce": pce or vehicle.pce}

    def _is_named_as_skim(self, core: Core) -> bool:
        return core.is_named_as_skim(self._records.get(core.path.name, ""))

    def _listed_letter(self, core: Core) -> str | None:
        """Of the project's mode that the core is named after."""
        modes = self._table.listed_modes.items()
        return next((k for k, m in modes if _has(core.words, (m.name.lower().rstrip("s"),))), None)

    def vehicle_of(self, core: Core) -> Vehicle | None:
        for words in (words_of(core.name), core.words):
            for vehicle in (_TRUCK, _MOTORCYCLE, _CAR):
                if _has(words, vehicle.words):
                    return vehicle
        letter = self._listed_letter(core)
        return Vehicle((), letter, 1.0) if letter in self._letters and letter else None

    def _of_classes(self, cores: list[Core]) -> list[Core]:
        """The likeliest file's, and those of other files for vehicles that it lacks."""

        def likeliness(core: Core) -> tuple[int, bool]:
            kinds = {self.vehicle_of(each) for each in cores if each.path == core.path} - {None}
            return len(kinds), _has(core.words, _DEMAND_WORDS)

        path = max(cores, key=likeliness).path
        chosen = self._without_sums([each for each in cores if each.path == path])
        named = [each for each in chosen if self.vehicle_of(each)]
        rest = [each for each in chosen if each not in (named or chosen[:1])]
        chosen = named or chosen[:1]
        for each in (each for each in cores if each.path != path):
            is_new = named and self.vehicle_of(each) not in (None, *map(self.vehicle_of, chosen))
            (chosen if is_new else rest).append(each)
        self._without(rest, lambda _: True, "perhaps more demand: add a [[class]] if so")
        return chosen

    def _without_sums(self, cores: list[Core]) -> list[Core]:
        """A total gives way to its parts if each is a vehicle's, and else they give way to it."""
        for total in sorted(cores, key=lambda each: -np.nansum(each.cells)):
            if total in cores and (parts := _parts_of(total, cores)):
                if all(map(self.vehicle_of, parts)) and len(set(map(self.vehicle_of, parts))) > 1:
                    why = f"the sum of {listing(each.name for each in parts)}"
                    cores = self._without(cores, [total].__contains__, why)
                else:
                    cores = self._without(cores, parts.__contains__, f"parts of '{total.name}'")
        return cores

    def _without(self, cores: list[Core], is_out: Callable[[Core], bool], why: str) -> list[Core]:
        if out := [each for each in cores if is_out(each)]:
            self._notes.passed_over.append(f"{listing(out, most=30)} ({why}).")
        return [each for each in cores if each not in out]


def _has(words: list[str], stems: tuple[str, ...]) -> bool:
    """In the singular or the plural, with or without a number."""
    bare = (word.rstrip("0123456789") for word in words)
    return any(word in stems or word.removesuffix("s") in stems for word in bare)


def _parts_of(total: Core, cores: list[Core]) -> list[Core]:
    margin = 1e-3 * total.cells + 1e-2
    smaller = [c for c in cores if c is not total and c.cells.any()]
    smaller = [c for c in smaller if (c.cells <= total.cells + margin).all()][:MOST_PARTS]
    for count in range(len(smaller), 1, -1):
        for parts in combinations(smaller, count):
            if (np.abs(sum(each.cells for each in parts) - total.cells) <= margin).all():
                return list(parts)
    return []
