"""Runs inside QGIS desktop: works through the dock as a planner would, and takes its pictures.

`test_desktop.py` passes the request in an environment variable.
"""

import json
import os
import signal
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QMessageBox
from qgis.utils import iface, plugins

REQUEST = json.loads(os.environ["DNDP_DESKTOP_REQUEST"])
FAULTS = []
# Only so that a step that never ends says which it was.
HANG_SECONDS = 90


def wait_until(is_done):
    deadline = time.monotonic() + HANG_SECONDS
    while not is_done():
        assert not FAULTS, FAULTS[0]
        assert time.monotonic() < deadline
        loop = QEventLoop()
        QTimer.singleShot(30, loop.quit)
        loop.exec()


def engines():
    study = os.fsencode(Path(REQUEST["report"]).parent)
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            words = path.read_bytes()
        except OSError:
            continue
        found += [int(path.parent.name)] * (b"dndp_core" in words and study in words)
    return found


def picture(dock, tab, name):
    dock.tabs.setCurrentWidget(tab)
    iface.messageBar().clearWidgets()
    QTest.qWait(250)
    iface.mapCanvas().waitWhileRendering()
    assert iface.mainWindow().height() <= 768
    iface.mainWindow().grab().save(str(Path(REQUEST["pictures"], f"dock_{name}.png")))


def layers(name):
    return QgsProject.instance().mapLayersByName(name)


def run(dock, question=None):
    if question:
        dock.run.question.setCurrentIndex(dock.run.question.findData(question))
    dock.run.run_button.click()
    wait_until(lambda: not dock.bench.is_busy)
    return dock.results.values


def open_sample():
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1366, 768)
    pyplugin_installer.instance().installFromZipFile(REQUEST["zip"])
    iface.messageBar().clearWidgets()
    for other in window.findChildren(QDockWidget):
        other.setVisible(other.objectName() in ("Layers", "DndpDock"))
    dock = plugins["dndp"].dock
    dock.sample_button.click()
    wait_until(lambda: not dock.bench.is_busy)
    assert dock.tabs.currentWidget() is dock.run
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    iface.mapCanvas().zoomToFullExtent()
    assert dock.demand.form.inputs["core"].findText("trucks") > 0
    for tab, name in ((dock.model, "model"), (dock.demand, "demand"), (dock.transit, "transit")):
        picture(dock, tab, name)
    return dock


def draw_a_road(dock):
    maker, canvas = dock.candidates.maker, iface.mapCanvas()
    maker.name.setText('My "short" cut')
    maker.most.setValue(2400)
    maker.draw_button.click()
    for node_id in (3423, 3108):
        (node,) = maker.tool.nodes.getFeatures(f"node_id = {node_id}")
        place = maker.tool.toMapCoordinates(maker.tool.nodes, node.geometry().asPoint())
        QTest.mouseClick(
            canvas.viewport(),
            Qt.MouseButton.LeftButton,
            pos=maker.tool.toCanvasCoordinates(place) + QPoint(1, 0),
        )
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.RightButton)
    maker.most.setValue(0)
    tab = dock.candidates
    tab.projects.setCurrentText('My "short" cut')
    tab.projects.activated.emit(tab.projects.currentIndex())
    assert tab.rows.item(0, 1).text() == "new", dock.message.text()
    tab.rows.item(0, 2).setText("7")
    tab.duty.setCurrentIndex(1)
    tab.duty.activated.emit(1)
    tab.relations["requires"].setCheckedItems(["Dock Road widening"])
    QTest.qWait(1500)  # until the road has stopped flashing
    picture(dock, tab, "candidates")
    canvas.zoomToFullExtent()


def problems_zoom_to_their_link(dock):
    tab = dock.candidates
    tab.rows.item(0, 3).setText("-5")
    assert run(dock) == {}
    assert "capacity" in dock.run.problems.item(0).text()
    width = iface.mapCanvas().extent().width()
    dock.run.problems.setCurrentRow(0)
    assert iface.mapCanvas().extent().width() < width / 2
    iface.mapCanvas().zoomToFullExtent()
    tab.rows.item(0, 3).setText("1800")


def stop_keeps_the_best_plan(dock):
    dock.run.run_button.click()
    wait_until(lambda: len(next(iter(dock.run.chart.lines.values()), ())) > 4)
    picture(dock, dock.run, "run")
    dock.run.stop_button.click()
    wait_until(lambda: not dock.bench.is_busy)
    result = dock.results.values
    assert result["stopped"] == "cancelled"
    assert any("cut (2400 PCE)" in row.text(0) for row in dock.results.projects.table.rows)
    assert dock.results.verdict.text().startswith("Settled" if result["settled"] else "Cut short")
    assert {'My "short" cut', "Dock Road widening"} <= set(result["selected"])
    assert [c["cost"] for c in result["candidates"] if c["action"] == "new"][-1] == 7
    assert layers("Selected projects")[0].featureCount() == len(result["selected"])
    picture(dock, dock.results, "results")


def ones_own_plan(dock):
    projects = dock.results.projects
    for row in projects.table.rows:
        is_mine = row.text(0) == "Mill Bridge: 2 lanes"
        row.setCheckState(0, Qt.CheckState.Checked if is_mine else Qt.CheckState.Unchecked)
    projects.evaluate_button.click()
    wait_until(lambda: not dock.bench.is_busy)
    (built,) = layers("Selected projects")
    assert [each["project"] for each in built.getFeatures()] == ["Mill Bridge"]
    assert "must build" in dock.results.notice.text()
    comparison = dock.results.comparison
    dock.results.pages.setCurrentWidget(comparison)
    QTest.keyClick(comparison.box, Qt.Key.Key_Down)
    comparison.on_map.click()
    picture(dock, dock.results, "comparison")


def lanes_and_queues(dock):
    (network,) = layers("Network")
    network.selectByExpression("name = 'West Road' AND lanes_ab > 1 AND lanes_ba > 1")
    dock.candidates.maker.link_buttons["bus_lane"].click()
    dock.bench.document.set("lanes", "accept_loss", value="5%")
    assert len(run(dock, "lanes")["selected"]) == 1, dock.message.text()
    assert layers("Bus lanes")[0].featureCount() == 2 * network.selectedFeatureCount()
    dock.run.solver.inputs["capacitated"].click()
    assert run(dock, "assign")["unserved_trips"] > 0
    assert layers("Queues")[0].featureCount() > 0
    before = dock.candidates.projects.count()
    dock.candidates.maker.suggest_button.click()
    assert dock.candidates.projects.count() == before + 5
    dock.run.solver.inputs["capacitated"].click()


def saving_loses_nothing(dock):
    document = dock.bench.document
    before = document.get()
    assert dock.bench.save()
    document.open(document.path)
    assert document.get() == before
    assert "# no short cuts through zone centroids" in document.path.read_text()


def a_new_study_from_a_project(dock):
    sample = dock.bench.document.path
    dock.bench.document.begin(sample.with_name("new.toml"))
    dock.bench.read_project(sample.parent, adopt_guesses=True)
    wait_until(lambda: not dock.bench.is_busy)
    assert dock.model.network.inputs["time"].currentText() == "travel_time"
    assert [each["name"] for each in run(dock, "assign")["classes"]] == ["cars", "trucks"]
    dock.open_study(sample)
    wait_until(lambda: not dock.bench.is_busy)


def the_doctor_reports(dock):
    dock.doctor_button.click()
    wait_until(dock.doctor.copy_button.isEnabled)
    dock.doctor.copy_button.click()
    report = QApplication.clipboard().text()
    assert f"QGIS: {Qgis.version()}" in report and "All checks passed." in report, report
    dock.doctor.grab().save(str(Path(REQUEST["report"]).with_name("doctor.png")))
    dock.doctor.close()


def start_a_long_run(dock):
    dock.bench.document.set("lanes", "candidates", value=None)
    dock.run.question.setCurrentIndex(dock.run.question.findData("lanes"))
    dock.run.chart.show_lines({})
    dock.run.run_button.click()
    wait_until(lambda: dock.run.chart.lines)


def quit_and_answer(choice):
    QTimer.singleShot(0, lambda: press_in_prompt(choice))
    # Otherwise QGIS asks whether to keep the project.
    QgsProject.instance().clear()
    iface.actionExit().trigger()


def press_in_prompt(choice):
    prompt = QApplication.activeModalWidget()
    if isinstance(prompt, QMessageBox):
        prompt.button(choice).click()
    else:
        QTimer.singleShot(30, lambda: press_in_prompt(choice))


def drive():
    dock = open_sample()
    steps = draw_a_road, problems_zoom_to_their_link, stop_keeps_the_best_plan
    for step in (*steps, ones_own_plan, lanes_and_queues, saving_loses_nothing):
        step(dock)
    a_new_study_from_a_project(dock)
    the_doctor_reports(dock)
    start_a_long_run(dock)
    os.kill(engines()[0], signal.SIGKILL)
    wait_until(lambda: not dock.bench.is_busy)
    assert "without a result" in dock.message.text()
    start_a_long_run(dock)
    dock.bench.document.set("design", "best_plans", value=7)
    assert not FAULTS, FAULTS[0]
    return {"engines_at_exit": engines(), "study": str(dock.bench.document.path)}


def report_and_quit():
    sys.excepthook = lambda *fault: FAULTS.append("".join(traceback.format_exception(*fault)))
    try:
        report = drive()
    except Exception:
        report = {"error": "\n".join([traceback.format_exc(), *FAULTS])}
    Path(REQUEST["report"]).write_text(json.dumps(report))
    quit_and_answer(QMessageBox.StandardButton.Save)


QTimer.singleShot(0, report_and_quit)
