"""Which of a study's delay functions each link has."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isnan
from typing import Any

import numpy as np

from dndp_core.city.network.link_records import parameter_sources
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.text.decoding import composed
from dndp_core.model.arrays import Flags, Floats, Records
from dndp_core.model.curves import set_points
from dndp_core.model.delay import FUNCTIONS
from dndp_core.model.errors import InputError, suggestion
from dndp_core.study.delay_schema import DelayFunction
from dndp_core.study.study_file import Location, Study


@dataclass(frozen=True, eq=False)
class DelaySection:
    """`[network.delay]`, or one of its types."""

    location: Location
    keys: DelayFunction
    # By field of the link record: a number, or the name of the network's field.
    sources: dict[str, float | str]

    @property
    def place(self) -> str:
        return ".".join(map(str, self.location))

    def key_of(self, field: str) -> str:
        """A record keeps Akcelik's tau as its beta."""
        return "tau" if field == "beta" and self.keys.function == "akcelik" else field

    def set_function(self, links: Records, where: Flags | slice = slice(None)) -> None:
        """All of it that is the same on each of its links, whatever their fields say."""
        own = links[where]
        own["function"] = FUNCTIONS[self.keys.function]
        set_points(own, self.keys.points or ())
        links[where] = own


def delay_sections(study: Study, table: LinkTable) -> list[DelaySection]:
    """The general one, and then the types'."""
    delay, top = study.keys.network.delay, ("network", "delay")
    located = [(top, delay), *(((*top, "types", name), own) for name, own in delay.types.items())]
    return [DelaySection(at, own, parameter_sources(study, table, own)) for at, own in located]


def type_name(cell: Any) -> str:
    """Empty where there is none. A number is the same type, however it is stored."""
    if cell is None or (isinstance(cell, float) and isnan(cell)):
        return ""
    return re.sub(r"^(-?[0-9]+)[.,]0{1,2}$", r"\1", composed(str(cell).strip()))


class DelayTypes:
    """`lanes` are by directed link, with the study's defaults filled in."""

    def __init__(self, study: Study, table: LinkTable, lanes: Floats) -> None:
        self._study, self._table, self._lanes = study, table, lanes
        network, self.sections = study.keys.network, delay_sections(study, table)
        self.general, *typed = self.sections
        self._by_name = dict(zip(map(type_name, network.delay.types), typed, strict=True))
        # The link field that holds the types, if any has a function of its own.
        self.field = network.delay.by.lower() if typed else None
        self.goes_by_lanes = self.field == (network.lanes or "lanes").lower()

    @cached_property
    def names(self) -> np.ndarray:
        """The type of each directed link."""
        table, (rows, directions) = self._table, self._table.directed
        if self.goes_by_lanes:
            return np.array(list(map(type_name, self._lanes.tolist())), object)
        names = np.full(len(rows), "", object)
        for direction in (1, -1) if self.field else ():
            cells = table.columns.get(table.column_name(self.field or "", direction))
            if cells is not None:
                where = directions == direction
                names[where] = [type_name(cells[row]) for row in rows[where].tolist()]
        return names

    @cached_property
    def known_names(self) -> list[str]:
        return sorted(set(self.names.tolist()) - {""})

    def section_of(self, name: str) -> DelaySection:
        return self._by_name.get(name, self.general)

    def links_of(self, section: DelaySection) -> Flags:
        return self._links_of[section]

    def errors(self) -> Iterator[InputError]:
        study, table, at = self._study, self._table, self.general.location
        if self.field and not table.has_field(self.field) and not self.known_names:
            fields = {column.removesuffix("_ab").removesuffix("_ba") for column in table.columns}
            problem = f"the links of {table.path.name} have no field '{self.field}'"
            yield study.error((*at, "by"), problem, suggestion(self.field, sorted(fields)))
            return
        for section in self.sections[1:]:
            name = type_name(section.location[-1])
            if name not in self.known_names:
                cure = suggestion(name, self.known_names) if self.known_names else "Fill it in."
                problem = f"no link has '{name}' in the field '{self.field}'"
                yield study.error(section.location, problem, cure)
            elif (other := self.section_of(name)) is not section:
                problem = f"this is the same type as '{other.location[-1]}'"
                yield study.error(section.location, problem, "Keep one of them.")

    @cached_property
    def _links_of(self) -> dict[DelaySection, Flags]:
        links = {section: np.zeros(len(self.names), bool) for section in self.sections}
        for name in ("", *self.known_names):
            links[self.section_of(name)] |= self.names == name
        return links
