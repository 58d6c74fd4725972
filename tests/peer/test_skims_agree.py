"""AequilibraE skims the sample at the engine's link times, today and with a plan applied."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import openmatrix
import pandas as pd
import pytest
from aequilibrae import Project
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import NetworkSkimming
from test_aequilibrae_agrees import engine

MODES = {"car": "c", "truck": "T"}
TIE_MINUTES_PER_KM = 1e-4


@pytest.fixture(scope="module")
def folder(repository, sample_without_turns, tmp_path_factory):
    folder, study = tmp_path_factory.mktemp("skims"), sample_without_turns / "study.toml"
    engine(repository, "assign", study, "--skims", "--out", folder / "assign")
    engine(
        repository, "design", study, "--skims", "--max-equilibria", "40", "--out", folder / "plan"
    )
    result = folder / "plan/result.json"
    engine(repository, "apply", study, "--result", result, "--out", folder / "built")
    shutil.copytree(sample_without_turns, folder / "today")
    return folder


def aequilibrae_skims(project_folder, results, end, name, tie):
    """Its own graph, modes, lengths and bias. Only the congested times are the engine's."""
    with closing(sqlite3.connect(results)) as database:
        query = f"SELECT * FROM link_flows WHERE time{end} IS NOT NULL"
        ours = pd.read_sql(query, database)
    project = Project.from_path(project_folder)
    try:
        project.network.build_graphs(modes=[MODES[name]])
        graph = project.network.graphs[MODES[name]]
    finally:
        project.close()
    links = graph.graph
    if end == "_after":
        # A new link has another id once it is built, so links are known by their nodes.
        key, own = ["from_node", "to_node"], graph.all_nodes[[links.a_node, links.b_node]]
    else:
        # The layer has the pieces of the links that the plan splits.
        key, own = ["link_id", "direction"], [links.link_id, links.direction]
    minutes = ours.groupby(key)[f"time{end}"].sum()
    links["minutes"] = minutes.reindex(pd.MultiIndex.from_arrays(list(own))).to_numpy()
    # AequilibraE keeps the links that a mode may not use, as loops.
    links.loc[links.a_node == links.b_node, "minutes"] = 1.0
    assert links.minutes.notna().all()
    links["paid"] = links.minutes + (links.truck_bias.fillna(0.0) if name == "truck" else 0.0)
    links["km"] = links.distance / 1000
    links["steering"] = links.paid + tie * links.km
    graph.set_graph("steering")
    graph.set_skimming(["minutes", "paid", "km"])
    graph.set_blocked_centroid_flows(True)
    skimming = NetworkSkimming(graph)
    skimming.set_cores(1)
    skimming.execute()
    skims = skimming.results.skims
    names = {"time": "minutes", "cost": "paid", "distance": "km"}
    return skims.index.tolist(), {ours: np.array(skims.matrix[own]) for ours, own in names.items()}


@pytest.mark.parametrize("name", MODES)
@pytest.mark.parametrize(
    ("run", "end", "project"),
    [("assign", "", "today"), ("plan", "_before", "today"), ("plan", "_after", "built")],
)
def test_every_cell_is_the_same(folder, run, end, project, name):
    given = folder / project, folder / run / "results.gpkg", end, name
    zones, theirs = aequilibrae_skims(*given, TIE_MINUTES_PER_KM)
    least_cost = aequilibrae_skims(*given, 0.0)[1]["cost"]

    with openmatrix.open_file(folder / run / "skims.omx") as ours:
        assert list(ours.mapping("zone_id")) == zones
        for measure, matrix in theirs.items():
            np.testing.assert_allclose(ours[f"{name}_{measure}{end}"][:], matrix, rtol=1e-6)
        np.testing.assert_allclose(ours[f"{name}_cost{end}"][:], least_cost, atol=1e-3)


def test_aequilibrae_opens_the_file(folder):
    matrix = AequilibraeMatrix()
    matrix.load(folder / "assign/skims.omx")
    matrix.computational_view(["truck_cost"])

    with openmatrix.open_file(folder / "assign/skims.omx") as ours:
        assert matrix.index.tolist() == list(ours.mapping("zone_id"))
        np.testing.assert_array_equal(np.squeeze(matrix.matrix_view), ours["truck_cost"][:])
    matrix.close()
