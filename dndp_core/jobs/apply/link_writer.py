"""Editing a copy of the links table. AequilibraE's triggers keep nodes and lengths in step."""

from typing import Any

import numpy as np
import shapely

from dndp_core.city.candidates.new_links import NewLink
from dndp_core.city.candidates.row_types import TYPE_CELL
from dndp_core.city.city import City
from dndp_core.city.network.delay_types import DelaySection, type_name
from dndp_core.city.network.link_defaults import ALL_TYPES
from dndp_core.city.network.link_records import conical_beta
from dndp_core.city.network.units import kmh_per_speed, minutes_per_time
from dndp_core.city.new_junctions.pieces import ADDITIVE
from dndp_core.jobs.apply.spatial_database import SpatialDatabase, quoted
from dndp_core.model.arrays import Record, Records
from dndp_core.model.bus_lanes import TRAFFIC
from dndp_core.model.errors import InputError

# Every link needs some mode. This is AequilibraE's for transit.
_BUS_MODE = "t"


def _tidy(value: float) -> float:
    """Without the rounding error of a change of units, which would turn 50 into 49.999…"""
    return float(f"{value:.14g}")


class LinkWriter:
    """Each direction that is edited or built becomes a one-way link, as modes have no direction."""

    def __init__(self, database: SpatialDatabase, city: City) -> None:
        self._database, self._city, self._table = database, city, city.table
        self._last_id = int(self._table.link_id.max())
        self._types = city.base.delay_types
        self._lanes_field = city.study.keys.network.lanes or "lanes"
        # By today's link id and direction: the link that its buses use from now on.
        self.bus_links: dict[tuple[int, int], int] = {}
        # By link of the copy that was cloned from one of today's: the id of that one.
        self.originals: dict[int, int] = {}

    def write(self, links: Records, lane_counts: dict[int, float], painted: dict[int, str]) -> None:
        """Links are written whole. Splitting them at new junctions comes after this."""
        city, network = self._city, self._city.network
        self._database.execute(
            "INSERT OR IGNORE INTO modes (mode_name, mode_id) VALUES ('transit', 't')"
        )
        today, old_count = city.scenarios[0].links, city.existing_count
        lane_of = dict(zip(network.lane_roads.tolist(), network.lane_links.tolist(), strict=True))
        # A lane from spare room changes nothing of a road without buses.
        is_edited = (links != today) | np.isin(np.arange(len(links)), list(painted))
        edited = np.flatnonzero(is_edited[:old_count]).tolist()
        links, today = self._made_whole(links), self._made_whole(today)
        for link in edited:
            key = int(network.link_ids[link]), int(network.directions[link])
            own = self.bus_links[key] = self._one_way(*key)
            lanes = lane_counts.get(link, city.base.lanes[link])
            section = self._types.section_of(self._types.names[link])
            if link in painted:
                lane = self.bus_links[key] = self.clone(own, key[1])
                self._set_record(lane, key[1], links[lane_of[link]], today[link], 1, section)
                self._set(own, key[1], dict.fromkeys(self._bus_fields(), 0))
                lanes -= painted[link] == TRAFFIC
            self._set_record(own, key[1], links[link], today[link], lanes, section)
        for link, new in enumerate(city.new_links, start=old_count):
            if links["access"][link]:
                lanes = new.row.number("lanes") or np.nan
                section = self._types.section_of(new.row.cells[TYPE_CELL])
                self._set_record(self._build(new), new.direction, links[link], None, lanes, section)

    def write_time(self, link: int) -> None:
        """Today's free-flow time, for a link of the base case that the plan does not edit."""
        network = self._city.network
        link_id, field = int(network.link_ids[link]), self._types.general.sources["free_time"]
        value = self._time_or_speed(link_id, float(self._city.free_minutes[link]))
        self._set(link_id, int(network.directions[link]), {str(field): value})

    def _made_whole(self, links: Records) -> Records:
        """The first piece of a split link, and its lane, then stand for the whole direction."""
        network, links = self._city.network, links.copy()
        roads = network.road_of[: network.road_count + len(network.lane_roads)]
        for name in ADDITIVE:
            links[name][: len(roads)] /= self._city.pieces.share[roads]
        return links

    def _one_way(self, link_id: int, direction: int) -> int:
        if float(self._text("direction", link_id)) != 0:
            return link_id
        self._database.execute(
            "UPDATE links SET direction = ? WHERE link_id = ?", (-direction, link_id)
        )
        return self.clone(link_id, direction)

    def clone(self, link_id: int, direction: int) -> int:
        self._last_id += 1
        self.originals[self._last_id] = self.originals.get(link_id, link_id)
        others = self._table.columns.keys() - {"ogc_fid", "link_id", "direction"}
        names = ", ".join(map(quoted, ["geometry", *sorted(others)]))
        self._database.execute(
            f"INSERT INTO links (link_id, direction, {names}) "
            f"SELECT ?, ?, {names} FROM links WHERE link_id = ?",
            (self._last_id, direction, link_id),
        )
        return self._last_id

    def _build(self, new: NewLink) -> int:
        geography, self._last_id = self._city.geography, self._last_id + 1
        assert geography.shapes
        ends = shapely.get_coordinates(geography.shapes.points[[new.a_node, new.b_node]])
        line = shapely.get_coordinates(geography.line(new.row, new.a_node, new.b_node))
        # The triggers join a link only to nodes that lie exactly at its ends.
        shape = shapely.LineString([ends[0], *line[1:-1], ends[1]])
        self._database.execute(
            "INSERT INTO links "
            "(link_id, a_node, b_node, direction, modes, link_type, name, geometry) "
            "VALUES (?, 0, 0, ?, ?, 'default', ?, GeomFromWKB(?, 4326))",
            (self._last_id, new.direction, _BUS_MODE, new.row.text("project"), shape.wkb),
        )
        biases = filter(None, (each.bias for each in self._city.study.keys.classes))
        values = {field: new.row.number(field) or 0.0 for field in biases}
        self._set(self._last_id, new.direction, values | dict.fromkeys(self._bus_fields(), 0))
        self._set_type(self._last_id, new)
        return self._last_id

    def _set_type(self, link_id: int, new: NewLink) -> None:
        """Only one that some link has, as AequilibraE refuses a link_type that it does not list."""
        field, name = self._types.field, new.row.cells[TYPE_CELL]
        study = self._city.study
        if (field, name) == ("link_type", "centroid_connector") and study.keys.solver.capacitated:
            problem = "the new link has a hard capacity, which in the copy a connector would not"
            raise new.row.error(problem, "Give it another link_type, and run the study again.")
        if field and name in self._types.known_names and not self._types.goes_by_lanes:
            self._set(link_id, new.direction, {field: name})

    def _set_record(
        self,
        link_id: int,
        direction: int,
        record: Record,
        today: Record | None,
        lanes: float,
        section: DelaySection,
    ) -> None:
        values: dict[str, Any] = {"modes": self._modes(link_id, int(record["access"]))}
        for name, source in section.sources.items():
            if not isinstance(source, str):
                self._require_constant(record, name, source, section)
            elif name == "free_time":
                values[source] = self._time_or_speed(link_id, float(record[name]))
            elif name == "capacity" and record["access"]:
                # Also where it is as today: an empty cell's default may go by the lanes.
                values[source] = float(record[name]) / self._lanes_in_capacity(lanes)
            elif today is None or record[name] != today[name]:
                values[source] = float(record[name])
        if self._table.has_field(self._lanes_field) and lanes >= 0:
            values[self._lanes_field] = float(lanes)
        self._set(link_id, direction, values)
        self._require_function(link_id, direction, section)

    def _require_constant(
        self, record: Record, name: str, value: float, section: DelaySection
    ) -> None:
        """The copy has no field in which a link could keep a value of its own."""
        if name == "beta" and section.keys.derives_beta:
            value = float(conical_beta(np.array(record["alpha"])))
        if name in ("alpha", "beta") and record["access"] and record[name] != value:
            key = section.key_of(name)
            cure = f"Make {key} a link field, and run the study again."
            raise self._city.study.error(section.location, f"a project has its own {key}", cure)

    def _require_function(self, link_id: int, direction: int, section: DelaySection) -> None:
        """The copy's study must find for the link the function that the plan was solved with."""
        name = self._written_type(link_id, direction)
        if (found := self._types.section_of(name)) is not section:
            problem = (
                f"a link that the plan builds or changes has the function of [{section.place}]"
            )
            problem += f", but its {self._types.field} in the copy, '{name}', is [{found.place}]'s"
            cure = "Give each new link its type, in a field that no project or bus lane changes, "
            cure += "and run the study again."
            raise self._city.study.error(("network", "delay", "by"), problem, cure)

    def _written_type(self, link_id: int, direction: int) -> str:
        field, defaults = self._types.field, self._city.study.keys.network.defaults
        name = ""
        if field and (column := self._table.column_name(field, direction)) in self._table.columns:
            name = type_name(self._text(quoted(column), link_id))
        if self._types.goes_by_lanes and name in ("", "0"):
            kinds = self._text("link_type", link_id), ALL_TYPES
            usual = (defaults[kind].lanes for kind in kinds if kind in defaults)
            return type_name(next(filter(None, usual), name))
        return name

    def _time_or_speed(self, link_id: int, minutes: float) -> float:
        """In the network's unit, over the length that the project's triggers have measured."""
        study = self._city.study
        if not study.keys.network.speed:
            return _tidy(minutes / minutes_per_time(study))
        # SQLite's quote() gives a number with all its digits.
        metres = float(self._text("quote(distance)", link_id))
        return _tidy(0.06 * metres / max(minutes, 1e-9) / kmh_per_speed(study))

    def _lanes_in_capacity(self, lanes: float) -> float:
        """What a direction's capacity is divided by, for the network's field."""
        study = self._city.study
        if not study.keys.network.capacity_per_lane:
            return 1.0
        if not (lanes > 0.0 and self._table.has_field(self._lanes_field)):
            problem = "the lanes of a link that the plan builds or changes are not known"
            cure = f"Give the links a field '{self._lanes_field}', and the candidates 'lanes'."
            raise study.error(("network", "capacity_per_lane"), problem, cure)
        return lanes

    def _modes(self, link_id: int, access: int) -> str:
        """Modes of no class stay as they are."""
        classes = self._city.study.keys.classes
        if any(each.mode is None for each in classes):
            raise InputError(self._city.study.path, "class", "a mode is missing", "Give each one.")
        opened = {each.mode for k, each in enumerate(classes) if access >> k & 1}
        closed = {each.mode for k, each in enumerate(classes) if not access >> k & 1}
        if opened & closed:
            problem = "the plan treats two classes of one mode differently"
            raise InputError(self._city.study.path, "class", problem, "Give each its own mode.")
        kept = {*self._text("modes", link_id), *opened} - closed
        return "".join(sorted(filter(None, kept))) or _BUS_MODE

    def _bus_fields(self) -> list[str]:
        sections = self._city.study.keys.transit, *self._city.study.keys.scenario
        return [field for each in sections for field in (each.background, each.passengers) if field]

    def _text(self, expression: str, link_id: int) -> str:
        query = f"SELECT CAST({expression} AS TEXT) FROM links WHERE link_id = ?"
        return self._database.execute(query, (link_id,)) or ""

    def _set(self, link_id: int, direction: int, values: dict[str, Any]) -> None:
        for field, value in values.items():
            column = quoted(self._table.column_name(field, direction))
            self._database.execute(
                f"UPDATE links SET {column} = ? WHERE link_id = ?", (value, link_id)
            )
