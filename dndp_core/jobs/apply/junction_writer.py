"""The new junctions that a plan uses, as nodes and split links of the copy."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from dndp_core.city.city import City
from dndp_core.city.new_junctions.nodes import Cut
from dndp_core.jobs.apply.chosen import Chosen
from dndp_core.jobs.apply.link_writer import LinkWriter
from dndp_core.jobs.apply.spatial_database import SpatialDatabase, quoted
from dndp_core.model.errors import listing
from dndp_core.study.appraisal_schema import fields_in

# AequilibraE's own field, which the user may assign with although the study goes by another.
_USUAL_TIME = "travel_time"


class Piece(NamedTuple):
    link_id: int
    line: Any


def add_nodes(database: SpatialDatabase, chosen: Chosen) -> None:
    """Before any link, or else AequilibraE's triggers would give them other ids."""
    junctions = chosen.city.junctions
    for position in sorted(chosen.junctions):
        node = junctions.nodes[position - junctions.first]
        statement = "INSERT INTO nodes (node_id, geometry) VALUES (?, GeomFromWKB(?, 4326))"
        database.execute(statement, (node.node_id, node.point.wkb))


def split_links(
    database: SpatialDatabase, writer: LinkWriter, chosen: Chosen
) -> dict[int, list[Piece]]:
    """By the id of each link split: its pieces, from its a_node on. The first keeps that id."""
    city, pieces = chosen.city, {}
    columns = _additive_columns(city)
    for row, chain in _chains(chosen).items():
        _fill_in_fixed_values(writer, chosen, row)
        original, lines = int(city.table.link_id[row]), _lines(city, row, chain)
        # A direction that the plan edits, and a bus lane, are links of their own by now.
        for link_id in [original, *(k for k, of in writer.originals.items() if of == original)]:
            query = "SELECT direction FROM links WHERE link_id = ?"
            direction = int(float(database.execute(query, (link_id,)) or 0))
            ids = [link_id, *(writer.clone(link_id, direction) for _ in lines[1:])]
            pieces[link_id] = list(map(Piece, ids, lines))
            for piece, (start, end) in zip(pieces[link_id], pairwise(chain), strict=True):
                _shorten(database, piece, end.share - start.share, columns)
    return pieces


def split_warnings(chosen: Chosen) -> list[str]:
    table = chosen.city.table
    if not (rows := list(_chains(chosen))):
        return []
    shared = listing([table.default_fields["length"], *_additive_columns(chosen.city)], 30)
    return [
        f"New junctions split link {listing(table.link_id[rows].tolist(), 30)}. Each piece has its "
        f"share of {shared}, and a copy of every other field."
    ]


def _chains(chosen: Chosen) -> dict[int, list[Cut]]:
    """By row of the links table that is to be split: its own nodes, and the junctions between."""
    junctions = chosen.city.junctions
    chains = {
        row: [
            x
            for x in junctions.chain(row)
            if x.node < junctions.first or x.node in chosen.junctions
        ]
        for row in junctions.cuts
    }
    return {row: chain for row, chain in chains.items() if len(chain) > 2}


def _fill_in_fixed_values(writer: LinkWriter, chosen: Chosen, row: int) -> None:
    """A time or a length that the study gives as a number would count in full on every piece."""
    city, types = chosen.city, chosen.city.base.delay_types
    for link in np.flatnonzero(city.table.directed[0] == row).tolist():
        section = types.section_of(types.names[link])
        if not isinstance(length := section.sources["length"], str) and length:
            problem = f"a new junction splits link {city.table.link_id[row]}, whose pieces cannot "
            problem += "have their shares of this length"
            cure = "Make it a link field, and run the study again."
            raise city.study.error((*section.location, "length"), problem, cure)
        has_default = any(each.key == "time" and each.where[link] for each in city.base.filled)
        if has_default and chosen.links[link] == city.scenarios[0].links[link]:
            writer.write_time(link)


def _lines(city: City, row: int, chain: list[Cut]) -> list[Any]:
    """The triggers join a link only to nodes that lie exactly at its ends."""
    geography, lines = city.geography, []
    assert geography.shapes
    for start, end in pairwise(chain):
        part = geography.part(geography.shapes.lines[row], start.share, end.share)
        ends = shapely.get_coordinates(geography.shapes.points[[start.node, end.node]])
        lines.append(shapely.LineString([ends[0], *shapely.get_coordinates(part)[1:-1], ends[1]]))
    return lines


def _additive_columns(city: City) -> list[str]:
    """Those that add up along a link, but for the length, which the triggers measure."""
    keys, types, table = city.study.keys, city.base.delay_types, city.table
    fields = [
        _USUAL_TIME,
        None if keys.network.speed else types.general.sources["free_time"],
        *(each.sources["length"] for each in types.sections),
        *(each.bias for each in keys.classes),
        *(each.field for each in (*keys.design.limit, *keys.lanes.limit)),
        *(fields_in(keys.appraisal.tolls) if keys.appraisal else ()),
    ]
    names = {table.column_name(f, way) for f in fields if isinstance(f, str) for way in (1, -1)}
    return sorted((names & table.columns.keys()) - {table.default_fields["length"]})


def _shorten(database: SpatialDatabase, piece: Piece, share: float, columns: list[str]) -> None:
    statement = "UPDATE links SET geometry = GeomFromWKB(?, 4326) WHERE link_id = ?"
    database.execute(statement, (piece.line.wkb, piece.link_id))
    for name in map(quoted, columns):
        statement = f"UPDATE links SET {name} = {name} * ? WHERE link_id = ? AND trim({name}) != ''"
        database.execute(statement, (share, piece.link_id))
