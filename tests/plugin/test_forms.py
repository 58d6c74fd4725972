"""The forms write what was meant, keep the rest, and lead from a problem to its control."""

import json
import ntpath
import shutil
import subprocess

import pytest
from forms_support import LEFT, Panel, answer, click, in_dialog, pick
from plugin_support import ENGINE_PYTHON
from qgis.PyQt.QtCore import QLocale, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QFileDialog, QLineEdit, QToolButton
from waiting import wait_until

SMALL = """\
format = 1
[network]
project = "."  # here
time = "travel_time"
[network.defaults."*"]
capacity = 900  # not in any form
[[class]]
name = "car"
matrix = "trips.csv"
"""


@pytest.fixture(autouse=True)
def english():
    before = QLocale()
    QLocale.setDefault(QLocale("en_GB"))
    yield
    QLocale.setDefault(before)


@pytest.fixture(scope="module")
def window(qgis_iface):
    panel = Panel(qgis_iface)
    yield panel
    panel.close()


@pytest.fixture
def panel(window, tmp_path):
    (tmp_path / "study.toml").write_text(SMALL)
    window.document.open(tmp_path / "study.toml")
    window.run.question.setCurrentIndex(0)
    return window


@pytest.mark.parametrize(
    ("locale", "notation", "readings"),
    [
        ("en_GB", "NUMBER", {"1,500": 1500, "1.5": 1.5, "1,5": None, "0,035": None, "nan": None}),
        ("en_GB", "NUMBER", {"1_0": None, "1e6": 1e6, "-.5": -0.5, "1e999": None, ".": None}),
        ("de_DE", "NUMBER", {"1,5": 1.5, "1,500": 1.5, "1.500,5": 1500.5, "1.5": None}),
        ("fr_FR", "NUMBER", {"1 500,5": 1500.5, "1.500": None, "1 5": None}),
        ("de_DE", "PERCENT", {"3,5 %": "3.5%", "0,5": None}),
        ("en_GB", "WHOLE", {"2,030": 2030, "2.5": None}),
        ("en_GB", "NUMBER_OR_FIELD", {"0,15": None, "e2": "e2", "2030_b": "2030_b", "1e-2": 0.01}),
        ("en_GB", "list", {"10%,20%, 5": ["10%", "20%", 5], "100,200": None, "none": []}),
        ("de_DE", "list", {"1,5; 2,5%": [1.5, "2.5%"], "10, 20": [10, 20], "1,2,3": None}),
    ],
)
def test_numbers_are_read_in_the_locale_or_refused(locale, notation, readings):
    from dndp.dock import notation as n

    QLocale.setDefault(QLocale(locale))
    read, show = n.several(n.AMOUNT) if notation == "list" else getattr(n, notation)
    for text, value in readings.items():
        if value is None:
            with pytest.raises(ValueError):
                read(text)
        else:
            assert read(text) == value == read(show(value))


def test_run_takes_unconfirmed_values_and_stops_at_unreadable_ones(panel, monkeypatch):
    jobs = []
    monkeypatch.setattr(panel.bench, "submit", lambda job, *_, **__: jobs.append(job))
    panel.enter("class.0.name", "007")
    panel.enter("class.0.pce", "1,5")
    panel.enter("design.budget", "1,500", confirm=False)
    panel.run.run_button.click()
    row = panel.controls.find(("class", "pce"))
    assert not jobs and row.fault.isVisible() and row.control.text() == "1,5"
    panel.enter("class.0.pce", "1.5", confirm=False)
    panel.run.run_button.click()
    text = panel.document.path.read_text()
    assert len(jobs) == 1 and not row.fault.isVisible()
    assert all(each in text for each in ('name = "007"', "pce = 1.5", "budget = 1500"))
    assert '"."  # here' in text and "capacity = 900  # not in any form" in text


def test_typing_stays_with_its_class_and_question(panel):
    panel.enter("class.0.pce", "2", confirm=False)
    click(panel.demand.classes.add_button)
    panel.enter("class.1.pce", "x")
    pick(panel.demand.classes.picker, "car")
    assert panel.demand.classes.picker.currentText() == "class 2"
    answer(True)
    click(panel.demand.classes.remove_button)
    panel.enter("design.budget", "7", confirm=False)
    pick(panel.run.question, "Choose bus lanes")
    keys = panel.saved()
    assert keys["class"] == [{"name": "car", "matrix": "trips.csv", "pce": 2}]
    assert keys["design"] == {"budget": 7} and "lanes" not in keys


def test_money_goes_as_a_whole_and_only_if_agreed(panel):
    before = panel.saved()
    panel.enter("appraisal", True)
    assert panel.saved()["appraisal"] == {}
    panel.enter("design.objective", "Net present value")
    panel.enter("appraisal.value_of_time", "12", confirm=False)
    answer(False)
    panel.enter("appraisal", False)
    assert panel.money.appraisal.switch.control.isChecked()
    answer(True)
    panel.enter("appraisal", False)
    assert panel.saved() == before | {"design": {}}
    panel.enter("appraisal", True)
    assert panel.saved()["appraisal"] == {"value_of_time": 12}


def test_a_future_year_dates_today_and_leaves_observations_there(panel):
    panel.document.set("counts", value={"field": "count"})
    panel.enter("scenario.0.capacity_scale", "2")
    panel.document.set("scenario", 0, "bus_times", value="seen")
    assert "%" in panel.add_year("2025", "2040", "1.2")
    assert "after" in panel.add_year("2025", "2020", "20%")
    assert panel.add_year("2025", "2040", "20%") == panel.add_year("", "2050", "30%") == ""
    panel.enter("scenario.0.name", "today")
    panel.enter("scenario.1.demand.car.core", "later")
    panel.enter("class.0.name", "auto")
    keys, later = panel.saved(), {"capacity_scale": 2, "demand": {"auto": {"core": "later"}}}
    assert keys["counts"]["scenario"] == "today"
    assert keys["scenario"] == [
        {"name": "today", "year": 2025, "capacity_scale": 2, "bus_times": "seen"},
        {"name": "2040", "year": 2040, "demand_scale": 1.2, **later},
        {"name": "2050", "year": 2050, "demand_scale": 1.3, "capacity_scale": 2},
    ]


def test_every_tab_fits_and_the_wheel_changes_nothing(panel):
    from dndp.dock.forms.sections import Fold

    for section in panel.controls.switches:
        panel.enter(section, True)
    panel.add_year("2025", "2040", "20%")
    panel.run.question.setCurrentIndex(1)
    before = panel.saved()
    for tab in map(panel.widget, range(panel.count())):
        panel.setCurrentWidget(tab)
        for fold in tab.findChildren(Fold):
            if not fold.button.isChecked():
                click(fold.button)
        QApplication.processEvents()
        assert tab.widget().minimumSizeHint().width() <= tab.viewport().width()
        for box in tab.findChildren(QComboBox):
            shown, still = box.currentText(), (Qt.MouseButton.NoButton, Qt.KeyboardModifier(0))
            turn = QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, -120), *still
            QApplication.sendEvent(box, QWheelEvent(*turn, Qt.ScrollPhase.NoScrollPhase, False))
            assert box.currentText() == shown
    assert panel.saved() == before


def test_paths_are_relative_except_across_drives(tmp_path):
    from dndp.dock.forms.study_paths import relative_name

    assert relative_name(r"C:\model\od.omx", r"c:\studies\a", ntpath) == "../../model/od.omx"
    assert relative_name(r"D:\model\od.omx", r"C:\studies", ntpath) == "D:/model/od.omx"
    assert relative_name(r"\\host\gis\od.omx", r"C:\studies", ntpath) == "//host/gis/od.omx"
    (tmp_path / "far/away").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "far/away")
    assert relative_name(str(tmp_path / "od.omx"), str(tmp_path / "link")) == "../../od.omx"


def test_files_are_typed_or_chosen(panel, tmp_path):
    panel.enter("network.turns", f'"{tmp_path}/tables/turns.csv"')
    assert panel.saved()["network"]["turns"] == "tables/turns.csv"
    (tmp_path / "other.csv").touch()

    def choose(dialog):
        edit = dialog.findChild(QLineEdit, "fileNameEdit")
        edit.setText(str(tmp_path / "other.csv"))
        QTest.keyClick(edit, Qt.Key.Key_Return)

    chooser = panel.row("class.0.matrix").control
    in_dialog(choose)
    click(
        next(
            each
            for each in chooser.findChildren(QToolButton)
            if each.parent() is chooser and each.isVisible()
        )
    )
    assert panel.saved()["class"][0]["matrix"] == "other.csv"


def test_scenarios_come_and_go_and_tables_are_not_overwritten(panel):
    before, scenarios = panel.saved(), panel.demand.scenarios
    panel.setCurrentWidget(panel.demand)
    scenarios.parent().parent().reveal(())
    for _ in range(2):
        click(scenarios.add_button)
    assert panel.saved()["scenario"] == [{"name": "base"}, {"name": "scenario 2"}]
    listed(panel, "study.toml", "scenario no. 1, weight", "0 cannot be used", "Raise it.")
    assert click_problem(panel).accessibleName() == "Weight"
    assert scenarios.picker.currentText() == "base"
    for is_yes in (False, True, True):
        answer(is_yes)
        click(scenarios.remove_button)
    assert panel.saved() == before
    panel.document.set("appraisal", value={"running_cost": {"car": 0.1}})
    assert not panel.row("appraisal.running_cost").control.isEnabled()


def listed(panel, file, place, problem, cure):
    fault = {"file": file, "place": place, "problem": problem, "cure": cure, "wkt": None}
    panel.bench.checked.emit({"problems": [fault | {"severity": "error"}], "crs": None})
    return panel.run.problems.item(0).text()


def click_problem(panel, row=0):
    problems = panel.run.problems
    panel.setCurrentWidget(panel.run)
    QApplication.processEvents()
    place = problems.visualItemRect(problems.item(row)).topLeft() + QPoint(5, 5)
    QTest.mouseClick(problems.viewport(), LEFT, pos=place)
    return panel.focusWidget()


@pytest.mark.parametrize(
    ("file", "place", "cure", "words", "target"),
    [
        (
            "study.toml",
            "design",
            'Give --budget, or add budget = "50%" or an amount to [design].',
            "Set “Run > Budget” = “50%” or an amount.",
            "Budget",
        ),
        (
            "od.omx",
            "",
            'To run, set trips_without_path = "leave_out" in [network].',
            "set “Model > More settings > Trips with no path” = “Leave them out”.",
            "Trips with no path",
        ),
        (
            "candidates.csv",
            "row 2",
            "Give it in the column 'lanes', or name a link field in [network] lanes.",
            "column 'lanes', or name a link field in “Model > Lanes”.",
            "Lanes",
        ),
        ("study.toml", "network", "Give either 'time' or 'speed'.", "“Model > or speed”", "Free"),
        ("study.toml", "network.time", "Did you mean 'speed'?", "mean 'speed'?", "Free-flow time"),
        ("study.toml", "class no. 1, pce", "It must be above 0.", "(PCE), no. 1)", "Car equiv"),
        ("links", "time", "Check length_unit too.", "“Model > Unit of length” too", "Unit of len"),
    ],
)
def test_cures_name_controls_and_a_click_goes_there(panel, file, place, cure, words, target):
    assert words in listed(panel, f"/a/{file}", place, "it is wrong", cure)
    control = click_problem(panel)
    assert control.accessibleName().startswith(target) and not control.visibleRegion().isEmpty()


def check(panel, command):
    ask = [ENGINE_PYTHON, "-m", "dndp_core", "check", panel.document.path, "--json"]
    panel.saved()
    return json.loads(subprocess.run([*ask, f"--command={command}"], capture_output=True).stdout)


# fmt: off
FILLED_IN = {
    "network.time_unit": "Minutes", "network.length_unit": "Metres", "network.lanes": "lanes",
    "network.capacity_per_lane": "All lanes of a direction", "network.delay.function": "BPR",
    "network.delay.alpha": "0,15", "network.turns": "../São Tomé & city/turns.csv",
    "network.u_turns": "Allowed", "network.trips_without_path": "Leave them out",
    "class.0.elasticity": "-0,3", "class.0.occupancy": "1,2", "class.1.bias": "truck_bias",
    "transit.ridership_elasticity": "-0,4", "transit.bus_pce": "2,5",
    "counts": True, "counts.table": "../São Tomé & city/counts.csv", "counts.hours": "1",
    "counts.two_way": "Each direction", "counts.classes": "cars, trucks",
    "zones": True, "zones.table": "../São Tomé & city/districts.csv", "zones.group_by": "district",
    "bus_times": True, "bus_times.table": "../São Tomé & city/bus_times.csv",
    "bus_times.lane_removes": "0,5",
    "appraisal": True, "appraisal.currency": "EUR", "appraisal.cost_unit": "1.000.000",
    "appraisal.value_of_time": "12,5", "appraisal.periods_per_year": "1.500",
    "appraisal.discount_rate": "3,5%", "appraisal.base_year": "2030",
    "appraisal.opening_year": "2032", "appraisal.years": "30", "appraisal.upkeep": "1%",
    "appraisal.class_values_of_time.trucks": "40", "appraisal.co2": "0,2",
    "appraisal.co2_price": "90", "appraisal.firmness.costs": "80%; 150%",
    "lanes.budget": "10", "lanes.cost_per_km": "0,5", "lanes.parking": "parking",
    "lanes.parking_cost_per_km": "1", "lanes.method": "Try every plan", "solver.gap": "1e-4",
}
# fmt: on


def test_a_new_study_through_the_forms(panel, sample_copy, tmp_path, monkeypatch):
    QLocale.setDefault(QLocale("de_DE"))
    (tmp_path / "studies").mkdir()
    outside = shutil.copy(sample_copy / "matrices/demand.omx", tmp_path / "outside.omx")
    panel.document.begin(tmp_path / "studies/new.toml")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(sample_copy))
    panel.press(panel.model.choose_button, "network.time")
    wait_until(lambda: not panel.bench.is_busy)
    panel.row("class.0.matrix").control.setFilePath(str(outside))
    panel.run.question.setCurrentIndex(1)
    for place, text in FILLED_IN.items():
        if str(text).isascii():
            panel.enter(place, text)
        else:
            panel.row(place).control.setFilePath(text)
    panel.add_year("2030", "2045", "12,5%")
    core = panel.row("class.0.core").control
    wait_until(lambda: core.findText("trucks") > 0)
    pick(core, "trucks")
    keys = panel.saved()
    assert (keys["class"][0]["matrix"], keys["class"][0]["core"]) == ("../outside.omx", "trucks")
    assert keys["network"]["project"] == f"../{sample_copy.name}"
    assert str(tmp_path) not in panel.document.path.read_text("utf-8")
    assert (keys["appraisal"]["cost_unit"], keys["appraisal"]["discount_rate"]) == (1e6, "3.5%")
    assert [each for each in check(panel, "lanes")["problems"] if each["severity"] == "error"] == []


def test_every_control_has_a_key_that_the_engine_knows(panel):
    panel.add_year("2025", "2040", "20%")
    panel.run.question.setCurrentIndex(1)
    panel.document.blockSignals(True)
    for row in panel.controls.rows():
        if not row.has_value:
            panel.document.set(*row.keys, value=[[]])
    panel.document.blockSignals(False)
    panel.document.changed.emit()
    found = check(panel, "lanes")
    panel.bench.checked.emit(found)
    texts = [panel.run.problems.item(row).text() for row in range(panel.run.problems.count())]
    assert len(texts) > 100 and not [each for each in texts if "unknown" in each]
    assert [each for each in texts if "(study.toml" in each] == []
