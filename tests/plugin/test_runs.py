"""Assignment, reruns, models, odd input and Cancel, with the real engine."""

import json
import subprocess
from pathlib import Path

import pytest
from plugin_support import (
    ENGINE_PYTHON,
    QUICK_DESIGN,
    SAMPLE,
    CancelsAt,
    Recorder,
    layer_named,
    processes_mentioning,
    run,
)
from qgis.core import (
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsVectorLayer,
)

pytestmark = pytest.mark.usefixtures("qgis_new_project")

ASSIGN = {"STUDY": str(SAMPLE / "study.toml"), "GAP": 1e-3}


def total_flow(layer):
    return sum(link["flow"] for link in layer.getFeatures())


def test_assign_maps_every_direction_of_every_link(sample_copy, tmp_path):
    outputs = run("assign", tmp_path / "résultats", STUDY=str(sample_copy / "study.toml"), GAP=1e-3)
    links = QgsVectorLayer(f"{sample_copy / 'project_database.sqlite'}|layername=links")
    directions = sum(2 if link["direction"] == 0 else 1 for link in links.getFeatures())
    traffic = layer_named("Traffic")
    assert traffic.featureCount() == directions
    assert traffic.renderer().type() == "RuleRenderer"
    assert outputs["RELATIVE_GAP"] <= 1e-3


def test_rerun_leaves_open_results_alone_and_replaces_closed_ones(tmp_path):
    run("assign", tmp_path, **ASSIGN)
    first = layer_named("Traffic")
    first_flow = total_flow(first)

    feedback = Recorder()
    outputs = run("assign", tmp_path, feedback, DEMAND_SCALE=0.5, **ASSIGN)
    (second,) = set(QgsProject.instance().mapLayersByName("Traffic")) - {first}
    assert outputs["OUTPUT"] == str(tmp_path / "run-2")
    assert any("run-2" in warning for warning in feedback.warnings)
    assert total_flow(first) == first_flow
    assert total_flow(second) < 0.7 * first_flow
    assert len(QgsProject.instance().layerTreeRoot().findGroups()) == 2

    QgsProject.instance().clear()
    outputs = run("assign", tmp_path, DEMAND_SCALE=0.5, **ASSIGN)
    assert outputs["OUTPUT"] == str(tmp_path)
    assert total_flow(layer_named("Traffic")) < 0.7 * first_flow


def test_a_model_can_use_the_layers(tmp_path):
    import processing

    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("Count links")
    assign = QgsProcessingModelChildAlgorithm("dndp:assign")
    assign.setChildId("assign")
    for name, value in {**ASSIGN, "LOAD_LAYERS": False, "OUTPUT": str(tmp_path)}.items():
        assign.addParameterSources(name, [source.fromStaticValue(value)])
    centroids = QgsProcessingModelChildAlgorithm("native:centroids")
    centroids.setChildId("centroids")
    centroids.addParameterSources("INPUT", [source.fromChildOutput("assign", "LINK_FLOWS")])
    centroids.addParameterSources("OUTPUT", [source.fromStaticValue(str(tmp_path / "mid.gpkg"))])
    model.addChildAlgorithm(assign)
    model.addChildAlgorithm(centroids)

    steps = processing.runAndLoadResults(model, {})["CHILD_RESULTS"]
    points = QgsVectorLayer(steps["centroids"]["OUTPUT"])
    assert points.featureCount() == QgsVectorLayer(steps["assign"]["LINK_FLOWS"]).featureCount() > 0
    assert not QgsProject.instance().mapLayersByName("Traffic")


def test_network_without_coordinates_and_empty_plan_load_as_tables(tmp_path):
    study = Path(__file__).parent / "two_roads/study.toml"
    outputs = run("design", tmp_path, STUDY=str(study), BUDGET="0", METHOD="enumerate")
    assert outputs["SELECTED"] == ""
    assert layer_named("Selected projects").featureCount() == 0
    assert layer_named("Candidates").featureCount() == 1
    assert not layer_named("Flow change").isSpatial()
    assert layer_named("Flow change").attributeAliases()["flow_after"] == "Flow (PCE), after"


def test_bad_input_shows_the_engines_message_and_loads_nothing(sample_copy, tmp_path):
    study = sample_copy / "study.toml"
    study.write_text(study.read_text().replace('"capacity"', '"capacité {0}"'))
    with pytest.raises(QgsProcessingException, match=r"capacité \{0\}") as error:
        run("design", tmp_path / "out", STUDY=str(study))
    assert "Traceback" not in str(error.value)
    assert not QgsProject.instance().mapLayers()


def test_a_budget_that_looks_like_a_flag_is_still_a_budget(tmp_path):
    with pytest.raises(QgsProcessingException, match=r"(?i)budget"):
        run("design", tmp_path, BUDGET="--help", **QUICK_DESIGN)


def test_cancel_keeps_the_best_plan_and_leaves_no_process(tmp_path):
    feedback = CancelsAt("Searching for the best plan")
    run("design", tmp_path, feedback, STUDY=ASSIGN["STUDY"], METHOD="enumerate", BUDGET="100%")
    assert json.loads((tmp_path / "result.json").read_text())["stopped"] == "cancelled"
    assert any(str(tmp_path / "results.gpkg") in warning for warning in feedback.warnings)
    assert not processes_mentioning(tmp_path)


def test_the_scheduler_setting_sends_plans_to_a_cluster(set_option, tmp_path):
    script = """
import sys, distributed
quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
with distributed.LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", **quiet) as own:
    print(own.scheduler_address, flush=True)
    sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([ENGINE_PYTHON, "-c", script], **pipes) as cluster:
        set_option("DNDP_SCHEDULER", cluster.stdout.readline().strip())
        run("design", tmp_path, STUDY=str(SAMPLE / "study.toml"), METHOD="greedy")
    assert json.loads((tmp_path / "result.json").read_text())["cluster_plans"] > 10
