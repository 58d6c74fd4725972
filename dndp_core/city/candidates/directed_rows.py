"""A candidate's row as it applies to one direction, in the standard columns and units.

A row may have been copied from the links table. It then has that table's names, with a column for
each direction, and that table's units.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import isclose
from typing import Any

from dndp_core.city.base_case import BaseCase
from dndp_core.city.candidates.row_types import TYPE_CELL, given_type, settled_type
from dndp_core.city.network.delay_types import DelaySection, type_name
from dndp_core.city.network.modes import read_modes
from dndp_core.city.network.units import kilometres_per_length, kmh_per_speed, minutes_per_time
from dndp_core.io.candidates.row import Row, column_key
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.model.errors import InputError

SUFFIXES = {1: "_ab", -1: "_ba"}
STANDARD_COLUMNS = ("time", "speed", "capacity", "lanes", "alpha", "beta", "tau")
_DELAY_COLUMNS = ("alpha", "beta", "tau")
# A time and a speed that differ by less than this share say the same.
AGREEMENT = 0.02

Reading = tuple[str, str, float]  # a standard column, the column that gave it, and its value


class DirectedRows:
    def __init__(self, base: BaseCase, diagnostics: Diagnostics) -> None:
        self._base, self._diagnostics, network = base, diagnostics, base.study.keys.network
        self._types, sources = base.delay_types, base.delay_types.general.sources
        own = {"speed" if network.speed else "time": sources["free_time"]}
        own |= {"capacity": sources["capacity"], "lanes": network.lanes or "lanes"}
        # By standard column: the network's field for it.
        self._fields = _named_fields(own)
        self._delay_fields = {
            each: _named_fields({each.key_of(key): each.sources[key] for key in ("alpha", "beta")})
            for each in self._types.sections
        }
        self._all_delay_fields = sorted(
            {f for x in self._delay_fields.values() for f in x.values()}
        )
        self._factors = {"time": minutes_per_time(base.study), "speed": kmh_per_speed(base.study)}

    def toward(self, row: Row, sense: int, link: int | None, length: Callable[[], float]) -> Row:
        """`sense` is 1 from the row's a_node to its b_node, or -1. A new link has no `link`."""
        cells = {name: cell for name, cell in row.cells.items() if not _is_directed(name)}
        for name in sorted(row.cells.keys() - cells.keys()):
            if name.endswith(SUFFIXES[sense]):
                cells.setdefault(name[:-3], row.cells[name])
        lanes = self._first(row, sense, link, ("lanes",), length)
        cells[TYPE_CELL] = self._type(row, sense, link, lanes)
        section = self._types.section_of(cells[TYPE_CELL])
        fields = self._delay_fields[section]
        for name in (*STANDARD_COLUMNS, *self._fields.values(), *fields.values()):
            cells.pop(name, None)
        found = [lanes, self._first(row, sense, link, ("time", "speed"), length)]
        for name in _delay_columns(section):
            found += [self._first(row, sense, link, (name,), length, fields)]
        found += [self._capacity(row, sense, link, lanes[2] if lanes else None, length)]
        cells |= {name: value for name, _, value in filter(None, found)}
        self._warn_of_unused_parameters(row, sense, link, section)
        return replace(row, cells=cells | self._modes(row))

    def _type(self, row: Row, sense: int, link: int | None, lanes: Reading | None) -> str:
        if self._types.goes_by_lanes:
            given = type_name(lanes[2]) if lanes else ""
        else:
            given = given_type(self._types, row, SUFFIXES[sense], self._diagnostics)
        return settled_type(self._types, row, given, link, self._diagnostics)

    def _warn_of_unused_parameters(
        self, row: Row, sense: int, link: int | None, section: DelaySection
    ) -> None:
        own = _delay_columns(section)
        used = {*own, *self._delay_fields[section].values(), *self._fields.values()}
        for name in sorted({*_DELAY_COLUMNS, *self._all_delay_fields} - used):
            for column in (name, name + SUFFIXES[sense]):
                value = row.number(column)
                if value is None or self._is_copied(column, sense, link, value):
                    continue
                problem = f"{column} is not used, as the delay function has none"
                if self._types.field:
                    problem += f": it is the {section.keys.function} of [{section.place}]"
                cure = "Empty the cell."
                if len(own) == 2 and name in ("beta", "tau"):
                    cure = f"Give it as '{own[1]}', or empty the cell."
                self._warn(row, problem, cure)

    def _first(
        self,
        row: Row,
        sense: int,
        link: int | None,
        names: tuple[str, ...],
        length: Callable[[], float],
        delay_fields: dict[str, str] | None = None,
    ) -> Reading | None:
        """The value that counts, of all those that the row gives for one thing."""
        known = self._fields | (delay_fields or {})
        fields = [(name, known[name]) for name in names if name in known]
        columns = [(name, name) for name in names]
        columns += [(name, field + end) for name, field in fields for end in (SUFFIXES[sense], "")]
        columns += [(name, name + SUFFIXES[sense]) for name in names]
        readings = [
            (name, column, value * self._factor(row, name, column))
            for name, column in dict.fromkeys(columns)
            if (value := row.number(column)) is not None
            and (column == name or not self._is_copied(column, sense, link, value))
        ]
        for hidden in readings[1:]:
            if not self._agree(readings[0], hidden, length):
                problem = f"'{hidden[1]}' is not used, as '{readings[0][1]}' says otherwise"
                self._warn(row, problem, "Empty the one that is not meant.")
        for name, column, _ in readings[:1]:
            is_idle = name not in self._fields and self._base.table.has_field(name)
            if is_idle and name in self._factors and column == name + SUFFIXES[sense]:
                problem = f"the row gives '{column}', but the study does not use that field"
                raise row.error(problem, f"Give it as '{name}', or change '{fields[0][1]}'.")
        return readings[0] if readings else None

    def _is_copied(self, column: str, sense: int, link: int | None, value: float) -> bool:
        """Whether the link has that very value today, so that the cell edits nothing."""
        field, table = column.removesuffix(SUFFIXES[sense]), self._base.table
        if link is None or not table.has_field(field):
            return False
        own = table.column_name(field, int(table.directed[1][link]))
        today = table.numbers(own, table.directed[0][[link]])[0] if own in table.columns else [0.0]
        return isclose(value, today[0], rel_tol=1e-9)

    def _factor(self, row: Row, name: str, column: str) -> float:
        factor = self._factors.get(name, 1.0)
        return factor if factor != 1.0 and self._is_in_network_units(row, column) else 1.0

    def _is_in_network_units(self, row: Row, column: str) -> bool:
        """Ask only where the network's unit is not the standard one."""
        if column not in STANDARD_COLUMNS or row.units is not None:
            return column not in STANDARD_COLUMNS or row.units == "network"
        network = self._base.study.keys.network
        theirs, ours = {
            "time": (network.time_unit, "minutes"),
            "speed": (network.speed_unit, "km/h"),
            "capacity": ("per lane", "for all lanes"),
        }[column]
        problem = f"the column '{column}' could be {theirs}, as in the network, or {ours}"
        cure = 'Set units = "network" or units = "standard" beside the candidates.'
        raise InputError(row.file, "header", problem, cure)

    def _agree(self, one: Reading, other: Reading, length: Callable[[], float]) -> bool:
        if one[0] == other[0]:
            return isclose(one[2], other[2], rel_tol=1e-9)
        with suppress(InputError):
            kilometres = length() * kilometres_per_length(self._base.study)
            return isclose(one[2] * other[2], 60.0 * kilometres, rel_tol=AGREEMENT)
        return False

    def _capacity(
        self,
        row: Row,
        sense: int,
        link: int | None,
        lanes: float | None,
        length: Callable[[], float],
    ) -> Reading | None:
        """Of the whole direction. Where the network's is per lane, more lanes alone add to it."""
        base, found = self._base, self._first(row, sense, link, ("capacity",), length)
        if not base.study.keys.network.capacity_per_lane:
            return found
        today = float("nan") if link is None else float(base.lanes[link])
        if found is None:
            is_change = row.text("action").lower() == "change"
            if link is None or lanes in (None, today) or not today > 0.0 or not is_change:
                return None
            return "capacity", "lanes", base.links["capacity"][link] / today * (lanes or 0.0)
        if not self._is_in_network_units(row, found[1]):
            return found
        if row.text("capacity_max"):
            cure = 'Give the range for all lanes together, and set units = "standard".'
            raise row.error("a range of capacities cannot be per lane", cure)
        if not (count := today if lanes is None else lanes) > 0.0:
            raise row.error("the capacity is per lane, but the lanes are unknown", "Give 'lanes'.")
        return "capacity", found[1], found[2] * count

    def _modes(self, row: Row) -> dict[str, Any]:
        """As letters, which is all that a link can have."""
        classes = self._base.study.keys.classes
        modes, named = read_modes(self._base.study, self._base.table, row)
        for each in (classes[index] for index in named):
            alike = {index for index, other in enumerate(classes) if other.mode == each.mode}
            if each.mode is None or not alike <= set(named):
                problem = f"modes names '{each.name}', but that class has no mode of its own"
                raise row.error(problem, "Give each class its own 'mode' in the study.")
            modes += each.mode
        return {"modes": modes} if modes else {}

    def _warn(self, row: Row, problem: str, cure: str) -> None:
        self._diagnostics.warn(row.file, row.place, problem, cure, row.feature)


def _named_fields(sources: dict[str, float | str]) -> dict[str, str]:
    return {name: column_key(each) for name, each in sources.items() if isinstance(each, str)}


def _delay_columns(section: DelaySection) -> list[str]:
    return [name for name in _DELAY_COLUMNS if name in section.keys.parameters]


def _is_directed(column: str) -> bool:
    return column.endswith(tuple(SUFFIXES.values()))
