"""A study's defaults by link type, for the cells that the network leaves empty."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from dndp_core.city.network.units import kilometres_per_length, kmh_per_speed, minutes_per_time
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable
from dndp_core.io.text.decoding import composed
from dndp_core.model.arrays import Flags, Floats
from dndp_core.model.delay import AKCELIK
from dndp_core.model.errors import suggestion
from dndp_core.study.study_file import Study

ALL_TYPES = "*"
# By key, in the order in which they are tried: the value that it fills.
FIELD_OF = {"lanes": "lanes", "time": "free_time", "speed": "free_time"}
FIELD_OF |= {"capacity_per_lane": "capacity", "capacity": "capacity"}
FIELD_OF |= {"alpha": "alpha", "beta": "beta", "tau": "beta"}


class Filled(NamedTuple):
    link_type: str
    key: str  # of the study
    value: float
    field: str  # of the link record, or "lanes"
    where: Flags  # by directed link


class LinkDefaults:
    def __init__(self, study: Study, table: LinkTable, diagnostics: Diagnostics) -> None:
        self._study, self._table, self._diagnostics = study, table, diagnostics
        self.filled: list[Filled] = []
        names = sorted(study.keys.network.defaults, key=lambda name: name == ALL_TYPES)
        self._links_of = {name: self._of_type(name) for name in names}

    def fill(self, values: Mapping[str, Floats], is_empty: Mapping[str, Flags]) -> None:
        """Fills the fields of `is_empty` in place. A type's own default comes before that for all.

        `values` must also have the lanes, and the functions if their parameters are to be filled.
        """
        for name, is_of_type in self._links_of.items():
            for key, value in self._given(name, is_empty.keys()):
                field = FIELD_OF[key]
                where = is_of_type & is_empty[field]
                if field == "beta" and self._study.keys.network.delay.types:
                    # Beside each other, one function's beta must not pass for another's tau.
                    where &= (values["function"] == AKCELIK) == (key == "tau")
                if where.any():
                    with self._diagnostics.gathering():
                        own = self._values(key, value, values["lanes"])
                        where &= own > 0.0 if key == "capacity_per_lane" else own >= 0.0
                        values[field][where], is_empty[field][where] = own[where], False
                        self.filled.append(Filled(name, key, value, field, where))

    def lacking_lanes(self, lanes: Floats) -> Flags:
        """The links whose default capacity goes by their lanes, which are not known."""
        defaults, has_default = self._study.keys.network.defaults, np.zeros(len(lanes), bool)
        for name, is_of_type in self._links_of.items():
            has_default |= is_of_type & (defaults[name].capacity_per_lane is not None)
        return has_default & ~(lanes > 0.0)

    def _given(self, name: str, fields: Collection[str]) -> list[tuple[str, float]]:
        given = self._study.keys.network.defaults[name].model_dump(exclude_none=True)
        return [(key, given[key]) for key in FIELD_OF if key in given and FIELD_OF[key] in fields]

    def _of_type(self, name: str) -> Flags:
        study, table = self._study, self._table
        if name == ALL_TYPES:
            return np.ones(len(table.directed[0]), bool)
        types = link_types(table)
        if "link_type" not in table.columns:
            problem = f"the links of {table.path.name} have no field 'link_type'"
            cure = f'Add the field, or give defaults for all links as "{ALL_TYPES}".'
            self._diagnostics.add(study.error(("network", "defaults"), problem, cure))
        elif composed(name) not in types:
            cure = suggestion(name, [*sorted(set(types.tolist()) - {""}), ALL_TYPES])
            problem = f"no link has the type '{name}'"
            self._diagnostics.add(study.error(("network", "defaults", name), problem, cure))
        return np.asarray(types == composed(name))

    def _values(self, key: str, value: float, lanes: Floats) -> Floats:
        study, table = self._study, self._table
        if key == "speed":
            lengths = table.values(table.default_fields["length"], "a default speed")
            return 60.0 * lengths * kilometres_per_length(study) / (value * kmh_per_speed(study))
        if key == "capacity_per_lane":
            return value * lanes
        return np.full(len(lanes), value * minutes_per_time(study) if key == "time" else value)


def link_types(table: LinkTable) -> np.ndarray:
    """By directed link; empty where there is none."""
    cells = table.columns.get("link_type", [None] * len(table.link_id))
    return np.array([_type_name(cell) for cell in cells])[table.directed[0]]


def _type_name(cell: Any) -> str:
    """TNTP's types are numbers."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else composed(str(cell).strip())
