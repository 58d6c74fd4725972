"""The `data_sha256` of a result's inputs, as the engine's `io/data_digest.py` computes it."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote

_BOOKKEEPING = re.compile(
    rb"sqlite_.*|(rtree|idx)_.*_(node|parent|rowid)|layer_styles|qgis_projects"
    rb"|gpkg_(contents|ogr_contents|extensions|metadata|metadata_reference)"
    rb"|(views_|virts_)?geometry_columns_(statistics|field_infos|time|auth)"
    rb"|spatialite_history|sql_statements_log"
)


def data_digest(path: Path) -> str | None:
    """None if SQLite cannot read the file."""
    place = quote(path.resolve().as_posix(), safe="/:")
    address = "file://" + (place if place.startswith("/") else "/" + place)
    # Without a log to read, SQLite must not put side files beside the user's.
    is_at_rest = not Path(f"{path}-wal").exists()
    try:
        database = sqlite3.connect(f"{address}?mode=ro&immutable={int(is_at_rest)}", uri=True)
        with closing(database):
            return _digest_of_tables(database)
    except (sqlite3.Error, UnicodeError):
        return None


def _digest_of_tables(database: sqlite3.Connection) -> str:
    database.text_factory, digest = bytes, sha256()
    listing = "SELECT name, sql, rootpage FROM sqlite_master WHERE type IN ('table', 'view')"
    for name, definition, first_page in sorted(database.execute(listing)):
        if _BOOKKEEPING.fullmatch(name) or definition.startswith(b"CREATE VIRTUAL"):
            continue
        digest.update(definition)
        quoted = name.decode().replace('"', '""')
        # A view has no page, and no rows of its own.
        for row in database.execute(f'SELECT * FROM "{quoted}"') if first_page else ():
            digest.update(repr(row).encode())
    return digest.hexdigest()
