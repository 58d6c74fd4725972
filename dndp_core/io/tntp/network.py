"""TNTP networks and their node files, with Rey's candidate links."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mode

import numpy as np

from dndp_core.io.ceilings import CANDIDATE_ROWS, LINKS, ZONES
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.io.network.link_table import LinkTable, Shapes
from dndp_core.io.tntp.lines import Line, cost_factors, read_number, split_file
from dndp_core.model.arrays import Floats, Ints
from dndp_core.model.errors import InputError
from dndp_core.model.network import positions_of

COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_LEAST_COLUMNS, _COST_COLUMN = 7, 10


@dataclass(frozen=True, eq=False)
class TntpNetwork:
    table: LinkTable
    # One row per candidate link: a_node, b_node, then COLUMNS, then the cost.
    candidates: Floats
    candidate_lines: list[int]


def read_network(path: Path, nodes: Path | None = None, crs: str | None = None) -> TntpNetwork:
    metadata, lines = split_file(path)
    old_count = _count(path, metadata, "NUMBER OF LINKS")
    new_count = _count(path, metadata, "NUMBER OF NEW LINKS", default=0)
    zone_count = _count(path, metadata, "NUMBER OF ZONES")
    LINKS.require(old_count, path, "<NUMBER OF LINKS>")
    CANDIDATE_ROWS.require(new_count, path, "<NUMBER OF NEW LINKS>")
    ZONES.require(zone_count, path, "<NUMBER OF ZONES>")
    if len(lines) != old_count + new_count:
        problem = f"{old_count + new_count} links are declared, but {len(lines)} follow"
        cure = "Correct the count, or restore the missing rows."
        raise InputError(path, "<NUMBER OF LINKS>", problem, cure)
    if old_count == 0:
        cure = "List today's links before any new ones."
        raise InputError(path, "<NUMBER OF LINKS>", "the network has no links", cure)
    rows = np.full((len(lines), _COST_COLUMN + 1), np.nan)
    diagnostics, read = Diagnostics(), list[list[Line]](([], []))
    for index, line in enumerate(lines):
        least = _LEAST_COLUMNS if index < old_count else _COST_COLUMN + 1
        if numbers := diagnostics.attempt(_numbers, path, line, least, id_count=2):
            rows[index, : len(numbers)] = numbers[: rows.shape[1]]
            read[index >= old_count].append(line)
    for own in read:
        _require_even_rows(path, own, diagnostics)
    diagnostics.raise_errors()
    ends = rows[:, :2].astype(np.int64)
    node_ids = np.union1d(ends, np.arange(1, zone_count + 1))
    a_node, b_node = ends[:old_count].T
    table = LinkTable(
        path=path,
        node_ids=node_ids,
        is_zone=(node_ids >= 1) & (node_ids <= zone_count),
        blockable=(node_ids >= 1) & (node_ids < _count(path, metadata, "FIRST THRU NODE", 1)),
        link_id=np.arange(1, old_count + 1),
        a_node=a_node,
        b_node=b_node,
        direction=np.ones(old_count, np.int64),
        modes=None,
        columns=dict(zip(COLUMNS, rows[:old_count, 2:].T, strict=False)),
        read_shapes=partial(_read_shapes, nodes, crs, node_ids, ends[:old_count]),
        default_fields={
            "time": "free_flow_time",
            "alpha": "b",
            "beta": "power",
            "length": "length",
        },
        cost_factors=cost_factors(path, metadata),
    )
    return TntpNetwork(table, rows[old_count:], [n for n, _ in lines[old_count:]])


def _require_even_rows(path: Path, lines: list[Line], diagnostics: Diagnostics) -> None:
    """A value that is left out, or split by a space, would shift all after it."""
    lengths = [len(text.split()) for _, text in lines]
    usual = mode(lengths) if lines else 0
    for (number, _), length in zip(lines, lengths, strict=True):
        if length != usual:
            problem = f"the row has {length} values, but others have {usual}"
            cure = "Fill every column, and write numbers without spaces."
            diagnostics.add(InputError(path, f"line {number}", problem, cure))


def _read_shapes(path: Path | None, crs: str | None, node_ids: Ints, ends: Ints) -> Shapes | None:
    if path is None:
        return None
    import shapely

    lines = [line for line in split_file(path)[1] if not line[1][0].isalpha()]
    rows = np.array([_numbers(path, line, 3, id_count=1)[:3] for line in lines]).reshape(-1, 3)
    rows = rows[np.argsort(rows[:, 0])]
    found = positions_of(rows[:, 0].astype(np.int64), node_ids)
    if (found < 0).any():
        raise InputError(path, f"node {node_ids[found < 0][0]}", "it is missing", "Add its row.")
    xy = rows[found, 1:]
    return Shapes(shapely.points(xy), shapely.linestrings(xy[node_ids.searchsorted(ends)]), crs)


def _count(path: Path, metadata: dict[str, str], tag: str, default: int | None = None) -> int:
    if not metadata.get(tag) and default is not None:
        return default
    if not re.fullmatch(r"[0-9]{1,18}", metadata.get(tag, "")):
        problem = "this is not a count" if tag in metadata else "this line is missing"
        raise InputError(path, f"<{tag}>", problem, f"A TNTP network has a line like '<{tag}> 24'.")
    return int(metadata[tag])


def _numbers(path: Path, line: Line, least: int, id_count: int) -> list[float]:
    place, words = f"line {line[0]}", line[1].split()
    if len(words) < least:
        problem = f"the row has {len(words)} values, but needs {least}"
        raise InputError(path, place, problem, "Separate the values by tabs or spaces.")
    numbers = [read_number(path, place, word) for word in words]
    if not all(node.is_integer() and abs(node) < 2**53 for node in numbers[:id_count]):
        raise InputError(path, place, "a node id is not a whole number", "Correct the row.")
    return numbers
