"""Bus lanes. A direction that may get one has a second link beside it, which is the lane."""

from collections.abc import Mapping

from dndp_core.model.arrays import Record

# Keys of an edit's values that are no fields of a link's record.
LANES = "lanes"  # of the direction, with a bus lane that is taken from them
BUS_LANE = "bus_lane"  # give buses a lane; the value is the access of those who share it
LANE_FROM = "lane_from"  # a position in SOURCES. It is left out for a lane from traffic
LAYOUT = (LANES, BUS_LANE, LANE_FROM)

# Where a bus lane's room comes from. Spare room gives a lane like the others, and takes none.
TRAFFIC, SPARE_ROOM = "traffic", ("parking", "shoulder")
SOURCES = (TRAFFIC, *SPARE_ROOM)


def source_of(layout: Mapping[str, float]) -> str:
    return SOURCES[int(layout.get(LANE_FROM, 0))]


def least_lanes(layout: Mapping[str, float]) -> int:
    """The fewest that a direction must have to get this bus lane."""
    return 2 if source_of(layout) == TRAFFIC else 1


def become_road(record: Record, layout: Mapping[str, float]) -> None:
    """Reduce a whole direction to the lanes that are open to all traffic."""
    if BUS_LANE in layout:
        if source_of(layout) == TRAFFIC:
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
    return max(layout[LANES], least_lanes(layout))
