"""From a sketch and the form's values to a project's rows, in standard units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsGeometry

from ..toolkit import tr
from .roads import Roads, Way
from .sketches import DrawnRoad
from .table import CandidateError, Row


@dataclass(frozen=True)
class Widening:
    lanes: int
    lane_capacity: float | None  # None: that of today's lanes

    def capacity_of(self, way: Way) -> float | None:
        """None if it cannot be known."""
        if way.capacity is None:
            return None
        each = self.lane_capacity or (way.lanes and way.capacity / way.lanes)
        return way.capacity + self.lanes * each if each else None


def widening_rows(ways: list[Way], widening: Widening, roads: Roads) -> list[Row]:
    _refuse([way for way in ways if way.capacity is None], tr("These have no capacity limit"))
    _refuse(
        [way for way in ways if widening.capacity_of(way) is None],
        tr("Give the capacity of a lane under More, as today's lanes are unknown on"),
    )
    rows = []
    for way in ways:
        rows.append(row := _row(way, "change", capacity=widening.capacity_of(way)))
        # A change cannot give a link another delay function.
        if way.lanes and not roads.delay_goes_by_lanes:
            row.cells["lanes"] = way.lanes + widening.lanes
    return rows


def closure_rows(ways: list[Way]) -> list[Row]:
    return [_row(way, "close") for way in ways]


def bus_lane_rows(ways: list[Way], lane_from: str) -> list[Row]:
    _refuse([way for way in ways if way.lanes is None], tr("The number of lanes is unknown on"))
    _refuse(
        [way for way in ways if lane_from == "traffic" and (way.lanes or 0.0) < 2.0],
        tr("No lane would be left for cars. Take it from parking or the shoulder, or untick"),
    )
    return [_row(way, "bus_lane", lane_from=lane_from) for way in ways]


def new_road_row(
    road: DrawnRoad, lanes: int, capacity: float, speed: float, is_two_way: bool
) -> Row:
    cells: dict[str, Any] = {"action": "new", "direction": 0 if is_two_way else 1, "lanes": lanes}
    cells |= {"capacity": capacity, "time": 60.0 * road.kilometres / speed}
    for end, place in zip("ab", road.ends):
        # Without a share, the junction follows the line's end if that is moved later.
        cells |= {f"{end}_link": place.link.link_id} if place.link else {f"{end}_node": place.node}
    return Row(cells, road.lines()[0])


def turn_row(entry: Way, way_out: Way, shape: QgsGeometry, minutes: float | None) -> Row:
    cells = {"action": "turn", "from_node": entry.tail, "via_node": entry.head}
    cells |= {"to_node": way_out.head} | ({} if minutes is None else {"penalty": minutes})
    return Row(cells, shape)


def leave_size_open(rows: list[Row], most: float, cost_per_capacity: float | None) -> None:
    """Each row's capacity becomes the least of a range."""
    capacities = {row.cells["capacity"] for row in rows}
    if cost_per_capacity is None:
        raise CandidateError(tr("A capacity that is to be chosen needs a cost per PCE."))
    if len(capacities) > 1:
        raise CandidateError(tr("A capacity can be chosen only for links that are alike today."))
    if most <= (least := capacities.pop()):
        raise CandidateError(tr("'Up to' must be above the least capacity, {:g}.", least))
    for row in rows:
        row.cells |= {"capacity_max": most, "cost_per_capacity": 0.0}
    rows[0].cells["cost_per_capacity"] = cost_per_capacity


def as_project(rows: list[Row], name: str, cost: float | None) -> list[Row]:
    """The first row has the whole cost, as shares of it need not add up exactly."""
    for row in rows:
        row.cells["project"] = name
    if cost is not None:
        rows[0].cells["cost"] = cost
    return rows


def _row(way: Way, action: str, **cells: Any) -> Row:
    own = {"action": action, "link_id": way.link.link_id, "direction": way.direction}
    return Row(own | cells, way.link.shape, lanes_today=way.lanes)


def _refuse(ways: list[Way], problem: str) -> None:
    if ways:
        names = [f"{way.tail} → {way.head}" for way in ways[:5]] + ["…"] * (len(ways) > 5)
        raise CandidateError(f"{problem}: {', '.join(names)}")
