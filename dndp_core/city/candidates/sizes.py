"""Candidate rows whose capacity is to be chosen: freely, or in steps such as whole lanes."""

from collections import defaultdict
from dataclasses import replace
from math import floor

from dndp_core.io.candidates.row import Row
from dndp_core.model.projects import MAX_OPTIONS, Sizing

_RANGE = ("capacity", "capacity_max", "capacity_step")


def read_sizing(rows: list[Row]) -> Sizing | None:
    """One option has one size, which all its rows with a `capacity_max` share."""
    for row in rows:
        _require_a_range(row)
    sized = [row for row in rows if row.number("capacity_max") is not None]
    for row in sized:
        if any(row.number(name) != sized[0].number(name) for name in _RANGE):
            problem = f"its range of capacities differs from that of {sized[0].place}"
            cure = (
                "Give the option's rows one range, or make them projects that require each other."
            )
            raise row.error(problem, cure)
    if not sized:
        return None
    least, most = (sized[0].number(name) or 0.0 for name in _RANGE[:2])
    return Sizing(least, most, sum(row.number("cost_per_capacity") or 0.0 for row in sized))


def least_cost(row: Row) -> float:
    """The row's cost with its least capacity."""
    per_capacity = row.number("cost_per_capacity") or 0.0
    return (row.number("cost") or 0.0) + per_capacity * (row.number("capacity") or 0.0)


def with_steps_as_options(rows: list[Row]) -> list[Row]:
    options = defaultdict(list)
    for row in rows:
        options[row.text("project"), row.text("option")].append(row)
    return [row for own in options.values() for row in _levels(own)]


def _levels(rows: list[Row]) -> list[Row]:
    stepped = [row for row in rows if row.number("capacity_step") is not None]
    if not stepped or not (sizing := read_sizing(rows)):
        return rows
    step = stepped[0].number("capacity_step") or 0.0
    count = floor((sizing.most - sizing.least) / step + 1e-9) + 1
    if count > MAX_OPTIONS:
        cure = "Use a larger step, or none to choose the capacity freely."
        raise stepped[0].error(f"the range has over {MAX_OPTIONS} steps", cure)
    return [_at(row, k, sizing.least + k * step) for k in range(count) for row in rows]


def _at(row: Row, steps: int, capacity: float) -> Row:
    name = ", ".join(filter(None, (row.text("option"), f"capacity {capacity:.10g}")))
    cells = {**row.cells, "option": name}
    if cells.pop("capacity_step", None) is not None:
        cells |= {"capacity": capacity, "capacity_max": capacity}
        if (lanes := row.number("lanes")) is not None:
            cells["lanes"] = lanes + steps
    return replace(row, cells=cells)


def _require_a_range(row: Row) -> None:
    least, most, step = map(row.number, _RANGE)
    per_capacity = row.number("cost_per_capacity")
    if most is None and step is None and not per_capacity:
        return
    if row.text("action").lower() not in ("new", "change"):
        raise row.error("only 'new' and 'change' have a capacity to choose", "Empty those cells.")
    if least is None or most is None:
        cure = "Give the least as 'capacity', and the most as 'capacity_max'."
        raise row.error("the range of capacities is incomplete", cure)
    if not 0.0 < least <= most:
        raise row.error(
            f"the capacity is to be from {least:g} to {most:g}", "Give 0 < least ≤ most."
        )
    if per_capacity is None or per_capacity < 0.0:
        raise row.error("cost_per_capacity is empty or negative", "Give a number from 0 up.")
    if step is not None and step <= 0.0:
        raise row.error(f"capacity_step is {step:g}", "Give a lane's capacity, or leave it empty.")
