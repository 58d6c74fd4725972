"""Today's roads: those that a project may edit or join, with their values in standard units."""

from math import isfinite
from typing import Any

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.city.geography import Geography
from dndp_core.city.network.link_reader import LinkReader
from dndp_core.city.network.network_file import read_network_file
from dndp_core.io.diagnostics import Diagnostics
from dndp_core.jobs.describe.candidates import describe_rows
from dndp_core.jobs.describe.request import Description, Request
from dndp_core.model.arrays import Floats
from dndp_core.model.links import UNLIMITED_CAPACITY
from dndp_core.study.study_file import study_of


def read_roads(request: Request) -> BaseCase:
    """A base case without trips, turns or buses."""
    study, diagnostics = study_of(request.study, request.keys, {}), Diagnostics()
    table, rows, paths = read_network_file(study, diagnostics)
    read = LinkReader(study, table, diagnostics)
    diagnostics.raise_errors()
    values = read.links, read.lanes, read.has_stand_in, read.filled, read.unplaced_classes
    return BaseCase(study, table, Geography(table), *values, rows, paths)


def describe_roads(request: Request) -> Description:
    base = read_roads(request)
    shapes = base.geography.shapes
    return Description(
        crs=shapes.crs if shapes else None,
        files=[str(path) for path in base.paths],
        delay_goes_by_lanes=base.delay_types.goes_by_lanes,
        candidates=describe_rows(base.tntp_rows),
        **(_open_roads(base) if shapes and shapes.crs else {"links": [], "ways": [], "nodes": []}),
    )


def _open_roads(base: BaseCase) -> dict[str, Any]:
    """A centroid that routes may pass, and that lies on a road, is a junction like any other."""
    import shapely

    table, shapes, graph = base.table, base.geography.shapes, base.graph
    assert shapes
    (rows, directions), capacities = table.directed, base.links["capacity"]
    is_road = np.array([kind != "centroid_connector" for kind in base.texts("link_type")])
    is_road &= ~(base.is_blocked[graph.tail] | base.is_blocked[graph.head])
    is_road &= (base.links["access"] != 0) & shapely.is_geometry(shapes.lines[rows])
    links, nodes = np.unique(rows[is_road]), np.union1d(graph.tail[is_road], graph.head[is_road])
    nodes = nodes[shapely.is_geometry(shapes.points[nodes])]
    names = table.columns.get("name")
    return {
        "links": _records(
            *(each[links].tolist() for each in (table.link_id, table.a_node, table.b_node)),
            ["" if names is None else str(names[row] or "") for row in links.tolist()],
            shapely.to_wkb(shapes.lines[links], hex=True).tolist(),
        ),
        "ways": _records(
            table.link_id[rows[is_road]].tolist(),
            directions[is_road].tolist(),
            _known(np.where(capacities < UNLIMITED_CAPACITY, capacities, np.nan)[is_road]),
            _known(base.lane_counts[is_road]),
            base.geography.link_kilometres()[is_road].tolist(),
        ),
        "nodes": _records(
            table.node_ids[nodes].tolist(),
            *shapely.get_coordinates(shapes.points[nodes]).T.tolist(),
        ),
    }


def _records(*columns: list[Any]) -> list[tuple[Any, ...]]:
    return list(zip(*columns, strict=True))


def _known(values: Floats) -> list[float | None]:
    return [value if isfinite(value) and value > 0.0 else None for value in values.tolist()]
