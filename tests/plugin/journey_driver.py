"""Runs inside QGIS desktop: a planner's own study over two sittings, by mouse and keyboard.

Code only finds where to click, zooms the map, and checks what is then shown.
"""

from pathlib import Path

import candidate_steps as on_map
from forms_support import LEFT, click, pick, type_into
from in_desktop import REQUEST, install, layers, picture, start
from qgis.core import QgsLayoutExporter, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QDialogButtonBox, QFileDialog, QLineEdit
from qgis.utils import iface
from waiting import in_next_dialog, wait_until

FOLDER = Path(REQUEST["study"])
MONEY = {"currency": "EUR", "cost_unit": "1000", "value_of_time": "12", "periods_per_year": "500"}
MONEY |= {"discount_rate": "4%", "base_year": "2030", "opening_year": "2031", "years": "20"}


def name_a_file(path):
    def type_it(dialog):
        assert isinstance(dialog, QFileDialog)
        # Pasted: of a path that is typed, Qt's dialog selects each folder on the way.
        QApplication.clipboard().setText(str(path))
        (edit := dialog.findChild(QLineEdit, "fileNameEdit")).selectAll()
        QTest.keyClick(edit, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
        box, kind = dialog.findChild(QDialogButtonBox), QDialogButtonBox.StandardButton
        click(box.button(kind.Save) or box.button(kind.Open))

    in_next_dialog(type_it)


def show(tabs, page):
    bar = tabs.tabBar()
    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(tabs.indexOf(page)).center())
    assert tabs.currentWidget() is page


def press(dock, button):
    click(button)
    wait_until(lambda: not dock.bench.is_busy)


def enter(edit, text):
    assert edit.isVisible()
    type_into(edit, text)
    QTest.keyClick(edit, Qt.Key.Key_Return)


def run(dock, question, budget=None):
    show(dock.tabs, dock.run)
    pick(dock.run.question, question)
    if budget:
        enter(dock.run.plan.inputs["budget"], budget)
    press(dock, dock.run.run_button)
    problems = [dock.run.problems.item(row).text() for row in range(dock.run.problems.count())]
    assert dock.tabs.currentWidget() is dock.results, (dock.message.text(), problems)
    return dock.results.values


def start_a_study(dock):
    name_a_file(FOLDER / "study.toml")
    press(dock, dock.new_button)
    name_a_file(REQUEST["model"])
    press(dock, dock.model.choose_button)
    assert not Path(dock.bench.document.get("network", "project")).is_absolute()
    run(dock, "Assign today's traffic")


def add_project(tab, name, cost):
    type_into(tab.maker.form.name, name)
    type_into(tab.maker.form.cost, cost)
    click(tab.maker.add_button)
    assert name in tab.projects.names(), tab.maker.hint.text()
    return on_map.cells(tab)


def widen_and_bypass_the_worst_street(dock):
    tab = dock.candidates
    show(dock.tabs, tab)
    click(tab.maker.tool_buttons["links"])
    on_map.settle(tab)
    roads, flows = tab.roads.roads, layers("Traffic")[0].getFeatures("volume_capacity > 0")
    ranked = sorted(flows, key=lambda e: -e["flow"] * e["time"] * e["volume_capacity"] ** 4)
    worst = next(roads.links[e["link_id"]] for e in ranked if e["link_id"] in roads.links)
    look_and_click(tab, worst, on_map.middle(worst))
    picture(dock, tab, "widening")
    rows = add_project(tab, "Wider", "2")
    assert all(row["capacity"] > worst.ways[0].capacity for row in rows)
    pick(tab.maker.kind, "New road")
    click(tab.maker.tool_buttons["new"])
    on_map.settle(tab)
    end = roads.nodes[worst.ways[0].head]
    bend = on_map.middle(worst) + (end - on_map.middle(worst)).perpVector() * 0.2
    look_and_click(tab, worst, on_map.middle(worst), bend, end)
    on_map.right_click(tab)
    enter(tab.maker.form.speed.lineEdit(), "90")
    picture(dock, tab, "bypass")
    (row,) = add_project(tab, "Bypass", "1")
    assert "a_link" in row and row["b_node"] == worst.ways[0].head


def look_and_click(tab, link, *points):
    """From close by, as a side road may run a few metres away."""
    for point in points:
        on_map.click(tab, point)
    on_map.look_at(tab, *link.ways[0].points, *points)


def add_a_year_and_money(dock):
    def fill(dialog):
        for edit, text in ((dialog.today, "2030"), (dialog.year, "2045"), (dialog.growth, "10%")):
            type_into(edit, text)
        QTest.keyClick(dialog.growth, Qt.Key.Key_Return)

    show(dock.tabs, dock.demand)
    click(dock.demand.year_button.parent().parent().button)
    in_next_dialog(fill)
    click(dock.demand.year_button)
    picture(dock, dock.demand, "years")
    show(dock.tabs, dock.money)
    click(dock.money.appraisal.switch.findChild(QCheckBox))
    for key, text in MONEY.items():
        enter(dock.money.form.inputs[key], text)


def first_sitting(dock):
    start_a_study(dock)
    widen_and_bypass_the_worst_street(dock)
    add_a_year_and_money(dock)
    result = run(dock, "Choose road projects", "3")
    assert (result["selected"], result["status"]) == (["Wider", "Bypass"], "optimal")
    assert [each["name"] for each in result["scenarios"]] == ["base", "2045"]
    name_a_file(FOLDER / "maps.qgz")
    iface.actionSaveProject().trigger()
    return {"npv": result["npv"]}


def second_sitting(dock):
    name_a_file(FOLDER / "maps.qgz")
    iface.actionOpenProject().trigger()
    wait_until(lambda: dock.results.values and not dock.bench.is_busy)
    tab, first = dock.results, dock.results.values
    assert len(run(dock, "Choose road projects", "2")["selected"]) == 1
    show(tab.pages, tab.comparison)
    boxes = tab.comparison.box, tab.picker.box
    other, own = ([box.itemText(k) for k in range(box.count())] for box in boxes)
    pick(tab.comparison.box, next(each for each in other if each.startswith("Road projects 1")))
    assert "Run > Budget" in [row.text(0) for row in tab.comparison.table.rows]
    picture(dock, tab, "comparison")
    pick(tab.picker.box, next(each for each in own if each.startswith("Road projects 1")))
    (FOLDER / "built").mkdir()
    name_a_file(FOLDER / "built")
    press(dock, tab.apply_button)
    assert (FOLDER / "built/project_database.sqlite").is_file(), dock.message.text()
    click(tab.print_button)
    (designer,) = iface.openLayoutDesigners()
    settings = QgsLayoutExporter.PdfExportSettings()
    assert QgsLayoutExporter(designer.layout()).exportToPdf(str(FOLDER / "map.pdf"), settings) == 0
    designer.close()
    pick(tab.picker.box, next(each for each in own if each.startswith("Road projects 2")))
    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    assert layout.referenceMap().layers()[0].featureCount() == 2
    assert [each.featureCount() for each in layers("Selected projects")] == [1]
    return {"npv": first["npv"], "after": first["scenarios"][0]["total_travel_time"]}


start(lambda: {"first": first_sitting, "second": second_sitting}[REQUEST["sitting"]](install()))
