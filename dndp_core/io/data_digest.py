"""A hash of what a GeoPackage or another SQLite file holds, whatever its bytes are.

QGIS rewrites such a file when it closes it, or stores statistics or a style in it. The plugin
computes the same hash in `runs/data_digest.py`.
"""

import re
import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path

from dndp_core.io.network.spatialite import connect

_SIGNATURE = b"SQLite format 3\0"
_BOOKKEEPING = re.compile(
    rb"sqlite_.*|(rtree|idx)_.*_(node|parent|rowid)|layer_styles|qgis_projects"
    rb"|gpkg_(contents|ogr_contents|extensions|metadata|metadata_reference)"
    rb"|(views_|virts_)?geometry_columns_(statistics|field_infos|time|auth)"
    rb"|spatialite_history|sql_statements_log"
)


def data_digest(path: Path) -> str | None:
    """None for a file of another kind, or one that SQLite cannot read."""
    with path.open("rb") as file:
        if file.read(len(_SIGNATURE)) != _SIGNATURE:
            return None
    try:
        with closing(connect(path)) as database:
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
