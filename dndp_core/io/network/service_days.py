"""Which of a timetable's feeds to use. AequilibraE imports each for one day, as an agency."""

import sqlite3
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from dndp_core.model.errors import InputError, listing


class Feed(NamedTuple):
    operator: str
    date: str
    patterns: set[int]
    routes: set[str]
    stops: set[str]  # by the feed's own ids

    def is_like(self, other: "Feed") -> bool:
        """The same operator may have been given another name at its second import."""
        shares_ids = bool(self.routes & other.routes and self.stops & other.stops)
        return self.operator.casefold() == other.operator.casefold() or shares_ids


def patterns_of_other_days(
    path: Path, database: sqlite3.Connection, dates: Sequence[str] | None
) -> tuple[set[int], list[str]]:
    """The patterns to leave out, and any warnings. Two days of one operator must not add up."""
    feeds = _feeds(database)
    known = sorted({feed.date for feed in feeds if feed.date})
    for date in set(dates or ()) - set(known):
        cure = f"Set service_dates from: {listing(known)}." if known else "Remove service_dates."
        raise InputError(path, "agencies", f"no feed was imported for {date}", cure)
    used, warnings = [each for each in feeds if not dates or each.date in (*dates, "")], []
    for one, other in combinations(used, 2):
        if one.date and other.date and one.date != other.date and one.is_like(other):
            problem = f"'{one.operator}' is there for {one.date} and for {other.date}"
            cure = f'Choose the day under [transit]: service_dates = ["{one.date}"].'
            raise InputError(path, "agencies", f"{problem}, and its buses would add up", cure)
        if one[:2] == other[:2] and one.routes & other.routes:
            warnings.append(
                f"{path.name}: '{one.operator}' was imported twice, and the buses of both count."
            )
    if not dates and len(known) > 1:
        days = listing(f"'{each.operator}' for {each.date}" for each in feeds)
        warnings.append(f"{path.name}: its feeds are for different days, and all count: {days}.")
    for each in feeds:
        if each not in used and not any(map(each.is_like, used)):
            warnings.append(
                f"{path.name}: '{each.operator}' is left out, as its day is {each.date}."
            )
    return {pattern for each in feeds if each not in used for pattern in each.patterns}, warnings


def _feeds(database: sqlite3.Connection) -> list[Feed]:
    """None where the tables do not say."""
    try:
        agencies = database.execute("SELECT agency_id, agency, service_date FROM agencies")
        feeds = {key: Feed(str(a), str(b or ""), set(), set(), set()) for key, a, b in agencies}
        routes = database.execute("SELECT agency_id, pattern_id, route FROM routes").fetchall()
        stops = database.execute("SELECT agency_id, stop FROM stops").fetchall()
    except sqlite3.OperationalError:
        return []
    for agency, pattern, route in routes:
        if agency in feeds:
            feeds[agency].patterns.add(pattern)
            feeds[agency].routes.add(str(route))
    for agency, stop in stops:
        if agency in feeds:
            feeds[agency].stops.add(str(stop))
    return [feed for feed in feeds.values() if feed.patterns]
