"""`dndp:design` on the sample city, with the real engine."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from plugin_support import QUICK_DESIGN, SAMPLE, Recorder, layer_named, run
from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
    QgsWkbTypes,
)

MAP_LAYERS = ["Selected projects", "Candidates", "Fit to counts", "Turns after"]
MAP_LAYERS += ["Passenger change", "Passengers after", "Passengers before"]
MAP_LAYERS += ["Flow change", "Traffic after", "Traffic before"]


@pytest.fixture(scope="module")
def design(tmp_path_factory):
    QgsProject.instance().clear()
    folder, feedback = tmp_path_factory.mktemp("design"), Recorder()
    outputs = run("design", folder, feedback, BUDGET="100", METHOD="auto", **QUICK_DESIGN)
    result = json.loads((folder / "result.json").read_text())
    return SimpleNamespace(outputs=outputs, feedback=feedback, result=result)


def legend_entries_by_feature(layer):
    """The labels of the rules that draw each feature."""
    context = QgsRenderContext()
    scopes = QgsExpressionContextUtils.globalProjectLayerScopes(layer)
    context.setExpressionContext(QgsExpressionContext(scopes))
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    entries = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        rules = renderer.rootRule().rulesForFeature(feature, context)
        entries.append((feature, [rule.label() for rule in rules if rule.symbol()]))
    renderer.stopRender(context)
    return entries


def test_layers_arrive_in_one_group_with_the_plan_on_top(design):
    (group,) = QgsProject.instance().layerTreeRoot().children()
    names = [node.name() for node in group.children()]
    assert names[:10] == MAP_LAYERS
    assert {"Plans", "Convergence"} <= set(names[10:])
    shown = [node.name() for node in group.children()[:10] if node.isVisible()]
    assert shown == ["Selected projects", "Candidates", "Flow change"]


@pytest.mark.parametrize("name", MAP_LAYERS)
def test_map_layers_are_lines_where_the_network_is(design, name):
    layer = layer_named(name)
    network = QgsVectorLayer(f"{SAMPLE / 'project_database.sqlite'}|layername=links")
    area = network.extent().buffered(0.01)
    assert layer.crs().authid() == network.crs().authid() == "EPSG:4326"
    assert layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    assert layer.featureCount() > 0
    for feature in layer.getFeatures():
        assert feature.geometry().length() > 0
        assert area.contains(feature.geometry().boundingBox())


def test_selected_projects_are_the_engines_plan(design):
    projects = list(layer_named("Selected projects").getFeatures())
    assert len(projects) == len(design.result["selected"])
    assert sum(project["cost"] for project in projects) == pytest.approx(design.outputs["COST"])
    assert all(project["project"] in design.outputs["SELECTED"] for project in projects)


def test_options_reach_the_engine(design):
    assert 0 < design.outputs["COST"] <= 100
    assert design.outputs["EQUILIBRIA"] <= QUICK_DESIGN["MAX_EQUILIBRIA"]


def test_outputs_are_usable_downstream(design):
    outputs = design.outputs
    assert outputs["TOTAL_TRAVEL_TIME"] == design.result["total_travel_time"]
    assert outputs["TOTAL_TRAVEL_TIME"] < outputs["BASELINE_TRAVEL_TIME"]
    assert outputs["STATUS"] == design.result["status"]
    assert Path(outputs["GEOPACKAGE"]).is_file()
    for name in ("SELECTED_PROJECTS", "CANDIDATES", "LINK_FLOWS"):
        assert QgsVectorLayer(outputs[name]).featureCount() > 0


def test_summary_names_the_plan_and_each_warning_shows_once(design):
    summary = "\n".join(design.feedback.summary)
    assert all(name in summary for name in design.result["selected"])
    assert design.feedback.warnings == design.result["warnings"]
    assert not any(warning in summary for warning in design.result["warnings"])


def test_progress_is_shown(design):
    assert "Searching for the best plan" in design.feedback.stages
    assert any(0 < percentage < 100 for percentage in design.feedback.percentages)


def test_candidates_layer_draws_the_rejected_only(design):
    for project, entries in legend_entries_by_feature(layer_named("Candidates")):
        assert entries == ([] if project["selected"] else ["Not chosen"])
    for _project, entries in legend_entries_by_feature(layer_named("Selected projects")):
        assert len(entries) == 1


def test_flow_change_is_coloured_by_its_sign(design):
    changes = {}
    for link, entries in legend_entries_by_feature(layer_named("Flow change")):
        assert len(entries) == (0 if link["connector"] else 1)
        for entry in entries:
            changes.setdefault(entry, []).append(link["flow_change"])
    assert max(changes["Less traffic"]) < 0 < min(changes["More traffic"])


def test_new_roads_carry_traffic_after_and_are_absent_before(design):
    def drawn_new_roads(name):
        entries = legend_entries_by_feature(layer_named(name))
        return {link["project"] for link, labels in entries if link["project"] and labels}

    projects = layer_named("Selected projects").getFeatures()
    built = {project["project"] for project in projects if project["action"] == "new"}
    assert built
    assert drawn_new_roads("Traffic before") == set()
    assert len(drawn_new_roads("Traffic after")) >= len(built)


def test_zones_are_coloured_by_their_gain_and_start_switched_off(design):
    layer = layer_named("Who gains and loses")
    assert not QgsProject.instance().layerTreeRoot().findLayer(layer.id()).isVisible()
    assert layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
    rows = legend_entries_by_feature(layer)
    assert sum(row["benefit"] for row, _ in rows) == pytest.approx(design.result["benefit"], 1e-3)
    gaining = {row["zone_id"] for row, labels in rows if labels and labels[0].startswith("Gains")}
    assert len(gaining) == design.result["who_gains"]["zones_gaining"] > 0
    assert all(len(labels) == row.hasGeometry() for row, labels in rows)
    assert layer.attributeAliases()["minutes_saved_per_trip"] == "Time saved per trip (min)"


def test_fields_have_readable_names(design):
    aliases = layer_named("Flow change").attributeAliases()
    assert aliases["flow_change"] == "Flow (PCE), change"
    assert aliases["flow_truck_after"] == "Flow of truck (vehicles), after"
    assert aliases["volume_capacity_before"] == "Volume/capacity, before"
