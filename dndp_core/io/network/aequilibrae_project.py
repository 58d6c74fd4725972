"""AequilibraE projects, read with plain SQLite: no extension is loaded and no file is touched."""

import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dndp_core.io.ceilings import LINKS, NODES, ZONES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable, Mode, Shapes
from dndp_core.io.network.spatialite import connect, crs_of, geometries
from dndp_core.io.text.numbers import whole_number
from dndp_core.model.arrays import Ints
from dndp_core.model.errors import Feature, InputError, listing
from dndp_core.model.network import positions_of

DATABASE = "project_database.sqlite"
_UNREAD = np.iinfo(np.int64).max  # stands in for a cell that was reported

Columns = dict[str, tuple[Any, ...]]


def read_project(folder: Path) -> LinkTable:
    path = folder if folder.is_file() else folder / DATABASE
    if not path.is_file():
        cure = "Point [network] project at the folder of an AequilibraE project."
        raise InputError(folder, "", f"there is no {DATABASE} here", cure)
    try:
        with closing(connect(path)) as database:
            database.execute("BEGIN")
            for table, ceiling in (("nodes", NODES), ("links", LINKS)):
                (count,) = database.execute(f"SELECT COUNT(*) FROM {table}").fetchone()
                ceiling.require(count, path, table)
            nodes = _read_table(path, database, "nodes", ("node_id", "is_centroid"))
            required = ("link_id", "a_node", "b_node", "direction", "modes")
            links = _read_table(path, database, "links", required)
            modes = _listed_modes(database)
    except sqlite3.Error as error:
        cure = "Check that it is an AequilibraE project, and save any edits that are under way."
        raise InputError(path, "", f"cannot be read ({error})", cure) from None
    return replace(_link_table(path, nodes, links), listed_modes=modes)


def matrix_records(database_path: Path) -> dict[str, str]:
    """By file name: what the project's table says of how each matrix was made."""
    with suppress(sqlite3.Error), closing(connect(database_path)) as database:
        rows = database.execute("SELECT file_name, procedure, description FROM matrices")
        return {str(name): " ".join(str(text) for text in texts if text) for name, *texts in rows}
    return {}


def _listed_modes(database: sqlite3.Connection) -> dict[str, Mode]:
    """Older projects have no PCE there, or a zero."""
    with suppress(sqlite3.OperationalError):
        cursor = database.execute("SELECT * FROM modes")
        names = [description[0].lower() for description in cursor.description]
        rows = [dict(zip(names, row, strict=True)) for row in cursor]
        return {
            str(row.get("mode_id")): Mode(str(row.get("mode_name")), _positive(row.get("pce")))
            for row in rows
        }
    return {}


def _positive(cell: Any) -> float | None:
    return float(cell) if isinstance(cell, int | float) and cell > 0 else None


def scenario_folders(project: Path) -> dict[str, Path]:
    """By name. Each scenario but `root` is a project of its own, in a subfolder."""
    others = sorted(project.glob(f"scenarios/*/{DATABASE}")) if project.is_dir() else []
    return {"root": project} | {path.parent.name: path.parent for path in others}


def _read_table(
    path: Path, database: sqlite3.Connection, table: str, required: tuple[str, ...]
) -> Columns:
    cursor = database.execute(f"SELECT * FROM {table}")
    names = [description[0].lower() for description in cursor.description]
    if missing := [name for name in required if name not in names]:
        problem = f"the field {listing(missing)} is missing"
        raise InputError(path, table, problem, "Restore it; every AequilibraE project has it.")
    rows = cursor.fetchall()
    if not rows:
        raise InputError(path, table, "the table is empty", "Import a network first.")
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def _link_table(path: Path, nodes: Columns, links: Columns) -> LinkTable:
    diagnostics = Diagnostics()
    node_ids = _ids(path, "nodes", nodes, "node_id", diagnostics)
    has_nodes = not diagnostics.errors
    link_id = _ids(path, "links", links, "link_id", diagnostics)
    order = np.argsort(node_ids)
    nodes["is_centroid"] = tuple(flag or 0 for flag in nodes["is_centroid"])
    is_zone = _whole_numbers(path, "node", nodes, "is_centroid", diagnostics)[order] != 0
    diagnostics.attempt(ZONES.require, int(is_zone.sum()), path, "nodes")
    a_node, b_node, direction = (
        _whole_numbers(path, "link", links, name, diagnostics)
        for name in ("a_node", "b_node", "direction")
    )
    node_ids = node_ids[order]

    def refuse(row: int, problem: str, cure: str) -> None:
        place = f"link {links['link_id'][row]}"
        diagnostics.add(InputError(path, place, problem, cure, _feature(links, row)))

    for ends in (a_node, b_node) if has_nodes else ():
        for row in np.flatnonzero((positions_of(node_ids, ends) < 0) & (ends != _UNREAD)).tolist():
            problem = f"it ends at node {ends[row]}, which is not in the nodes table"
            refuse(row, problem, "Add the node, or mend the link.")
    for row in np.flatnonzero((np.abs(direction) > 1) & (direction != _UNREAD)).tolist():
        refuse(row, f"its direction is {direction[row]}", "Use 1, -1, or 0 for both.")
    diagnostics.raise_errors()
    node_blobs = [nodes["geometry"][row] for row in order] if "geometry" in nodes else []
    link_blobs = list(links.pop("geometry", [None] * len(link_id)))
    end_nodes = node_ids.searchsorted(np.column_stack([a_node, b_node]))
    return LinkTable(
        path=path,
        node_ids=node_ids,
        is_zone=is_zone,
        blockable=is_zone,
        link_id=link_id,
        a_node=a_node,
        b_node=b_node,
        direction=direction,
        modes=[str(modes or "") for modes in links["modes"]],
        columns=links,
        read_shapes=partial(_shapes, node_blobs, link_blobs, end_nodes),
        default_fields={"length": "distance"},
    )


def _ids(path: Path, table: str, columns: Columns, name: str, diagnostics: Diagnostics) -> Ints:
    ids = _whole_numbers(path, table[:-1], columns, name, diagnostics)
    distinct, counts = np.unique(ids[ids != _UNREAD], return_counts=True)
    if len(repeated := distinct[counts > 1]):
        problem = f"{name} {listing(repeated)} is used more than once"
        feature = _feature(columns, int(np.flatnonzero(ids == repeated[0])[-1]))
        diagnostics.add(InputError(path, table, problem, "Give each its own id.", feature))
    return ids


def _whole_numbers(
    path: Path, kind: str, columns: Columns, name: str, diagnostics: Diagnostics
) -> Ints:
    numbers, key = np.empty(len(columns[name]), np.int64), f"{kind}_id"
    for row, cell in enumerate(columns[name]):
        number = cell if isinstance(cell, int) else whole_number(cell)
        numbers[row] = _UNREAD if number is None else number
        if number is None:
            place = f"{kind}s, row {row + 1}" if name == key else f"{kind} {columns[key][row]}"
            problem = f"{name} is {'empty' if cell is None else repr(cell)}"
            cure = "Give a whole number."
            diagnostics.add(InputError(path, place, problem, cure, _feature(columns, row)))
    return numbers


def _feature(columns: Columns, row: int) -> Feature | None:
    if "geometry" not in columns:
        return None
    blob = columns["geometry"][row]
    shape = geometries([blob])[0]
    return None if shape is None else Feature(shape, crs_of(blob))


def _shapes(node_blobs: list[Any], link_blobs: list[Any], end_nodes: Ints) -> Shapes | None:
    """A link whose geometry cannot be read is drawn straight between its nodes."""
    import shapely

    points, lines = geometries(node_blobs), geometries(link_blobs)
    readable = np.flatnonzero(shapely.is_geometry(points))
    if len(readable) == 0:
        return None
    unreadable = shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING
    lines[unreadable] = shapely.shortest_line(*points[end_nodes[unreadable]].T)
    return Shapes(points, lines, crs_of(node_blobs[readable[0]]))
