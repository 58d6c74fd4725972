"""The panel's runs: kept, reopened, compared and applied, also across QGIS projects."""

import json
import os
import shutil
from pathlib import Path

import pytest
from plugin_support import REPOSITORY, SAMPLE, layer_named
from qgis.core import QgsMapSettings, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QPoint, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMessageBox
from waiting import in_next_dialog, wait_until

TOWN = REPOSITORY / "tests/released/0.1.0/town"
SIOUX_FALLS = Path(os.environ.get("DNDP_DATA", REPOSITORY.parent / "shared"), "cases/sioux_falls")
BUTTON = QMessageBox.StandardButton


@pytest.fixture
def new_dock(qgis_iface):
    """As after a start of QGIS: the panel before it is gone."""
    from dndp.dock.dock import Dock

    docks = []

    def close():
        for dock in docks:
            dock.shut_down()
            dock.hide()
        docks.clear()
        QgsProject.instance().clear()

    def new():
        close()
        docks.append(Dock(qgis_iface))
        return docks[0]

    yield new
    close()


@pytest.fixture
def town(tmp_path):
    return shutil.copytree(TOWN, tmp_path / "São Tomé" / "town") / "study.toml"


def showing(new_dock, study):
    dock = new_dock()
    dock.bench.document.open(study)
    QTest.keyClick(dock.results.picker.box, Qt.Key.Key_Down)
    return dock


def finish(dock):
    wait_until(lambda: not dock.bench.is_busy and not dock.bench.runs.inputs.is_looking)


def edit_result(folder, **keys):
    path = folder / "result.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | keys))


def contents(folder):
    paths = (each for each in folder.rglob("*") if each.is_file())
    return {path: path.read_bytes() for path in paths if ".runs" not in str(path)}


def projects_in(name):
    return {each["project"] for each in layer_named(name).getFeatures()}


def seen():
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return [node.name() for node in nodes if node.isVisible() and node.layer().isSpatial()]


def cells(table):
    return [[row.text(n) for n in range(row.columnCount())] for row in table.rows]


@pytest.mark.skipif(not SIOUX_FALLS.is_dir(), reason="no Sioux Falls: set DNDP_DATA")
def test_a_study_over_two_projects_leaves_the_model_and_each_run_as_they_were(
    new_dock, tmp_path, monkeypatch
):
    home, project = tmp_path / "home", QgsProject.instance()
    model = shutil.copytree(SIOUX_FALLS, home / "model", copy_function=shutil.copyfile)
    before, dock = contents(model), new_dock()
    dock.bench.document.open(model / "design.toml")
    nodes = dock.bench.network_layer("nodes")
    assert (nodes.featureCount(), nodes.crs().authid()) == (24, "EPSG:4326")
    assert not layer_named("Network").extent().isEmpty()
    dock.bench.start("design", {"sweep": "10%,25%"})
    finish(dock)
    roads, tab = dock.results.values, dock.results
    assert tab.headline.text().startswith(f"Build {len(roads['selected'])} projects for")
    assert seen() == ["Selected projects", "Candidates", "Flow change", "Network"]

    layer_named("Flow change").setOpacity(0.5)
    QTest.mouseClick(tab.plans.curve, Qt.MouseButton.LeftButton, pos=QPoint(70, 50))
    cheap = set(roads["budget_sweep"][0]["selected"])
    assert seen() == [f"Shown plan: {tab.plans.plan.title}", "Network"]
    assert projects_in(seen()[0]) == cheap
    assert not tab.report_button.isEnabled()
    assert project.write(str(home / "roads.qgz"))

    project.clear()
    assert (tab.values, dock.bench.shown_folder) == ({}, None)
    QTest.keyClick(tab.picker.box, Qt.Key.Key_Down)
    for row in tab.projects.table.rows:
        row.setCheckState(0, Qt.CheckState.Checked)
    tab.projects.evaluate_button.click()
    finish(dock)
    assert (tab.values["equilibria"], len(projects_in("Selected projects"))) == (2, 8)
    assert tab.notice.text().startswith("Not allowed. It breaks: the budget")
    assert "Warning" not in tab.notice.text()
    flows = layer_named("Flow change").getFeatures("project IS NOT NULL")
    assert all(link["flow_after"] > 0 for link in flows)

    QTest.keyClick(tab.comparison.box, Qt.Key.Key_Down)
    rows = cells(tab.comparison.table)
    assert ["Allowed", "No", "Yes"] in rows and ["Run > Budget curve at", "-", "10%, 25%"] in rows
    tab.comparison.on_map.click()
    assert projects_in("In both runs") == set(roads["selected"])
    assert all([name, "Built", "-"] in rows for name in projects_in("Only in this run"))
    assert "Flow change" not in seen()
    tab.comparison.on_map.click()
    assert seen() == ["Selected projects", "Candidates", "Flow change"]

    del nodes
    dock = new_dock()
    assert contents(model) == before
    moved, tab = home.rename(tmp_path / "moved"), dock.results
    assert project.read(str(moved / "roads.qgz"))
    finish(dock)
    assert dock.bench.document.path == moved / "model/design.toml"
    assert (tab.values, tab.notice.text()) == (roads, "")
    assert dock.bench.shown_folder.parent == moved / "model/design.runs"
    assert seen() == ["Selected projects", "Candidates", "Flow change", "Network"]
    assert layer_named("Flow change").opacity() == 0.5

    QTest.mouseClick(tab.plans.curve, Qt.MouseButton.LeftButton, pos=QPoint(70, 50))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "built"))
    tab.apply_button.click()
    finish(dock)
    assert dock.message.text().startswith("Built the plan 'Budget ")
    links = QgsVectorLayer(f"{tmp_path}/built/project_database.sqlite|layername=links")
    widened = {each["link_id"] for each in links.getFeatures("capacity_ab IN (9800, 9700, 10400)")}
    assert len(widened) == 2 * len(cheap) > 0
    project.clear()
    assert sorted(contents(moved / "model").values()) == sorted(before.values())


def test_a_released_result_is_a_run_that_is_renamed_and_marked(new_dock, town):
    dock = showing(new_dock, town)
    tab, name = dock.results, "<b>Mine</b> {0} & 'yours'"
    finish(dock)
    assert dock.bench.shown_folder == town.with_name("results")
    assert tab.headline.text() == "Build 1 project for 10.\nSaves (min): 3,000\nBudget: 10"
    assert "candidates.csv" not in tab.notice.text()

    in_next_dialog(lambda dialog: (dialog.setTextValue(name), dialog.accept()))
    tab.picker.rename_button.click()
    assert QgsProject.instance().layerTreeRoot().findGroup(name)
    town.with_name("candidates.csv").write_text("project,action,link_id,capacity,cost\n")
    dock = showing(new_dock, town)
    finish(dock)
    assert dock.results.picker.box.currentText().startswith(f"{name} (inputs changed, ")
    assert "candidates.csv" in dock.results.notice.text()
    dock.bench.document.open(Path(shutil.copy(town, town.with_name("other.toml"))))
    assert (dock.bench.runs.all, dock.results.values) == ([], {})
    assert not QgsProject.instance().mapLayersByName("Selected projects")


def test_a_model_that_qgis_has_only_looked_at_has_not_changed(new_dock, town):
    from dndp.runs.input_watch import changed_files

    model = shutil.copytree(SAMPLE, town.with_name("sample")) / "project_database.sqlite"
    dock, before = new_dock(), model.read_bytes()
    dock.bench.document.open(study := model.with_name("study.toml"))
    dock.bench.start("assign", {"gap": 0.01})
    finish(dock)
    layer = QgsVectorLayer(f"dbname='{model}' table=\"links\" (geometry)", "Links", "spatialite")
    layer.saveStyleToDatabase("Mine", "", True, "")
    assert model.read_bytes() != before
    assert changed_files(study, dock.bench.runs.shown) == []
    field = layer.fields().indexOf("capacity_ab")
    assert layer.dataProvider().changeAttributeValues({1091: {field: 1}})
    assert changed_files(study, dock.bench.runs.shown) == [model.name]


def test_a_killed_run_is_resumed_beside_the_earlier_result(new_dock, town):
    from dndp.results.legend_group import LegendGroup

    shutil.copytree(
        town.with_name("killed"), town.with_name("results") / "run-2", copy_function=shutil.copyfile
    )
    before = (town.with_name("results") / "result.json").read_bytes()
    dock = showing(new_dock, town)
    assert dock.results.verdict.text() == "This run ended without a result."
    of_processing = QgsProject.instance().addMapLayer(QgsVectorLayer("Point", "Old", "memory"))
    LegendGroup(QgsProject.instance(), "DNDP lanes").place(of_processing, 1, visible=True)

    dock.results.picker.resume_button.click()
    finish(dock)

    assert dock.results.values["resumed_plans"] > 0, dock.message.text()
    assert [run.can_resume for run in dock.bench.runs.all] == [False, False]
    assert json.loads((dock.bench.shown_folder / "run.json").read_text())["format"] == 1
    assert (town.with_name("results") / "result.json").read_bytes() == before
    assert "Old" not in seen()
    dock.bench.document.set("lanes", "budget", value=3)
    assert dock.results.notice.text() == ""
    dock.bench.document.set("design", "budget", value=3)
    assert dock.results.notice.text() == "Changed since this run: Run > Budget."


def test_a_run_never_reaches_a_study_opened_meanwhile(new_dock, town, stand_in_engine):
    stand_in_engine(
        "import shutil\n"
        "if not {'check', 'design'} & set(sys.argv): sys.exit(1)\n"
        "out = [each[6:] for each in sys.argv if each.startswith('--out=')]\n"
        f"[shutil.copytree({str(TOWN / 'results')!r}, each, dirs_exist_ok=True) for each in out]\n"
        "emit('progress', stage='search', message='', best=5.0, seconds=1.0) if out else None\n"
        "emit('result', result={'problems': []})"
    )
    dock, other = (
        new_dock(),
        shutil.copy(REPOSITORY / "tests/plugin/two_roads/study.toml", town.with_name("two.toml")),
    )
    dock.bench.document.open(town)
    dock.bench.checked.connect(lambda _: QTimer.singleShot(0, lambda: dock.open_study(other)))
    dock.bench.start("design")
    finish(dock)
    assert (dock.bench.document.path, dock.results.values, dock.bench.runs.all) == (other, {}, [])
    assert str(town) in dock.message.text() and not dock.run.chart.lines
    dock.bench.document.open(town)
    assert [run.name for run in dock.bench.runs.all] == [
        "Road projects 1",
        "Road projects (results)",
    ]


def test_a_deleted_or_newer_run_is_reported(new_dock, town):
    dock = showing(new_dock, town)
    mine = QgsProject.instance().addMapLayer(QgsVectorLayer("Point", "Mine", "memory"), False)
    QgsProject.instance().layerTreeRoot().findGroups()[0].addLayer(mine)
    shutil.rmtree(dock.bench.shown_folder)
    dock.results.plans.pick(1)
    assert "are gone" in dock.message.text()
    assert (dock.results.values, dock.bench.shown_folder) == ({}, None)
    assert "Mine" in seen() and not QgsProject.instance().layerTreeRoot().findGroups()

    (newer := town.with_name("study.runs") / "later").mkdir(parents=True)
    (newer / "run.json").write_text('{"format": 2}')
    dock.bench.document.open(town)
    assert "Update DNDP Planner" in dock.message.text()


def test_edits_are_not_dropped_unasked(new_dock, town):
    dock, before = showing(new_dock, town), town.read_text()
    dock.bench.document.set("design", "budget", value=3)
    for choice, may_quit in ((BUTTON.Cancel, False), (BUTTON.Discard, True)):
        in_next_dialog(lambda dialog, choice=choice: dialog.button(choice).click())
        assert (dock.may_quit(), town.read_text()) == (may_quit, before)
    assert dock.may_quit(can_cancel=False), "Unloading does not ask a second time."
    dock.bench.document.set("design", "budget", value=4)
    in_next_dialog(lambda dialog: dialog.button(BUTTON.Save).click())
    assert dock.may_quit(can_cancel=False) and "budget = 4" in town.read_text()


def test_what_a_text_editor_saves_is_shown_and_never_overwritten_unasked(new_dock, town):
    def in_editor(old, new):
        town.write_text(town.read_text().replace(old, new))

    dock = showing(new_dock, town)
    budget = dock.run.plan.inputs["budget"]
    in_editor("budget = 10", "budget = 7")
    QApplication.instance().applicationStateChanged.emit(Qt.ApplicationState.ApplicationActive)
    assert budget.text() == "7" and dock.results.values
    in_editor("budget = 7", "budget = = 8")
    assert not dock.bench.save() and "cannot be read" in dock.message.text()
    in_editor("= = 8", "= 8")
    assert dock.bench.save() and budget.text() == "8"

    in_editor("budget = 8", "budget = 9")
    dock.bench.document.set("design", "best_plans", value=2)
    for choice, kept in ((BUTTON.No, "budget = 9"), (BUTTON.Yes, "budget = 8")):
        in_next_dialog(lambda dialog, choice=choice: dialog.button(choice).click())
        assert dock.bench.save() == (choice == BUTTON.Yes) and kept in town.read_text()


def test_a_study_is_opened_saved_and_begun_with_the_buttons(new_dock, town, monkeypatch):
    dock, fresh = new_dock(), town.with_name("fresh")
    assert dock.tabs.isHidden()
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(town), ""))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(fresh), ""))
    dock.open_button.click()
    finish(dock)
    QTest.keyClicks(dock.run.plan.inputs["best_plans"], "4")
    dock.save_button.click()
    assert "best_plans = 4" in town.read_text() and not dock.windowTitle().endswith("*")
    dock.new_button.click()
    assert dock.bench.document.path == town.with_name("fresh.toml")
    assert not dock.tabs.isHidden() and dock.candidates.projects.names() == []


def test_ticks_that_are_not_the_plan_are_neither_applied_nor_printed(new_dock, town):
    tab = showing(new_dock, town).results
    buttons, chosen = (tab.apply_button, tab.print_button), tab.projects.table.rows[0]
    for state, is_offered in ((Qt.CheckState.Unchecked, False), (Qt.CheckState.Checked, True)):
        chosen.setCheckState(0, state)
        assert [each.isEnabled() for each in buttons] == [is_offered] * 2
        assert ("Evaluate them" in tab.notice.text()) != is_offered


def test_another_option_of_a_chosen_project_adds_what_the_swap_would(new_dock, town):
    town.with_name("candidates.csv").write_text(
        "project,option,action,link_id,capacity,cost\n"
        "C,wide,change,13,300,2\nC,narrow,change,13,200,1\n"
    )
    dock = showing(new_dock, town)
    dock.bench.start("design", {"best-plans": 2})
    finish(dock)
    wide, narrow = (plan["benefit"] for plan in dock.results.values["plans"][:2])
    adds = [float(row[2].replace(",", "")) for row in cells(dock.results.projects.table)]
    assert adds == pytest.approx([wide, narrow - wide], abs=1) and 0 < narrow < wide


def test_a_layout_keeps_its_run_and_goes_with_its_layers(new_dock, town):
    from dndp.results.print_layout import add_print_layout

    dock, project, view = showing(new_dock, town), QgsProject.instance(), QgsMapSettings()
    shown = [QgsVectorLayer("LineString?crs=EPSG:4326", "Plan", "memory")]
    view.setLayers(project.addMapLayers(shown))
    for _ in range(2):
        project.layoutManager().clear()
        layout = add_print_layout(view, dock.results.values, shown)
    project.removeMapLayer(shown[0])
    assert layout.referenceMap().layers() == [layer_named("Plan (layout)")]


def test_files_differ_by_name_and_a_database_only_by_its_rows():
    from dndp.runs.differences import differing_files

    def result(am, pm, of_bytes):
        files = [{"path": "study.toml", "sha256": am}, {"path": "am.omx", "sha256": am}]
        files += [{"path": "pm.omx", "sha256": pm}]
        return {"inputs": [*files, {"path": "c.gpkg", "sha256": of_bytes, "data_sha256": "rows"}]}

    assert differing_files(result("1", "2", "x"), result("1", "2", "y")) == []
    assert differing_files(result("1", "2", "x"), result("2", "1", "x")) == ["am.omx", "pm.omx"]


def test_the_report_opens(new_dock, town):
    class Browser(QObject):
        @pyqtSlot(QUrl)
        def open(self, url):
            self.path = Path(url.toLocalFile())

    dock, browser = showing(new_dock, town), Browser()
    dock.results.report_button.click()
    assert "cannot be opened" in dock.message.text()
    (report := dock.bench.shown_folder / "report.html").write_text("<p>Report</p>")
    QDesktopServices.setUrlHandler("file", browser, "open")
    dock.results.report_button.click()
    QDesktopServices.unsetUrlHandler("file")
    assert browser.path == report


def test_three_hundred_projects_are_searched_and_ticked(new_dock, town):
    result = json.loads((TOWN / "results/result.json").read_text())
    like = result["candidates"][0]
    more = [like | {"project": f"Road {n}", "option": way} for n in range(300) for way in "ab"]
    edit_result(town.with_name("results"), candidates=more + result["candidates"])
    tab = showing(new_dock, town).results
    tab.plans.pick(1)
    assert [row.text(0) for row in tab.projects.table.rows[:3]] == ["A", "B", "Road 0: a"]
    QTest.keyClicks(tab.projects.search, "road 299")
    first, second = (row for row in tab.projects.table.rows if not row.isHidden())
    for row in (first, second):
        row.setCheckState(0, Qt.CheckState.Checked)
    assert first.checkState(0) == Qt.CheckState.Unchecked
    assert tab.projects.evaluate_button.text() == "Evaluate the 3 ticked"
