"""One link edit of a candidate, as its table has it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from typing import Any, ClassVar

from dndp_core.io.text.decoding import composed
from dndp_core.io.text.numbers import parse, whole_number
from dndp_core.io.text.sheet import heading_key
from dndp_core.model.errors import Feature, InputError

NUMBER_COLUMNS = (
    *("link_id", "a_node", "b_node", "direction", "capacity", "time", "speed", "lanes"),
    *("alpha", "beta", "tau", "cost", "capacity_max", "capacity_step", "cost_per_capacity"),
)
COLUMNS = ("project", "option", "action", "modes", *NUMBER_COLUMNS, "lane_from")
# They place a new link's end at a node that the network does not have yet.
JUNCTION_COLUMNS = tuple(f"{end}_{name}" for end in "ab" for name in ("link", "share", "x", "y"))
TURN_COLUMNS = ("from_node", "via_node", "to_node", "penalty")
SHAPEFILE_NAME_LENGTH = 10
_CUT_NAMES = {name[:SHAPEFILE_NAME_LENGTH]: name for name in COLUMNS}


@dataclass(frozen=True, eq=False)
class Row:
    file: Path
    place: str
    cells: Mapping[str, Any]  # by lower-case column; empty cells are left out
    decimal: str | None = "."  # None: the file does not show which mark it uses
    geometry: Any = None
    crs: str | None = None
    units: str | None = None  # of its times, speeds and capacities, as the study says
    former_project: str | None = None  # a screened lane's name in release 0.1.0
    decimal_cure: ClassVar[str] = 'Set decimal = "." or decimal = "," beside the candidates.'

    def error(self, problem: str, cure: str) -> InputError:
        return InputError(self.file, self.place, problem, cure, self.feature)

    @property
    def feature(self) -> Feature:
        def ids(*columns: str) -> list[int]:
            return [each for each in map(self._id, columns) if each is not None]

        links = [] if self.text("action").lower() == "new" else ids("link_id")
        return Feature(self.geometry, self.crs, links, ids("a_node", "b_node"), ids("via_node"))

    def text(self, column: str) -> str:
        cell = self.cells.get(column_key(column), "")
        is_whole = isinstance(cell, float) and cell.is_integer()
        return composed(str(int(cell) if is_whole else cell).strip())

    def number(self, column: str) -> float | None:
        cell = self.cells.get(column_key(column))
        if cell is None:
            return None
        value = self._parse(column, cell) if isinstance(cell, str) else cell
        if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
            cure = "Write a plain number, without a unit."
            raise self.error(f"{column} is {cell!r}, which is not a number", cure)
        return float(value)

    def whole_number(self, column: str) -> int | None:
        if (exact := self._id(column)) is not None:
            return exact
        value = self.number(column)
        if value is not None and not (value.is_integer() and abs(value) < 2**53):
            raise self.error(f"{column} is {self.text(column)}", "Give a whole number.")
        return None if value is None else int(value)

    def _id(self, column: str) -> int | None:
        """Ids can have more digits than a float keeps."""
        text = self.text(column)
        return whole_number(text) if re.fullmatch(r"-?[0-9]+", text) else None

    def _parse(self, column: str, text: str) -> float | None:
        try:
            return parse(text, self.decimal)
        except ValueError as doubt:
            raise self.error(f"{column} is {doubt}", self.decimal_cure) from None


def column_key(name: str) -> str:
    return _CUT_NAMES.get(key := heading_key(name), key)
