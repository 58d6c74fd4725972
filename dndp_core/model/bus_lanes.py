"""Bus lanes. A direction that may get one has a second link beside it, which is the lane."""

from collections.abc import Mapping

from dndp_core.model.arrays import Record

# Keys of an edit's values that are no fields of a link's record.
LANES = "lanes"  # of the direction, a bus lane included
BUS_LANE = "bus_lane"  # give one of them to buses; the value is the access of those who share it
LEAST_LANES = 2


def become_road(record: Record, layout: Mapping[str, float]) -> None:
    """Reduce a whole direction to the lanes that are open to all traffic."""
    if BUS_LANE in layout:
        record["capacity"] *= 1.0 - 1.0 / _lane_count(layout)
        record["background"] = record["passengers"] = 0.0


def become_lane(record: Record, layout: Mapping[str, float]) -> None:
    """Reduce a whole direction to its bus lane, which is closed and empty until it is painted."""
    if BUS_LANE in layout:
        record["capacity"] /= _lane_count(layout)
        record["access"] &= int(layout[BUS_LANE])
    else:
        record["access"] = record["background"] = record["passengers"] = 0


def _lane_count(layout: Mapping[str, float]) -> float:
    """Fewer lanes arise only between conflicting projects, which no allowed plan combines."""
    return max(layout[LANES], LEAST_LANES)
