"""AequilibraE opens the sample, today and with plans applied, and assigns it as the engine does."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import aequilibrae
import numpy as np
import pandas as pd
import pytest
from aequilibrae import Project
from aequilibrae.paths import TrafficAssignment, TrafficClass

# On this network AequilibraE's bfw levels off at a gap of a few times 1e-5.
AEQUILIBRAE_GAP = 1e-4
ALPHA, BETA = 0.15, 4.0
TRUCK_PCE = 2
SIDES = {1: "ab", -1: "ba"}
KEY = ["link_id", "direction"]


RUNS = {
    "roads": ["design", "--max-equilibria", "80"],
    "lanes": ["lanes", "--method", "greedy", "--corridors", "--accept-loss", "1%"],
}
# These go on in [lanes], which ends the study.
PARKING = 'cost_per_km = 1\nparking = "parking"\nparking_cost_per_km = 2\n'


def engine(repository, *arguments):
    default = ".venv/Scripts/python.exe" if sys.platform == "win32" else ".venv/bin/python"
    python = os.environ.get("DNDP_ENGINE_PYTHON", repository / default)
    subprocess.run([python, "-m", "dndp_core", *arguments], cwd=repository, check=True)


@pytest.fixture(scope="module", params=["today", *RUNS])
def city(request, repository, sample_without_turns, tmp_path_factory):
    """The sample as it is or with a plan applied, and that plan's total time."""
    if request.param == "today":
        return sample_without_turns, None
    folder, (command, *flags) = tmp_path_factory.mktemp("plan"), RUNS[request.param]
    sample = shutil.copytree(sample_without_turns, folder / "original")
    shutil.copy(Path(aequilibrae.__file__).with_name("parameters.yml"), sample)
    original = Project.from_path(sample)
    original.clone_scenario("later")
    original.close()
    with (sample / "study.toml").open("a", encoding="utf-8") as study:
        study.write(PARKING)
    before = {path: path.read_bytes() for path in sample.rglob("*.*")}
    engine(repository, command, sample / "study.toml", *flags, "--out", folder)
    places = ["--result", folder / "result.json", "--out", folder / "copy"]
    engine(repository, "apply", sample / "study.toml", *places)
    assert {path: path.read_bytes() for path in sample.rglob("*.*")} == before
    result = json.loads((folder / "result.json").read_text())
    assert result["selected"]
    if command == "lanes":
        with closing(sqlite3.connect(folder / "results.gpkg")) as layers:
            kinds = layers.execute("SELECT DISTINCT lane_from FROM priority_lanes ORDER BY 1")
            assert kinds.fetchall() == [("parking",), ("traffic",)]
    return folder / "copy", result["total_travel_time"]


@pytest.fixture(scope="module")
def project(city, tmp_path_factory):
    """A copy, since AequilibraE writes into any project that it opens."""
    copy = shutil.copytree(city[0], tmp_path_factory.mktemp("peer") / "project")
    project = Project.from_path(copy)
    yield project
    project.close()


def traffic_class(project, mode, core):
    graph = project.network.graphs[mode]
    graph.set_graph("travel_time")
    graph.set_blocked_centroid_flows(True)
    demand = project.matrices.get_matrix("demand")
    demand.computational_view([core])
    return TrafficClass(core, graph, demand)


@pytest.fixture(scope="module")
def theirs(project):
    project.network.build_graphs(modes=["c", "T"])
    cars, trucks = traffic_class(project, "c", "cars"), traffic_class(project, "T", "trucks")
    trucks.set_pce(TRUCK_PCE)
    trucks.set_fixed_cost("truck_bias")
    links = cars.graph.graph.set_index(KEY).sort_index()

    assignment = TrafficAssignment(project)
    assignment.set_classes([cars, trucks])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": ALPHA, "beta": BETA})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("travel_time")
    assignment.add_preload(links.bus_pce.rename("preload").reset_index())
    assignment.set_algorithm("bfw")
    assignment.set_cores(1)
    assignment.rgap_target = AEQUILIBRAE_GAP
    assignment.max_iter = 500
    assignment.execute()
    assert assignment.report().rgap.iloc[-1] <= AEQUILIBRAE_GAP

    results = assignment.results().rename(columns=str.lower)

    def by_direction(field):
        sides = {direction: results[f"{field}_{side}"] for direction, side in SIDES.items()}
        return pd.concat(sides, names=["direction"]).swaplevel().reindex(links.index)

    return links.assign(
        flow_car=by_direction("cars"),
        flow_truck=by_direction("trucks"),
        flow=by_direction("pce") - links.bus_pce,
        time=by_direction("congested_time"),
    )


@pytest.fixture(scope="module")
def ours(repository, city, theirs, tmp_path_factory):
    out, (folder, planned_time) = tmp_path_factory.mktemp("engine"), city
    engine(repository, "assign", folder / "study.toml", "--gap", "1e-10", "--out", out)
    time = json.loads((out / "result.json").read_text())["total_travel_time"]
    assert time == pytest.approx(planned_time or time, rel=1e-7)
    with closing(sqlite3.connect(out / "results.gpkg")) as results:
        links = pd.read_sql("SELECT * FROM link_flows", results, index_col=KEY).sort_index()
    # The engine gives a closed link no time.
    return links.assign(time=links.time.mask(links.time.isna() & (links.flow == 0), theirs.time))


def beckmann(links, flows):
    """The function that an equilibrium minimises, here with buses and the trucks' bias."""
    load = flows.flow + links.bus_pce
    delay = ALPHA / (BETA + 1) * (load / links.capacity) ** BETA
    bias = links.truck_bias * TRUCK_PCE * flows.flow_truck
    return (links.travel_time * load * (1 + delay) + bias).sum(skipna=False)


def test_same_link_directions(ours, theirs):
    assert ours.index.tolist() == theirs.index.tolist()


def test_beckmann_objective_is_within_aequilibraes_gap(ours, theirs):
    """By convexity, flows at relative gap g exceed the minimum by at most g times their cost."""
    cost = (theirs.flow * theirs.time + TRUCK_PCE * theirs.flow_truck * theirs.truck_bias).sum()

    excess = beckmann(theirs, theirs) - beckmann(theirs, ours)

    assert 0 <= excess <= AEQUILIBRAE_GAP * cost


def test_link_flows_and_times_agree(ours, theirs):
    """A small gap leaves flows loose: cost near an equilibrium changes with their square.

    So flows can be off by about the square root of the gap. Allow twice that, which is 2 %.
    """
    tolerance = 2 * np.sqrt(AEQUILIBRAE_GAP)

    assert np.linalg.norm(ours.flow - theirs.flow) < tolerance * np.linalg.norm(theirs.flow)
    assert np.linalg.norm(ours.time - theirs.time) < tolerance * np.linalg.norm(theirs.time)


@pytest.mark.parametrize("column", ["flow", "flow_car", "flow_truck"])
def test_total_time_agrees(ours, theirs, column):
    """Total time is not what is minimised, so it settles more slowly than the gap.

    The gap covers all traffic, and the whole of it can lie with one small class.
    """
    whole_gap = AEQUILIBRAE_GAP * (theirs.flow @ theirs.time)
    expected = theirs[column] @ theirs.time

    assert ours[column] @ ours.time == pytest.approx(
        expected, rel=10 * AEQUILIBRAE_GAP, abs=whole_gap
    )


def test_the_copy_keeps_its_scenarios(city, project):
    names = project.list_scenarios().scenario_name.tolist()
    links = []
    for name in reversed(names):
        project.use_scenario(name)
        links.append(project.network.count_links())

    assert names == (["root", "later"] if city[1] else ["root"])
    assert links == sorted(links) and links[0] > 0


def test_a_bypass_joins_the_roads_at_new_junctions(request, sample, project):
    """Each has the two pieces of its road, and the bypass as a link for each direction."""
    with closing(sqlite3.connect(sample / "project_database.sqlite")) as database:
        (last_node,) = database.execute("SELECT max(node_id) FROM nodes").fetchone()
    query = (
        "SELECT name, count(*) FROM nodes JOIN links ON node_id IN (a_node, b_node)"
        " WHERE node_id > ? GROUP BY name"
    )
    with project.db_connection as database:
        links = dict(database.execute(query, (last_node,)))

    has_bypass = request.node.callspec.params["city"] == "roads"
    assert links == ({"East Road": 2, "North Road": 2, "Old Town bypass": 4} if has_bypass else {})


def test_triggers_still_work_in_the_trimmed_database(project):
    with project.db_connection as database:
        database.execute(
            "INSERT INTO links (link_id, a_node, b_node, modes, link_type, geometry)"
            " SELECT 9999, 0, 0, 'c', 'local', MakeLine(a.geometry, b.geometry)"
            " FROM nodes a, nodes b WHERE a.node_id = 101 AND b.node_id = 201"
        )
        query = "SELECT a_node, b_node, distance FROM links WHERE link_id = 9999"
        a_node, b_node, metres = database.execute(query).fetchone()
        database.rollback()

    assert (a_node, b_node) == (101, 201)
    assert 1000 < metres < 4000
