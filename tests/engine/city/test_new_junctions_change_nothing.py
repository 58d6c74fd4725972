"""Junctions that a plan does not use leave every result as it is without them."""

import numpy as np
import openmatrix
import pytest
from pytest import approx
from study_files import (
    STUDY,
    TRUCKS,
    link,
    read_shapes,
    read_table,
    write_omx,
    write_project,
    write_ragged,
    write_text,
)
from timetable_files import STUDY as BUS_STUDY
from timetable_files import Line, street, write_bus_town

from dndp_core import run_design

PLACES = {1: (9.0, 48.0), 2: (9.02, 48.0), 3: (9.02, 47.98), 4: (9.0, 47.98)}
ENDS = [(1, 2), (2, 3), (4, 3), (1, 4), (2, 4)]
HEADER = "project,action,cost,capacity,time,link_id,direction,a_link,a_share,b_link,b_share,"
HEADER += "toll,capacity_max,cost_per_capacity\n"
# Beyond any budget here. They put two junctions on link 1, and one each on links 2 and 3.
UNUSED = "x,new,99,100,1,,,1,0.3,2,0.6,0\ny,new,99,100,1,,,1,0.85,3,0.2,0\n"
EDITS = "wide,change,1,260,4,1\nlane,bus_lane,1,,,2,1\nshut,close,1,,,3,-1\n"
FUNCTIONS = [
    'function = "bpr"\nalpha = 0.5\nbeta = 4',
    'function = "bpr2"\nalpha = 0.5\nbeta = 2',
    'function = "conical"\nalpha = 4',
    'function = "inrets"\nalpha = 0.5',
    'function = "akcelik"\nalpha = 0.01\ntau = 8\nlength = "distance"',
    'function = "curve"\npoints = [[0, 1], [0.6, 1.1], [1, 1.6], [1.5, 3.6]]',
]
MORE = """
[[design.limit]]
total = "field"
field = "toll"
at_most = "200%"

[[design.limit]]
total = "vehicle_km"
at_most = "200%"

[transit]
background = "buses"
passengers = "riders"

[counts]
field = "counted"
two_way = "each"
"""


def ring(folder, function):
    fields = {"lanes": 2, "buses": 10.0, "riders": 80.0, "counted": 70.0}
    links = [
        link(k, *ends, time=4.0 + k, capacity=90.0 + 20 * k, toll=k / 2, **fields)
        for k, ends in enumerate(ENDS, start=1)
    ]
    write_project(folder, links, PLACES, (1, 3))
    trips = {(1, 3): 170.0, (3, 1): 90.0}
    write_omx(folder / "demand.omx", (1, 3), cars=trips, trucks={(1, 3): 25.0})
    write_text(folder / "turns.csv", "from_node,via_node,to_node,penalty\n1,2,3,0.5\n3,4,1,\n")
    keys = '[network]\nturns = "turns.csv"\nblock_centroid_flows = false\n'
    study = STUDY.replace("[network]\n", keys).replace("alpha = 1\nbeta = 1", function)
    return write_text(folder / "study.toml", study + MORE + TRUCKS + 'bias = "toll"\n')


def assert_alike(study, edits, unused, layers, **options):
    """Of the plan that builds all `edits`, and of today."""
    runs, names = [], sorted({row.split(",")[0] for row in edits.split()})
    for rows in (edits, edits + unused):
        write_ragged(study.with_name("candidates.csv"), HEADER + rows)
        out = study.with_name(f"out{len(runs)}")
        result = run_design(study, must_build=names, gap=1e-11, skims=True, out=out, **options)
        with openmatrix.open_file(out / "skims.omx", "r") as file:
            skims = np.array([file[name] for name in sorted(file.list_matrices())])
        runs.append((result, skims, {name: rows_of_today(out, name) for name in layers}))
    (plain, plain_skims, plain_layers), (split, split_skims, split_layers) = runs
    for key in ("baseline_travel_time", "total_travel_time", "cost"):
        assert split[key] == approx(plain[key], rel=1e-6)
    assert split.get("saturated_links") == plain.get("saturated_links")
    assert split["limits"] == list(map(nearly, plain["limits"]))
    assert split_skims == approx(plain_skims, rel=1e-4)
    for name, rows in plain_layers.items():
        assert rows
        assert split_layers[name] == list(map(nearly, rows))


def nearly(row):
    return {k: approx(v, rel=1e-4, abs=1e-3) if isinstance(v, float) else v for k, v in row.items()}


def rows_of_today(out, layer):
    """Without the rows of the unbuilt links."""
    rows = read_table(out, layer)
    for row, line in zip(rows, read_shapes(out, layer)[0], strict=True):
        row |= {"fid": 0, "geom": line.wkt}
    return [row for row in rows if row.get("project") not in ("x", "y")]


LAYERS = ["link_flows", "turn_flows", "count_differences", "priority_lanes"]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda text: text.split('"')[1])
def test_with_each_delay_function(tmp_path, function):
    assert_alike(ring(tmp_path, function), EDITS, UNUSED, LAYERS)


def test_with_hard_capacities(tmp_path):
    study, edits = ring(tmp_path, FUNCTIONS[0]), "lane,bus_lane,1,,,2,1\n"
    assert_alike(study, edits, UNUSED, [*LAYERS, "saturated_links"], capacitated=True)


def test_with_a_capacity_to_be_chosen(tmp_path):
    edits = "wide,change,1,150,,1,,,,,,,900,0.02\n"
    assert_alike(ring(tmp_path, FUNCTIONS[0]), edits, UNUSED, ["link_flows"])


@pytest.mark.parametrize("capacitated", [False, True])
def test_with_a_timetable_whose_stops_lie_within_links(tmp_path, capacitated):
    lines = [Line((1, 5, 7), (1, 2, 3)), Line((7, 5, 1), (-3, -2, -1))]
    links, trips = street(1, 3, 6, 7, lanes=2), {(1, 7): 90.0, (1, 6): 30.0, (7, 1): 20.0}
    text = BUS_STUDY.replace("[network]\n", "[network]\nblock_centroid_flows = false\n")
    text += '[design]\ncandidates = "candidates.csv"\nbudget = 10\n'
    study = write_bus_town(tmp_path, links, lines, trips, study=text)
    edits, unused = "wide,change,1,260,4,1\n", UNUSED + "x,new,0,100,1,,,2,0.9,1,0.3,0\n"
    assert_alike(study, edits, unused, ["link_flows"], capacitated=capacitated)
