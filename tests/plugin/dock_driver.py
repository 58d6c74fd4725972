"""Runs inside QGIS desktop: works through the dock on the sample, as a planner would."""

import os
import signal
from pathlib import Path

from candidate_steps import draw_a_road, lanes_and_queues, problems_zoom_to_their_link
from in_desktop import REQUEST, install, layers, start
from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsLayoutItemLabel, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface
from waiting import run_question, wait_until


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


def open_sample():
    dock = install()
    dock.sample_button.click()
    wait_until(lambda: not dock.bench.is_busy)
    assert dock.tabs.currentWidget() is dock.run
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    iface.mapCanvas().zoomToFullExtent()
    assert dock.demand.form.inputs["core"].findText("trucks") > 0
    for index in range(dock.tabs.count()):
        dock.tabs.setCurrentIndex(index)
        QApplication.processEvents()
        assert dock.tabs.tabBar().tabRect(index).right() < dock.tabs.width()
        assert dock.width() < 450 and iface.mainWindow().height() <= 768
    return dock


def stop_keeps_the_best_plan(dock):
    dock.run.run_button.click()
    wait_until(lambda: len(next(iter(dock.run.chart.lines.values()), ())) > 4)
    dock.run.stop_button.click()
    wait_until(lambda: not dock.bench.is_busy)
    result = dock.results.values
    assert result["stopped"] == "cancelled"
    assert any("cut (2,400 PCE)" in row.text(0) for row in dock.results.projects.table.rows)
    assert dock.results.verdict.text().startswith("Settled" if result["settled"] else "Cut short")
    assert {'My "short" cut', "Dock Road widening"} <= set(result["selected"])
    assert [c["cost"] for c in result["candidates"] if c["action"] == "new"][-1] == 7
    assert layers("Selected projects")[0].featureCount() == len(result["selected"])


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
    dock.results.print_button.click()
    (designer,) = iface.openLayoutDesigners()
    texts = [e.text() for e in designer.layout().items() if isinstance(e, QgsLayoutItemLabel)]
    assert any(each.startswith("This plan is not allowed") for each in texts), texts
    designer.close()
    comparison = dock.results.comparison
    dock.results.pages.setCurrentWidget(comparison)
    QTest.keyClick(comparison.box, Qt.Key.Key_Down)
    comparison.on_map.click()
    assert layers("Only in this run")[0].featureCount() == 1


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
    assert [each["name"] for each in run_question(dock, "assign")["classes"]] == ["cars", "trucks"]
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
    return {"engines_at_exit": engines(), "study": str(dock.bench.document.path)}


start(drive)
