"""From a timetable to the `Schedule` of its period."""

from collections.abc import Sequence

import numpy as np

from dndp_core.io.network.timetable import Calls, Timetable
from dndp_core.model.schedule import Schedule


def schedule_of(timetable: Timetable, calls: Sequence[Calls]) -> Schedule:
    """`calls` are by pattern, with the stops that operators share made one."""
    patterns = np.repeat(np.arange(len(calls)), [len(each.run_minutes) for each in calls])
    return Schedule(
        period_minutes=timetable.period_minutes,
        hop_headway=np.array([each.headway for each in timetable.patterns])[patterns],
        hop_stops=np.vstack([np.column_stack([e.stops[:-1], e.stops[1:]]) for e in calls]),
        stop_ids=tuple(timetable.stop_names),
        stop_names=tuple(timetable.stop_names.values()),
        stop_points=timetable.stop_points,
        crs=timetable.crs,
    )
