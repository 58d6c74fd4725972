"""Listing and editing projects, from any kind of file."""

import pytest
from candidate_panel import answering, shown_panel
from candidate_steps import cells, choose, settle, type_in_cell
from plugin_support import layer_named
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from waiting import wait_until

DOCK_ROAD = "Dock Road widening"
SPREADSHEET = (
    "Project;Action;Link ID;Capacity;Cost;truck_bias;Note;fid\n"
    "Brücke;change;1091;2.500;1,5;;007;a\n"
    "Süd;close;394;;0,25;1,250;1.100;b\n"
)


@pytest.fixture
def panel(qgis_iface, monkeypatch):
    with shown_panel(qgis_iface, monkeypatch) as panel:
        yield panel


def contents(tab):
    return [(x.name, [(r.cells, r.shape.asWkt()) for r in x.rows]) for x in tab.catalogue.projects]


def rename(tab, name, *answers):
    with answering(lambda dialog: dialog.setTextValue(name), *answers):
        tab.rename_button.click()


def test_rules_and_plans_follow_a_name_and_every_step_is_undone(panel, sample_copy):
    tab, document = panel.open(sample_copy / "study.toml"), panel.document
    rules = [
        {"project": "Mill Bridge", "requires": [DOCK_ROAD]},
        {"at_most": 1, "of": [f"{DOCK_ROAD}: wide"], "where": {"Project": DOCK_ROAD}},
    ]
    document.set("design", "rule", value=rules)
    document.set("design", "must_build", value=[DOCK_ROAD])
    document.set("lanes", "plan", value=[{"name": DOCK_ROAD, "build": [DOCK_ROAD]}])
    keys, rows = document.get(), contents(tab)
    choose(tab, DOCK_ROAD)

    rename(tab, "mill  bridge")
    assert "already" in panel.said[-1]
    rename(tab, "Quay' --")
    assert document.get("design", "must_build") == ["Quay' --"]
    assert document.get("design", "rule") == [
        {"project": "Mill Bridge", "requires": ["Quay' --"]},
        {"at_most": 1, "of": ["Quay' --: wide"], "where": {"Project": "Quay' --"}},
    ]
    assert document.get("lanes", "plan") == [{"name": DOCK_ROAD, "build": ["Quay' --"]}]
    type_in_cell(tab, "cost", "x")
    assert "not a number" in panel.said[-1]
    type_in_cell(tab, "cost", "12.5")
    assert cells(tab)[0]["cost"] == 12.5
    tab.delete_button.click()
    assert "still name it" in panel.said[-1] and document.get("design", "must_build") is None
    assert len(contents(tab)) == len(rows) - 1 and not tab.delete_button.isEnabled()

    for _ in range(3):
        tab.undo_button.click()
    assert (document.get(), contents(tab)) == (keys, rows)
    assert tab.projects.chosen().name == DOCK_ROAD and not tab.undo_button.isEnabled()


def test_a_run_waits_for_unsaved_edits_of_the_layer(panel, sample_copy):
    tab, layer = panel.open(sample_copy / "study.toml"), layer_named("candidates")
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("project"), "Unsaved")
    wait_until(lambda: "Unsaved" in tab.projects.names())

    with answering(False):
        panel.bench.start("design")
    assert not panel.bench.is_busy and layer.isModified()
    with answering(True):
        assert all(ask() for ask in panel.bench.before_run)
    assert QgsVectorLayer(layer.source()).getFeature(1)["project"] == "Unsaved"


def test_a_spreadsheet_is_listed_and_only_its_copy_is_edited(panel, sample_copy):
    (csv := sample_copy / "mine.csv").write_text(SPREADSHEET, encoding="cp1252")
    tab, document = panel.open(sample_copy / "study.toml"), panel.document
    document.set("design", "candidates", value="mine.csv")
    settle(tab)
    assert tab.projects.names() == ["Brücke", "Süd"]
    assert not QgsProject.instance().mapLayersByName("candidates")
    choose(tab, "Brücke")
    settle(tab)
    assert tab.highlight.band.asGeometry().length() > 0, "A table has no layer to show it."
    tab.projects.choose("Süd")
    assert tab.highlight.band.numberOfVertices() == 0

    rename(tab, "Nord", False)
    assert document.get("design", "candidates") == "mine.csv"
    rename(tab, "Nord", True)
    assert csv.read_text(encoding="cp1252") == SPREADSHEET
    assert document.get("design", "candidates") == "mine.gpkg"
    assert document.get("design", "decimal") == ","
    assert layer_named("mine").fields().field("link_id").typeName() == "Integer64"
    assert [project.rows[0].cells for project in tab.catalogue.projects] == [
        {"project": "Brücke", "action": "change", "link_id": 1091, "capacity": 2500, "cost": 1.5}
        | {"note": "007", "source_fid": "a"},
        {"project": "Nord", "action": "close", "link_id": 394, "cost": 0.25}
        | {"truck_bias": "1,250", "note": "1.100", "source_fid": "b"},
    ]

    tab.delete_button.click()
    tab.projects.choose("Brücke")
    tab.delete_button.click()
    assert document.get("design", "candidates") is None
    tab.undo_button.click()
    assert tab.projects.names() == ["Brücke"] and document.get("design", "decimal") == ","


def test_a_shapefile_is_imported_into_a_layer_of_release_0_1(panel, sample_copy):
    def write(name, fields, values, wkt, crs):
        layer = QgsVectorLayer(
            f"LineString?crs={crs}&field=" + "&field=".join(fields), "", "memory"
        )
        feature, options = QgsFeature(layer.fields()), QgsVectorFileWriter.SaveVectorOptions()
        feature.setAttributes(values + [None] * (len(fields) - len(values)))
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        layer.dataProvider().addFeatures([feature])
        options.driverName = QgsVectorFileWriter.driverForExtension(name.split(".")[1])
        context = QgsProject.instance().transformContext()
        QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(sample_copy / name), context, options)

    released = [f"{name}:string" for name in ("project", "option", "action")]
    released += [f"{name}:long" for name in ("link_id", "a_node", "b_node", "direction")]
    amounts = ("capacity", "time", "cost", "capacity_max", "cost_per_capacity")
    released += [f"{name}:double" for name in amounts]
    old = ["Old", None, "change", 419, None, None, 0, 3000.0, None, 1.0]
    write("old.gpkg", released, old, "LINESTRING (0 0, 1 1)", "EPSG:4326")
    fields = ["PROJECT:string", "action:string", "link_id:long", "cost:string", "lanes:long"]
    fields += ["travel_time_ab:double"]
    values = ["old", "change", 1091, "0,5", 3, 0.3]
    write("theirs.shp", fields, values, "LINESTRING (0 0, 111319.49 0)", "EPSG:3857")
    tab = panel.open(sample_copy / "study.toml")
    panel.document.set("design", "candidates", value="old.gpkg")

    with answering(lambda dialog: dialog.file.setFilePath(str(sample_copy / "theirs.shp"))):
        tab.import_button.click()
    settle(tab)

    assert tab.projects.names() == ["Old", "old (2)"], panel.said
    (row,) = tab.projects.chosen().rows
    assert (row.cells["cost"], row.cells["lanes"], row.cells["travel_time"]) == (0.5, 3, 0.3)
    assert layer_named("old").fields().field("lanes").typeName() == "Real"
    assert row.shape.asWkt(4) == "LineString (0 0, 1 0)"
    tab.undo_button.click()
    assert tab.projects.names() == ["Old"]
