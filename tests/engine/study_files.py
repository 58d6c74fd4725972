"""Tiny studies on disk, whose answers can be worked out on paper.

The town has three separate roads out of zone 70, each taking time × (1 + flow / capacity):

    link  to zone  km  time  capacity  trips  minutes   project  capacity  cost  saves
    11    20       1   10    100       100    2,000     A        200       1       500
    12    30       2   10    100       200    6,000     B        200       5     2,000
    13    50       3    5    100       300    6,000     C        300       10    3,000

With a budget of 10, C is best, while a ranking by benefit per cost picks A and B.
"""

import sqlite3
import struct
from contextlib import closing

import numpy as np
import openmatrix
import pyogrio
import shapely

TODAY = 14_000.0
PLACES = {70: (9.0, 48.0), 20: (9.01, 48.0), 30: (9.0, 48.02), 50: (8.96, 48.0), 5: (9.0, 47.99)}
ZONES = (70, 20, 30, 50)
TRIPS = {(70, 20): 100.0, (70, 30): 200.0, (70, 50): 300.0}

TRIP_LIST = "origin,destination,cars\n70,20,100\n70,30,200.0\n70,50,300\n20,70,0\n"
TRIP_SQUARE = ",20,30,50,70\n70,100,200.0,300,0\n20,0,0,0,0\n30,0,0,0,0\n50,0,0,0,0\n"

CANDIDATES = """\
project,action,link_id,capacity,cost
A,change,11,200,1
B,change,12,200,5
C,change,13,300,10
"""

STUDY = """\
format = 1

[network]
project = "."
time = "time"

[network.delay]
alpha = 1
beta = 1

[[class]]
name = "car"
mode = "c"
matrix = "demand.omx"
core = "cars"

[design]
candidates = "candidates.csv"
budget = 10
"""

TRUCKS = """
[[class]]
name = "truck"
mode = "T"
matrix = "demand.omx"
core = "trucks"
pce = 2
"""

# Twenty trips take 55 minutes each. With the free short cut 3-4, all use it and take 60.
BRAESS_NETWORK = """\
<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 4
<NUMBER OF NEW LINKS> 2
<END OF METADATA>

~ init_node term_node capacity length free_flow_time b power speed toll link_type cost ;
1 3 10 1 10 1 1 0 0 1 0 ;
3 2 10 4 35 0 1 0 0 1 0 ;
1 4 10 4 35 0 1 0 0 1 0 ;
4 2 10 1 10 1 1 0 0 1 0 ;
3 4 10 1 0 0 1 0 0 1 1 ;
1 2 10 9 50.5 0 1 0 0 1 7.5 ;
"""
BRAESS_TRIPS = """\
<NUMBER OF ZONES> 2
<TOTAL OD FLOW> 20
<END OF METADATA>

Origin 1
1 : 0.0; 2 : 20.0;
"""


def link(link_id, a_node, b_node, **fields):
    usual = {"direction": 0, "modes": "cT", "distance": 1000.0, "time": 10.0, "capacity": 100.0}
    return {"link_id": link_id, "a_node": a_node, "b_node": b_node} | usual | fields


def town_links(**fields):
    """`fields` gives each further or changed field its values on the three links."""
    links = [
        link(11, 70, 20),
        link(12, 70, 30, distance=2000.0),
        link(13, 70, 50, distance=3000.0, time=5.0),
    ]
    return [each | {name: own[k] for name, own in fields.items()} for k, each in enumerate(links)]


def write_town(folder, more="", *, study=STUDY, links=None, candidates=CANDIDATES, **cores):
    """Returns the study's path. `more` goes on in its [design] section."""
    write_project(folder, links or town_links())
    write_omx(folder / "demand.omx", ZONES, **({"cars": TRIPS} | cores))
    write_text(folder / "candidates.csv", candidates)
    return write_text(folder / "study.toml", study + more)


def write_braess(folder, network=BRAESS_NETWORK, trips=BRAESS_TRIPS):
    return write_text(folder / "b_net.tntp", network), write_text(folder / "b_trips.tntp", trips)


def write_text(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def write_ragged(path, text):
    """A CSV table whose rows may leave their last cells out."""
    lines = text.splitlines()
    return write_text(
        path, "".join(x + "," * (lines[0].count(",") - x.count(",")) + "\n" for x in lines)
    )


def write_project(folder, links, places=PLACES, zones=ZONES):
    """As much of an AequilibraE project as the engine reads, in EPSG:4326."""
    nodes = [
        {
            "node_id": node,
            "is_centroid": int(node in zones),
            "geometry": spatialite_blob(shapely.Point(xy)),
        }
        for node, xy in places.items()
    ]
    lines = [[places.get(each[end], (0, 0)) for end in ("a_node", "b_node")] for each in links]
    links = [
        each | {"geometry": spatialite_blob(shapely.LineString(line))}
        for each, line in zip(links, lines, strict=True)
    ]
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "project_database.sqlite"
    path.unlink(missing_ok=True)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        for table, rows in (("nodes", nodes), ("links", links)):
            names = list(dict.fromkeys(name for row in rows for name in row))
            database.execute(f"CREATE TABLE {table} ({', '.join(names)})")
            database.executemany(
                f"INSERT INTO {table} VALUES ({', '.join('?' * len(names))})",
                [[row.get(name) for name in names] for row in rows],
            )
    return path


def square(zones, trips):
    return np.array([[trips.get((origin, end), 0.0) for end in zones] for origin in zones])


def write_omx(path, zones, mapping="zone", **cores):
    """Each core maps pairs of zones to trips."""
    with openmatrix.open_file(path, "w") as file:
        for name, trips in cores.items():
            file[name] = square(zones, trips)
        if mapping:
            file.lookup[mapping] = np.array(zones, np.int64)
    return path


def write_layer(path, rows, lines, crs="EPSG:4326", layer=None):
    names = list(dict.fromkeys(name for row in rows for name in row))
    columns = [[row.get(name) for row in rows] for name in names]
    kinds = [object if any(isinstance(cell, str) for cell in own) else float for own in columns]
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb([_line(line) for line in lines]),
        [np.array(own, kind) for own, kind in zip(columns, kinds, strict=True)],
        names,
        layer=layer,
        geometry_type="Unknown",
        crs=crs,
    )
    return path


def _line(line):
    return shapely.LineString(line) if isinstance(line, list | tuple) else line


def read_table(folder, name):
    """The rows of a layer of results.gpkg, with None for empty cells."""
    with closing(sqlite3.connect(folder / "results.gpkg")) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(f"SELECT * FROM {name}")]


def read_shapes(folder, name):
    meta, _, wkb, _ = pyogrio.raw.read(folder / "results.gpkg", layer=name)
    return shapely.from_wkb(wkb), meta["crs"]


def column(rows, name):
    return [row[name] for row in rows]


def cells_of(table):
    pairs = zip(table.origin.tolist(), table.destination.tolist(), strict=True)
    return dict(zip(pairs, table.trips.tolist(), strict=True))


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def spatialite_blob(shape):
    return struct.pack("<BBi4dB", 0, 1, 4326, *shape.bounds, 0x7C) + shape.wkb[1:] + b"\xfe"
