"""Making projects by clicks on the map."""

import pytest
from candidate_panel import shown_panel
from candidate_steps import add, cells, click, hover, look_at, middle, right_click, settle, start
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsPointXY,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

# Two one-way links on each line. Node 1 is a blocked centroid, and 2 one that routes may pass.
STREETS = [(1, 3), (3, 4), (4, 2), (3, 5), (5, 2)]
NODES = {1: (9.99, 50), 2: (10.02, 50), 3: (10, 50), 4: (10.01, 50.002), 5: (10.01, 49.99)}
STUDY = """format = 1
[network]
tntp = "town_net.tntp"
crs = "EPSG:4326"
[[class]]
name = "car"
matrix = "trips.tntp"
[design]
budget = 5
"""


@pytest.fixture
def panel(qgis_iface, monkeypatch):
    with shown_panel(qgis_iface, monkeypatch) as panel:
        yield panel


@pytest.fixture
def town(tmp_path):
    ends = [pair for a, b in STREETS for pair in ((a, b), (b, a))]
    links = [f"{a} {b} 13512 1 {1 + (5 in (a, b)) * 50} 0.15 4 0 0 1 0 ;" for a, b in ends]
    head = ["<NUMBER OF ZONES> 2", "<NUMBER OF NODES> 5", "<FIRST THRU NODE> 2"]
    head += ["<NUMBER OF LINKS> 10", "<NUMBER OF NEW LINKS> 1", "<END OF METADATA>"]
    files = {
        "town_net.tntp": [*head, *links, "4 5 900 1 1 0.15 4 0 0 1 3 ;"],
        "town_node.tntp": ["node x y ;", *(f"{n} {x} {y} ;" for n, (x, y) in NODES.items())],
        "trips.tntp": ["<NUMBER OF ZONES> 2", "<END OF METADATA>", "Origin 1", "2 : 15000;"],
        "study.toml": [STUDY],
        "other.toml": [STUDY],
    }
    for name, lines in files.items():
        (tmp_path / name).write_text("\n".join(lines) + "\n")
    return tmp_path


def with_full_links(folder, links):
    """Results as far as suggestions read them. The desktop's test has those of a real run."""
    names = "link_id", "from_node", "to_node", "direction", "flow", "time", "volume_capacity"
    flows = QgsVectorLayer("None?" + "&".join(f"field={x}:long" for x in names), "", "memory")
    for link in links:
        feature = QgsFeature(flows.fields())
        feature.setAttributes([*link, 1, 15000, 1, 1])
        flows.dataProvider().addFeatures([feature])
    options, context = QgsVectorFileWriter.SaveVectorOptions(), QgsCoordinateTransformContext()
    options.layerName = "link_flows"
    QgsVectorFileWriter.writeAsVectorFormatV3(flows, str(folder / "results.gpkg"), context, options)
    return folder


def shown(tab):
    """What is on the map besides the nodes."""
    bands = tab.maker.tool.bands
    return {name for name, band in bands.items() if band.numberOfVertices()} - {"nodes"}


def test_each_tool_writes_what_the_engine_accepts(panel, sample_copy):
    tab = panel.open(sample_copy / "study.toml")
    form, count = tab.maker.form, len(tab.projects.names())

    roads = start(tab, "change", "links")
    click(tab, middle(roads.links[1091]))
    today = tab.maker.links.topLevelItem(0)
    assert (today.text(1), today.text(2)) == ("2 → 3", "1500 → 2250")
    assert add(tab, cost="") is None and "cost" in tab.maker.hint.text()
    assert add(tab, cost="1,50") is None
    rows = add(tab, "<b>O'Neil</b>", "2.5")
    assert [(x["direction"], x["lanes"], x["capacity"]) for x in rows] == [
        (1, 3, 2250),
        (-1, 3, 2250),
    ]
    assert sum(row.get("cost", 0) for row in rows) == 2.5
    assert tab.projects.chosen().name == "<b>O'Neil</b>"

    start(tab, "bus_lane", "corridor")
    form.both_ways.click()
    click(tab, roads.nodes[3423], roads.nodes[3108])
    ways = tab.maker.tool.sketch.ways
    assert [3423, *(way.head for way in ways)] == [*(way.tail for way in ways), 3108]
    assert add(tab, cost="") is None and "left for cars" in tab.maker.hint.text()
    form.lane_from.setCurrentIndex(form.lane_from.findData("parking"))
    assert add(tab, cost="") is None and "cost" in tab.maker.hint.text()
    assert [row["lane_from"] for row in add(tab)] == ["parking"] * len(ways)
    assert tab.projects.chosen().section == "lanes"
    form.both_ways.click()

    start(tab, "close", "links")
    panel.bench.network_layer("links").selectByExpression("link_id = 63")
    tab.maker.selection_button.click()
    tab.maker.links.topLevelItem(0).setCheckState(0, Qt.CheckState.Unchecked)
    assert [(row["link_id"], row["direction"]) for row in add(tab)] == [(63, -1)]

    start(tab, "new")
    form.lanes.setValue(2)
    click(tab, middle(roads.links[1091]), roads.nodes[3423])
    right_click(tab)
    form.rate.setText("0.01")
    assert add(tab) is None and "Up to" in tab.maker.hint.text()
    form.most.setValue(5400)
    (row,) = add(tab)
    assert (row["a_link"], row["b_node"], row["capacity"]) == ("1091", 3423, 3600)
    assert (row["capacity_max"], row["cost_per_capacity"]) == (5400, 0.01)

    start(tab, "turn")
    entry = roads.links[419].ways[0]
    way_out = next(
        way
        for link in roads.links.values()
        for way in link.ways
        if way.tail == entry.head and way.head != entry.tail
    )
    click(tab, middle(entry.link), middle(roads.links[1091]))
    assert not tab.maker.add_button.isEnabled()
    tab.maker.clear_button.click()
    click(tab, middle(entry.link), middle(way_out.link))
    (row,) = add(tab, cost="0")
    assert (row["from_node"], row["via_node"], row["to_node"]) == (2112, 2141, way_out.head)
    assert "penalty" not in row

    assert len(tab.projects.names()) == count + 5
    assert panel.errors() == []
    assert tab.maker.minimumSizeHint().width() < 380


def test_a_town_of_one_way_links_and_centroids(panel, town):
    tab = panel.open(town / "study.toml")
    maker, place = tab.maker, {node: QgsPointXY(*xy) for node, xy in NODES.items()}
    assert tab.projects.names() == ["4-5"]

    roads = start(tab, "change", "links")
    click(tab, middle(roads.between(3, 5)[0].link))
    assert add(tab) is None and "lanes are unknown" in maker.hint.text()
    maker.form.lane_capacity.setValue(1800)
    assert sorted((row["link_id"], row["capacity"]) for row in add(tab)) == [(7, 15312), (8, 15312)]

    start(tab, "close", "corridor")
    maker.form.both_ways.click()
    click(tab, place[3], place[2], place[4])
    assert [(way.tail, way.head) for way in maker.tool.sketch.ways] == [(3, 4), (4, 2), (2, 4)]
    maker.form.both_ways.click()

    start(tab, "new")
    look_at(tab, *place.values())
    assert tab.maker.tool.bands["nodes"].asGeometry().constGet().nCoordinates() == 4
    click(tab, place[1])
    assert "centroid" in maker.hint.text() and not shown(tab)
    click(tab, place[3], QgsPointXY(10.01, 50.01))
    hover(tab, place[4])
    assert {"at_node", "hover", "lines"} <= shown(tab)
    hover(tab, middle(roads.links[5]))
    assert "on_link" in shown(tab) and "at_node" not in shown(tab)
    QTest.keyClick(panel.canvas, Qt.Key.Key_Escape)
    assert not shown(tab)
    click(tab, place[3], QgsPointXY(10.01, 50.01))
    right_click(tab)
    assert "dropped" in maker.hint.text() and not shown(tab)
    click(tab, middle(roads.links[3]), place[2], place[5])
    QTest.keyClick(panel.canvas, Qt.Key.Key_Backspace)
    right_click(tab)
    (row,) = add(tab)
    assert row["a_link"] in ("3", "4") and row["b_node"] == 2
    assert row["time"] == pytest.approx(60 * 1.081 / 50, rel=0.02)

    panel.bench.shown_folder = with_full_links(town, [(3, 3, 4), (5, 4, 2), (7, 3, 5), (9, 77, 78)])
    start(tab, "change", "links")
    maker.form.cost.setText("2")
    maker.suggest_button.click()
    assert sorted(tab.projects.names()[3:]) == ["Widen 3-4", "Widen 4-2"]
    assert [row["capacity"] for row in cells(tab)] == [15312, 15312]
    assert panel.errors() == []

    click(tab, middle(roads.links[3]))
    panel.open(town / "other.toml")
    assert not shown(tab) and not maker.add_button.isEnabled() and not tab.undo_button.isEnabled()
    maker.form.cost.setText("2")
    maker.suggest_button.click()
    settle(tab)
    assert "First run" in maker.hint.text() and tab.projects.names() == ["4-5"]

    start(tab, "new")
    tab.shut_down()
    assert panel.canvas.mapTool() is None
    assert not [x for x in panel.canvas.scene().items() if isinstance(x, QgsRubberBand)]
