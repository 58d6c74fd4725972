"""A network as its file has it, before a study says which fields mean what."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dndp_core.io.diagnostics import MOST_PARTS
from dndp_core.model.arrays import Flags, Floats, Ints, Records
from dndp_core.model.errors import Feature, InputError, listing, suggestion


@dataclass(frozen=True, eq=False)
class Shapes:
    """Shapely geometries, or None where there are none."""

    points: Records  # by node
    lines: Records  # by row, from a_node to b_node
    crs: str | None


class Mode(NamedTuple):
    name: str
    pce: float | None


@dataclass(frozen=True, eq=False)
class LinkTable:
    """One row per link. A row with direction 0 stands for two directed links."""

    path: Path
    node_ids: Ints  # sorted
    is_zone: Flags
    blockable: Flags  # by node: closed to through traffic if centroid flows are blocked
    link_id: Ints
    a_node: Ints
    b_node: Ints
    direction: Ints
    modes: Sequence[str] | None  # None: every link is open to every class
    columns: Mapping[str, Sequence[Any]]  # by lower-case name
    read_shapes: Callable[[], Shapes | None]
    # Link fields that the file's format fixes: time, alpha, beta, length.
    default_fields: Mapping[str, str] = field(default_factory=dict)
    # Link fields that the file adds to a route's cost, with the minutes that one unit counts.
    cost_factors: Mapping[str, float] = field(default_factory=dict)
    listed_modes: Mapping[str, Mode] = field(default_factory=dict)  # by letter, in the modes table

    @cached_property
    def mode_letters(self) -> set[str]:
        return {*"".join(set(self.modes or ())), *self.listed_modes}

    @cached_property
    def directed(self) -> tuple[Ints, Ints]:
        """The row and the direction (1 or -1) of each directed link."""
        rows, backward = np.nonzero(np.column_stack([self.direction >= 0, self.direction <= 0]))
        return rows, 1 - 2 * backward

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        """The ids of the nodes that each directed link leaves and enters."""
        rows, directions = self.directed
        a_node, b_node = self.a_node[rows], self.b_node[rows]
        return np.where(directions == 1, a_node, b_node), np.where(directions == 1, b_node, a_node)

    def has_field(self, name: str) -> bool:
        return any(name.lower() + suffix in self.columns for suffix in ("", "_ab", "_ba"))

    def column_name(self, name: str, direction: int) -> str:
        """As in AequilibraE, `x` means `x_ab` and `x_ba` where those exist."""
        directed = name.lower() + ("_ab" if direction == 1 else "_ba")
        return directed if directed in self.columns else name.lower()

    def values(self, name: str, asked_by: str) -> Floats:
        """A field by directed link; NaN where it is empty."""
        values, is_text = self.values_and_texts(name, asked_by)
        if is_text.any():
            raise self.text_error(name, is_text)
        return values

    def values_and_texts(self, name: str, asked_by: str) -> tuple[Floats, Flags]:
        """The field, and where it holds something that is no number."""
        if not self.has_field(name):
            known = {column.removesuffix("_ab").removesuffix("_ba") for column in self.columns}
            problem = f"there is no field '{name}', which {asked_by} asks for"
            raise InputError(self.path, "links", problem, suggestion(name, sorted(known)))
        rows, directions = self.directed
        values, is_text = np.full(len(rows), np.nan), np.zeros(len(rows), bool)
        for direction in (1, -1):
            column = self.column_name(name, direction)
            if column in self.columns:
                wanted = directions == direction
                values[wanted], is_text[wanted] = self.numbers(column, rows[wanted])
            elif (directions == direction).any():
                missing = name + ("_ab" if direction == 1 else "_ba")
                problem = f"there is no field '{missing}', which {asked_by} needs"
                raise InputError(self.path, "links", problem, "Add the field.")
        return values, is_text

    def text_error(self, name: str, where: Flags) -> InputError:
        cure = "Store a number there, with a point for decimals."
        return self.error(name, where, lambda cell: f"{cell!r} is not a number", cure)

    def value_error(self, name: str, where: Flags, cure: str) -> InputError:
        def describe(cell: Any) -> str:
            value = np.nan if _is_empty(cell) else float(cell)
            return f"the value is {'empty' if np.isnan(value) else format(value, 'g')}"

        return self.error(name, where, describe, cure)

    def error(
        self, name: str, where: Flags, describe: Callable[[Any], str], cure: str
    ) -> InputError:
        """One error for a field's faulty cells. `where` is by directed link."""
        rows, directions = (each[where].tolist() for each in self.directed)
        cells = dict.fromkeys(
            zip(rows, (self.column_name(name, d) for d in directions), strict=True)
        )
        parts = []
        for row, column in list(cells)[:MOST_PARTS]:
            link_id, problem = int(self.link_id[row]), describe(self.columns[column][row])
            place = f"link {link_id}, field '{column}'"
            parts.append(InputError(self.path, place, problem, cure, Feature(link_ids=[link_id])))
        ids, first = list(dict.fromkeys(self.link_id[rows].tolist())), parts[0]
        others = f" (links with such a fault: {listing(ids)})" if len(ids) > 1 else ""
        parts = parts if len(parts) == len(cells) else []
        problem = first.problem + others
        return InputError(self.path, first.place, problem, cure, Feature(link_ids=ids), parts)

    def numbers(self, column: str, rows: Ints) -> tuple[Floats, Flags]:
        """One column's cells in those rows, and where they are text."""
        cells, is_text = self.columns[column], np.zeros(len(rows), bool)
        if isinstance(cells, np.ndarray):
            return cells[rows], is_text
        numbers = np.empty(len(rows))
        for position, row in enumerate(rows):
            try:
                numbers[position] = np.nan if _is_empty(cells[row]) else float(cells[row])
            except ValueError:
                numbers[position], is_text[position] = np.nan, True
        return numbers, is_text


def _is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())
