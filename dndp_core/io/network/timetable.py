"""The trips of one period, from the database into which AequilibraE imports GTFS."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dndp_core.io.network.service_days import patterns_of_other_days
from dndp_core.io.network.spatialite import connect, crs_of, geometries
from dndp_core.model.arrays import Floats, Ints, Records
from dndp_core.model.errors import InputError

DATABASE = "public_transport.sqlite"
_IMPORT_AGAIN = "Import the GTFS feed again."
# The moment that places a trip in a period. As in AequilibraE, a midpoint is a whole second.
_MOMENTS = {
    "start": "MIN(departure)",
    "end": "MAX(arrival)",
    "midpoint": "(MIN(departure) + MAX(arrival)) / 2",
}


@dataclass(frozen=True, eq=False)
class Calls:
    """A pattern's stops, with its mean times in the period."""

    stops: Ints  # positions in `Timetable.stop_points`
    run_minutes: Floats  # from each stop to the next
    dwell_minutes: Floats  # by stop


@dataclass(frozen=True, eq=False)
class Pattern:
    """The trips of a route that call at the same stops."""

    pattern_id: int
    route_id: int
    route: str
    name: str
    is_bus: bool
    pce: float
    trips: int
    headway: float  # minutes
    link_ids: Ints  # in the order driven; empty if the pattern is not matched to roads
    directions: Ints
    calls: Calls | None
    matched_blobs: Sequence[Any] = ()  # by link: its geometry when it was matched, if that is kept

    def matched_lines(self) -> tuple[Records, str | None]:
        """With their CRS, which is None if there are no lines."""
        blobs = [blob for blob in self.matched_blobs if isinstance(blob, bytes)]
        return (geometries(self.matched_blobs), crs_of(blobs[0])) if blobs else (np.empty(0), None)

    def __str__(self) -> str:
        return f"route '{self.route}' (pattern {self.pattern_id})"


@dataclass(frozen=True, eq=False)
class Timetable:
    path: Path
    patterns: tuple[Pattern, ...]
    stop_points: Floats  # x and y of the stops that are called at
    crs: str | None
    stop_operators: Ints  # a number for each agency
    stop_names: dict[str, str | None]  # by id, in the order of the points
    period_minutes: float
    warnings: list[str]
    stop_ids: Sequence[str] = ()  # as in the GTFS feed


def read_timetable(
    place: Path,
    period: tuple[int, int],
    inclusion: str,
    with_calls: bool,
    dates: Sequence[str] | None = None,
) -> Timetable:
    """`period` is in seconds after midnight, and includes both its ends."""
    path = place / DATABASE if place.is_dir() else place
    if not path.is_file():
        cure = f"Point [transit] timetable at the {DATABASE} of an AequilibraE project."
        raise InputError(path, "", "there is no such file", cure)
    try:
        with closing(connect(path)) as database:
            database.execute("BEGIN")
            skipped, warnings = patterns_of_other_days(path, database, dates)
            return _Reader(path, database, period, inclusion).read(with_calls, skipped, warnings)
    except sqlite3.Error as error:
        cure = f"Check that it is an AequilibraE {DATABASE}, and save any edits that are under way."
        raise InputError(path, "", f"cannot be read ({error})", cure) from None


def departures(path: Path) -> list[float]:
    """Each trip's first, in seconds after midnight. Empty if there is no readable timetable."""
    with suppress(sqlite3.Error, InputError), closing(connect(path)) as database:
        rows = database.execute("SELECT MIN(departure) FROM trips_schedule GROUP BY trip_id")
        return [first for (first,) in rows if isinstance(first, int | float)]
    return []


class _Reader:
    def __init__(
        self, path: Path, database: sqlite3.Connection, period: tuple[int, int], inclusion: str
    ) -> None:
        self._path, self._query = path, database.execute
        self._period, self._inclusion = period, inclusion
        self._stop_positions: dict[str, int] = {}

    def read(self, with_calls: bool, skipped: set[int], warnings: list[str]) -> Timetable:
        self._require_seconds()
        patterns = tuple(
            self._pattern(pattern_id, trips, with_calls)
            for pattern_id, trips in self._trips_by_pattern().items()
            if pattern_id not in skipped
        )
        if not patterns:
            raise self._no_trips()
        stops = *self._stop_points(), self._operators(), self._stop_names()
        minutes = (self._period[1] - self._period[0]) / 60.0
        return Timetable(self._path, patterns, *stops, minutes, warnings, self._feed_ids())

    def _require_seconds(self) -> None:
        for trip, seq in self._query(
            "SELECT trip_id, seq FROM trips_schedule WHERE typeof(arrival) NOT IN"
            " ('integer', 'real') OR typeof(departure) NOT IN ('integer', 'real')"
        ):
            place, cure = f"trips_schedule, trip {trip}, seq {seq}", "Give seconds after midnight."
            raise InputError(self._path, place, "a time is not a number", cure)

    def _trips_by_pattern(self) -> dict[int, list[tuple[int, float, float]]]:
        """Each trip's id, the moment that places it in the period, and its length in seconds."""
        moment = _MOMENTS.get(self._inclusion, _MOMENTS["start"])
        is_included = f"{moment} BETWEEN :start AND :end"
        if self._inclusion == "any":
            is_included = (
                "MAX(arrival BETWEEN :start AND :end OR departure BETWEEN :start AND :end)"
            )
        trips = defaultdict(list)
        for pattern_id, *trip in self._query(
            f"SELECT pattern_id, trip_id, {moment}, MAX(arrival) - MIN(departure)"
            " FROM trips JOIN trips_schedule USING (trip_id)"
            f" GROUP BY trip_id HAVING {is_included} ORDER BY pattern_id, trip_id",
            {"start": self._period[0], "end": self._period[1]},
        ):
            trips[pattern_id].append(tuple(trip))
        return trips

    def _no_trips(self) -> InputError:
        first, last = self._query(
            "SELECT MIN(departure), MAX(arrival) FROM trips JOIN trips_schedule USING (trip_id)"
        ).fetchone()
        if first is None:
            cure = "Import a GTFS feed with AequilibraE."
            return InputError(self._path, "trips", "the timetable has no trips", cure)
        start, end = map(_clock, self._period)
        problem = f"no trip is in the period {start} to {end}, with inclusion '{self._inclusion}'"
        cure = f"Choose a period with service, which runs from {_clock(first)} to {_clock(last)}."
        return InputError(self._path, "trips", problem, cure)

    def _pattern(
        self, pattern_id: int, trips: list[tuple[int, float, float]], with_calls: bool
    ) -> Pattern:
        row = self._query(
            "SELECT route_id, route, shortname, longname, route_type, pce FROM routes"
            " WHERE pattern_id = ?",
            (pattern_id,),
        ).fetchone()
        if row is None:
            problem = f"its pattern {pattern_id} is not in the routes table"
            raise InputError(self._path, f"trips, trip {trips[0][0]}", problem, _IMPORT_AGAIN)
        route_id, route, short_name, long_name, route_type, pce = row
        if not (isinstance(pce, int | float) and 0.0 <= pce < np.inf):
            place, cure = f"routes, pattern {pattern_id}", "Give a number from 0 up."
            raise InputError(self._path, place, f"pce is {'empty' if pce is None else pce}", cure)
        link_ids, directions = self._mapping(pattern_id)
        return Pattern(
            pattern_id=pattern_id,
            route_id=route_id,
            route=str(short_name or route),
            name=str(long_name or ""),
            is_bus=_is_bus(route_type),
            pce=float(pce),
            trips=len(trips),
            headway=self._headway(trips),
            link_ids=link_ids,
            directions=directions,
            calls=self._calls(pattern_id, [trip[0] for trip in trips]) if with_calls else None,
            matched_blobs=self._optional(
                "SELECT geometry FROM pattern_mapping WHERE pattern_id = ? ORDER BY seq", pattern_id
            ),
        )

    def _optional(self, query: str, *given: Any) -> list[Any]:
        """One column that a timetable need not have."""
        with suppress(sqlite3.OperationalError):
            return [cell for (cell,) in self._query(query, given)]
        return []

    def _feed_ids(self) -> list[str]:
        """AequilibraE numbers the stops anew, and keeps the feed's ids in `stop`."""
        stops = zip(self._stop_positions, self._of_stops("stop"), strict=True)
        return [str(feeds or own) for own, feeds in stops]

    def _of_stops(self, column: str) -> list[Any]:
        """For the stops that are called at. All None if the table has no such column."""
        ids, cells = (
            self._optional(f"SELECT {name} FROM stops ORDER BY stop_id")
            for name in ("stop_id", column)
        )
        by_id = dict(zip(map(str, ids), cells, strict=False))
        return [by_id.get(stop) for stop in self._stop_positions]

    def _operators(self) -> Ints:
        return np.unique(list(map(str, self._of_stops("agency_id"))), return_inverse=True)[1]

    def _stop_names(self) -> dict[str, str | None]:
        """A stop without a name goes by its code in the feed."""
        stops = zip(self._stop_positions, *map(self._of_stops, ("name", "stop")), strict=True)
        return {stop: str(name or code or "") or None for stop, name, code in stops}

    def _headway(self, trips: list[tuple[int, float, float]]) -> float:
        """True for a regular service, although the count of its trips depends on the inclusion."""
        start, end = self._period
        _, moments, lengths = zip(*trips, strict=True)
        if self._inclusion == "any":
            return (end - start + max(float(np.mean(lengths)), 0.0)) / 60.0 / len(trips)
        on_both_ends = min(moments.count(start), moments.count(end))
        return (end - start) / 60.0 / (len(trips) - on_both_ends)

    def _mapping(self, pattern_id: int) -> tuple[Ints, Ints]:
        rows = self._query(
            "SELECT seq, link, dir FROM pattern_mapping WHERE pattern_id = ? ORDER BY seq",
            (pattern_id,),
        ).fetchall()
        for seq, link, direction in rows:
            if not isinstance(link, int) or direction not in (1, -1):
                raise InputError(
                    self._path,
                    f"pattern_mapping, pattern {pattern_id}, seq {seq}",
                    f"link is {link!r} and dir is {direction!r}",
                    "Give a link's id, with dir 1 from its a_node to its b_node, or -1 back.",
                )
        link_ids, directions = np.array([row[1:] for row in rows], np.int64).reshape(-1, 2).T
        return link_ids, directions

    def _calls(self, pattern_id: int, trip_ids: list[int]) -> Calls:
        hops = self._query(
            "SELECT from_stop, to_stop FROM route_links WHERE pattern_id = ? ORDER BY seq",
            (pattern_id,),
        ).fetchall()
        starts, ends = ([str(hop[side]) for hop in hops] for side in (0, 1))
        if not hops or starts[1:] != ends[:-1]:
            place, problem = f"route_links, pattern {pattern_id}", "the stops form no chain"
            raise InputError(self._path, place, problem, _IMPORT_AGAIN)
        known = self._stop_positions
        stops = np.array([known.setdefault(stop, len(known)) for stop in (starts[0], *ends)])
        times = np.mean([self._times(trip, len(stops)) for trip in trip_ids], axis=0)
        minutes = np.maximum(np.diff(times), 0.0) / 60.0
        return Calls(stops, run_minutes=minutes[1::2], dwell_minutes=minutes[::2])

    def _times(self, trip_id: int, stop_count: int) -> Floats:
        """Arrivals and departures in turn, in seconds since the first."""
        rows = self._query(
            "SELECT arrival, departure FROM trips_schedule WHERE trip_id = ? ORDER BY seq",
            (trip_id,),
        ).fetchall()
        times, place = np.array(rows, np.float64).ravel(), f"trips_schedule, trip {trip_id}"
        if len(rows) != stop_count:
            problem = f"it has times for {len(rows)} stops, but its pattern has {stop_count}"
            raise InputError(self._path, place, problem, _IMPORT_AGAIN)
        if not (np.isfinite(times).all() and (np.diff(times) >= 0.0).all()):
            cure = "Correct them. After midnight, seconds go on from 86,400."
            raise InputError(self._path, place, "its times run backwards", cure)
        return times - times[0]

    def _stop_points(self) -> tuple[Floats, str | None]:
        if not self._stop_positions:
            return np.empty((0, 2)), None
        import shapely

        known = {str(stop): at for stop, at in self._query("SELECT stop_id, geometry FROM stops")}
        blobs: list[Any] = [known.get(stop) for stop in self._stop_positions]
        points = geometries(blobs)
        places = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
        for stop, place in zip(self._stop_positions, places, strict=True):
            if not np.isfinite(place).all():
                fault = "has no point" if stop in known else "is not in this table"
                problem = f"a route calls at this stop, which {fault}"
                raise InputError(self._path, f"stops, stop {stop}", problem, _IMPORT_AGAIN)
        return places, crs_of(blobs[0])


def _is_bus(route_type: Any) -> bool:
    """GTFS's bus and trolleybus, and the extended types of coaches, buses and trolleybuses."""
    return isinstance(route_type, int) and (route_type in (3, 11) or route_type // 100 in (2, 7, 8))


def _clock(seconds: float) -> str:
    return f"{seconds // 3600:02.0f}:{seconds % 3600 // 60:02.0f}"
