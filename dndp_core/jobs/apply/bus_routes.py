"""Keeping the timetable's routes on their roads, when links of the copy get other ids."""

from dndp_core.jobs.apply.junction_writer import Piece
from dndp_core.jobs.apply.spatial_database import SpatialDatabase

_ROW = "pattern_id = ? AND seq = ?"


def move_buses(
    database: SpatialDatabase, moved: dict[tuple[int, int], int], pieces: dict[int, list[Piece]]
) -> None:
    """`moved` is by today's link id and direction, and `pieces` by the ids after that move."""
    for old, new in moved.items():
        move = "UPDATE pattern_mapping SET link = ? WHERE link = ? AND dir = ?"
        database.execute(move, (new, *old))
    for link_id, own in pieces.items():
        query = "SELECT group_concat(pattern_id || ' ' || seq || ' ' || dir) FROM pattern_mapping "
        found = database.execute(query + "WHERE link = ?", (link_id,)) or ""
        passes = [tuple(map(int, each.split())) for each in found.split(",") if each]
        # From a route's end backwards, as each pass renumbers the links after it.
        for pattern, seq, direction in sorted(passes, reverse=True):
            _drive_pieces(database, pattern, seq, direction, own[::direction])


def _drive_pieces(
    database: SpatialDatabase, pattern: int, seq: int, direction: int, pieces: list[Piece]
) -> None:
    query = "SELECT count(*) FROM pragma_table_info('pattern_mapping') WHERE name = 'geometry'"
    query_line = f"SELECT SRID(geometry) FROM pattern_mapping WHERE {_ROW}"
    srid = database.execute(query) != "0" and database.execute(query_line, (pattern, seq))
    database.execute(f"DELETE FROM pattern_mapping WHERE {_ROW}", (pattern, seq))
    # By way of negative numbers, since no two rows may share one even for a moment.
    shift = "UPDATE pattern_mapping SET seq = -seq - ? WHERE pattern_id = ? AND seq > ?"
    database.execute(shift, (len(pieces) - 1, pattern, seq))
    back = "UPDATE pattern_mapping SET seq = -seq WHERE pattern_id = ? AND seq < 0"
    database.execute(back, (pattern,))
    for place, piece in enumerate(pieces, start=seq):
        insert = "INSERT INTO pattern_mapping (pattern_id, seq, link, dir) VALUES (?, ?, ?, ?)"
        database.execute(insert, (pattern, place, piece.link_id, direction))
        if srid:
            line = (
                "GeomFromWKB(?, 4326)"
                if srid == "4326"
                else f"Transform(GeomFromWKB(?, 4326), {int(srid)})"
            )
            update = f"UPDATE pattern_mapping SET geometry = {line} WHERE {_ROW}"
            database.execute(update, (piece.line.wkb, pattern, place))
