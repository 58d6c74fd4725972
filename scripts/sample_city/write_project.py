"""Writes the city as an AequilibraE project, with AequilibraE's own schema and triggers."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import openmatrix
import shapely
from aequilibrae import Project

from .bus_lines import BUS_PCE, BusLoad, bus_loads
from .city import City
from .network import A_TO_B, TRANSIT, TRUCK, Link, node_positions
from .parking import has_parking
from .roads import STREET_TYPES
from .write_rows import insert
from .write_timetable import write_timetable

DATABASES = ("project_database.sqlite", "public_transport.sqlite")
DEMAND_FILE = "demand.omx"
TRUCK_PCE = 2.0

_DIRECTED_LINK_FIELDS = {
    "lanes": ("Lanes", "INTEGER"),
    "bus_pce": ("Buses per hour, in passenger car equivalents", "NUMERIC"),
    "bus_pax": ("Bus passengers per hour", "NUMERIC"),
    "parking": ("1 if cars park along the kerb, where a bus lane would fit", "INTEGER"),
}


def write_project(city: City, folder: Path) -> None:
    """Builds in a scratch folder and leaves behind what AequilibraE remakes or can do without."""
    with tempfile.TemporaryDirectory() as scratch:
        built = Path(scratch) / "project"
        project = Project()
        project.new(str(built))
        _describe(project)
        _add_modes_and_link_types(project)
        _add_fields(project)
        _add_network(project, city)
        _add_demand(project, city)
        with project.transit_connection as database:
            write_timetable(database, city)
        _store_layer_statistics(project)
        project.close()
        for name in DATABASES:
            _shrink(built / name)
            shutil.copyfile(built / name, folder / name)
        shutil.copytree(built / "matrices", folder / "matrices", dirs_exist_ok=True)


def _describe(project: Project) -> None:
    project.about.model_name = "DNDP Planner sample city"
    project.about.description = "A synthetic city in the morning peak hour"
    project.about.driving_side = "right"
    project.about.write_back()


def _add_modes_and_link_types(project: Project) -> None:
    modes = project.network.modes
    truck = modes.new(TRUCK)
    truck.mode_name, truck.description = "truck", "Goods vehicles"
    modes.add(truck)
    with project.db_connection as database:
        database.executemany(
            "UPDATE modes SET pce = ? WHERE mode_id = ?", [(TRUCK_PCE, TRUCK), (BUS_PCE, TRANSIT)]
        )
    for road_type in STREET_TYPES:
        link_type = project.network.link_types.new(road_type.code)
        link_type.link_type = road_type.name
        link_type.description = road_type.description
        link_type.lanes = road_type.lanes
        link_type.lane_capacity = road_type.lane_capacity
        link_type.speed = road_type.speed
        link_type.save()


def _add_fields(project: Project) -> None:
    link_fields = project.network.links.fields
    for name, (description, data_type) in _DIRECTED_LINK_FIELDS.items():
        link_fields.add(f"{name}_ab", f"{description}, from a to b", data_type)
        link_fields.add(f"{name}_ba", f"{description}, from b to a", data_type)
    link_fields.add("truck_bias", "Minutes that trucks add to the link when choosing a route")
    project.zoning.fields.add("population", "Residents", "INTEGER")
    project.zoning.fields.add("employment", "Jobs", "INTEGER")


def _add_network(project: Project, city: City) -> None:
    """One transaction; the triggers fill in distances and the nodes' modes and link types."""
    centroids = {zone.zone_id for zone in city.zones}
    loads = bus_loads(city.bus_routes)
    with project.db_connection as database:
        for node, position in sorted(node_positions(city.links).items()):
            row: dict[str, object] = {"node_id": node, "is_centroid": int(node in centroids)}
            insert(database, "nodes", row, shapely.Point(position))
        for link in city.links:
            insert(database, "links", _link_row(link, loads), link.line)
        for zone in city.zones:
            row = {
                "zone_id": zone.zone_id,
                "name": f"Zone {zone.zone_id}",
                "area": round(zone.outline.area, 3),
                "population": zone.population,
                "employment": zone.employment,
            }
            insert(database, "zones", row, shapely.multipolygons(shapely.get_parts(zone.outline)))


def _link_row(link: Link, loads: dict[tuple[int, int], BusLoad]) -> dict[str, object]:
    """Fields of a direction that does not exist stay NULL, as they do in real projects."""
    row: dict[str, object] = {
        "link_id": link.link_id,
        "a_node": link.a_node,
        "b_node": link.b_node,
        "direction": link.direction,
        "modes": link.modes,
        "link_type": link.road_type.name,
        "name": link.name,
        "truck_bias": link.truck_bias,
    }
    for arc in link.arcs():
        side = "ab" if arc.direction == A_TO_B else "ba"
        load = loads.get((link.link_id, arc.direction), BusLoad())
        row |= {
            f"speed_{side}": link.speed,
            f"travel_time_{side}": link.minutes,
            f"capacity_{side}": link.capacity,
            f"lanes_{side}": link.lanes,
            f"bus_pce_{side}": load.pce,
            f"bus_pax_{side}": load.passengers,
            f"parking_{side}": int(has_parking(link)),
        }
    return row


def _add_demand(project: Project, city: City) -> None:
    with openmatrix.open_file(project.project_base_path / "matrices" / DEMAND_FILE, "w") as omx:
        for core, trips in city.demand.items():
            omx[core] = trips
        omx.create_mapping("zone_id", np.array([zone.zone_id for zone in city.zones]))
    record = project.matrices.new_record("demand", DEMAND_FILE)
    record.procedure = "gravity model"
    record.description = "Cars, trucks and bus passengers in the morning peak hour"
    record.save()


def _store_layer_statistics(project: Project) -> None:
    """QGIS would otherwise write them into the file when it first shows a layer."""
    for connection in (project.db_connection, project.transit_connection):
        with connection as database:
            database.execute("SELECT UpdateLayerStatistics()")


def _shrink(path: Path) -> None:
    """SpatiaLite's catalogue of every coordinate system is 6 MB, and the project uses one."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for table in ("spatial_ref_sys_aux", "spatial_ref_sys"):
            database.execute(f"DELETE FROM {table} WHERE srid NOT IN (-1, 0, 4326)")
        database.execute("VACUUM")
