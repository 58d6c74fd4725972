from pathlib import Path

import pytest
from osgeo_utils.samples import validate_gpkg
from plugin_support import SAMPLE, Recorder, layer_named, run
from qgis.core import (
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingException,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

pytestmark = pytest.mark.usefixtures("qgis_new_project")

STUDY = str(SAMPLE / "study.toml")


def test_lanes_routes_stops_and_passengers_are_mapped_and_keep_their_style(tmp_path):
    from dndp.styles import palette

    feedback, study = Recorder(), str(SAMPLE / "timetable.toml")
    options = {"METHOD": "greedy", "CORRIDORS": True, "ACCEPT_LOSS": "1%", "BUDGET": "3"}
    outputs = run("lanes", tmp_path, feedback, STUDY=study, **options)
    lanes = layer_named("Bus lanes")
    assert {lane["project"] for lane in lanes.getFeatures()} == set(outputs["SELECTED"].split("; "))
    assert lanes.featureCount() > len(outputs["SELECTED"].split("; "))
    assert lanes.crs().authid() == "EPSG:4326"
    assert all(lane.geometry().length() > 0 for lane in lanes.getFeatures())
    assert layer_named("Screening").featureCount() > lanes.featureCount()
    reopened = QgsVectorLayer(outputs["PRIORITY_LANES"])
    assert [rule.label() for rule in reopened.renderer().rootRule().children()] == ["Bus lane"]

    expected = {
        "Bus stops": {palette.HALO},
        "Bus route lines": set(palette.ROUTES[:3]),
        "Passengers before": {palette.PASSENGERS},
        "Passengers after": {palette.PASSENGERS},
        "Passenger change": {palette.PASSENGERS, palette.FEWER_PASSENGERS},
    }
    for name, colours in expected.items():
        assert colours <= colours_drawn(layer_named(name)), name
    candidates = layer_named("Candidates")
    aliases = candidates.attributeAliases()
    assert aliases["cost"] == "Cost (weighted km)"
    assert aliases["benefit_alone"].startswith("Bus passengers'")
    assert any("least bus passenger time so far" in line for line in feedback.log)


def colours_drawn(layer):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setBackgroundColor(QColor("yellow"))
    settings.setOutputSize(QSize(500, 500))
    settings.setOutputDpi(200)
    settings.setExtent(layer.extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return {image.pixelColor(x, y).name() for x in range(0, 500, 2) for y in range(0, 500, 2)}


def test_hard_capacities_show_queues_and_unserved_trips(tmp_path):
    run("assign", tmp_path, STUDY=STUDY, CAPACITATED=True)
    loads = [link["volume_capacity"] for link in layer_named("Queues").getFeatures()]
    assert loads and loads == pytest.approx([1.0] * len(loads), abs=1e-3)
    assert sum(pair["unserved_trips"] for pair in layer_named("Unserved trips").getFeatures()) > 0


def test_check_maps_the_link_at_fault(sample_copy, tmp_path):
    (sample_copy / "candidates.gpkg").unlink()
    (sample_copy / "roads.csv").write_text(
        "project,action,link_id,capacity,cost\nA,change,419,-5,1"
    )
    study = sample_copy / "study.toml"
    study.write_text(study.read_text().replace("candidates.gpkg", "roads.csv"))
    assert run("check", tmp_path / "out", STUDY=str(study))["ERRORS"] == 1
    shown = [
        each for each in layer_named("Problem links").getFeatures() if each["severity"] == "error"
    ]
    assert [each["place"] for each in shown] == ["line 2"]
    assert shown[0].geometry().length() > 0


def test_a_guessed_study_can_be_assigned(tmp_path):
    study = run("init", tmp_path / "guess.toml", PROJECT=str(SAMPLE))["OUTPUT"]
    time = run("assign", tmp_path / "out", STUDY=study, GAP=1e-4)["TOTAL_TRAVEL_TIME"]
    assert time == pytest.approx(687_977, rel=0.01)
    result = str(tmp_path / "out/result.json")
    with pytest.raises(QgsProcessingException, match="there is no plan of rank 1"):
        run("apply", tmp_path / "copy", STUDY=study, RESULT=result)


@pytest.mark.parametrize(
    ("command", "study", "options"),
    [
        ("lanes", STUDY, {"METHOD": "greedy", "CAPACITATED": True, "MAX_EQUILIBRIA": 4}),
        ("check", STUDY, {}),
        (
            "design",
            str(Path(__file__).with_name("two_roads") / "study.toml"),
            {"RESTART": True, "BUDGET": "50%"},
        ),
    ],
)
def test_geopackages_meet_the_standard(tmp_path, command, study, options):
    path = run(command, tmp_path, STUDY=study, LOAD_LAYERS=False, **options)["GEOPACKAGE"]
    assert validate_gpkg.check(path, abort_at_first_error=False) == []


def test_the_panel_reads_a_study_from_notepad(tmp_path):
    from dndp.study.document import StudyDocument

    text = '# Köln\n[design]\ncandidates = "tables\\new.csv"\n[network]\nturns = "a\\turns.csv"\n'
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        (tmp_path / "study.toml").write_text(text, encoding)
        document = StudyDocument()
        document.open(tmp_path / "study.toml")
        assert document.file("design", "candidates") == tmp_path / "tables/new.csv"
        assert document.file("network", "turns") == tmp_path / "a/turns.csv"


def test_a_checkpoint_follows_a_run_that_avoids_open_results(tmp_path):
    from dndp.results.geopackage import folder_free_to_write

    (tmp_path / "results.gpkg-wal").touch()
    (tmp_path / "checkpoint.jsonl").write_text("work")
    for name in ("run-2", "run-3"):
        assert folder_free_to_write(tmp_path, None) == tmp_path / name
        assert list(tmp_path.rglob("checkpoint.jsonl")) == [tmp_path / name / "checkpoint.jsonl"]
