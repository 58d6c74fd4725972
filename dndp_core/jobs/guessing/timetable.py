"""Whether a project has a timetable, and which hour of it goes with the demand."""

from pathlib import Path

import numpy as np

from dndp_core.io.network.timetable import departures

_AFTERNOON = ("pm", "afternoon", "ev", "evening")


def busiest_hour(path: Path, period: str | None) -> list[str] | None:
    """Of the morning, unless the demand is the afternoon's. None if the file has no trips.

    AequilibraE puts an empty database into every project that has had a transit module loaded.
    """
    hours = np.array(departures(path) if path.is_file() else [], float) // 3600
    if len(hours) == 0:
        return None
    is_wanted = (hours >= 12) == (period in _AFTERNOON)
    own, counts = np.unique(hours[is_wanted] if is_wanted.any() else hours, return_counts=True)
    # Of equally busy hours, the one nearest to the usual peak.
    usual = 17 if period in _AFTERNOON else 7
    hour = min(own[counts == counts.max()].tolist(), key=lambda each: abs(each - usual))
    return [f"{hour:02.0f}:00", f"{hour:02.0f}:59:59"]
