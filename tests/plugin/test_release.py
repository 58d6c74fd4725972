"""What release 0.1.0 offered in QGIS keeps working, and an engine of that age is named."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from plugin_support import (
    ENGINE_PYTHON,
    QUICK_DESIGN,
    REPOSITORY,
    Recorder,
    layer_named,
    run,
    write_stand_in_engine,
)
from qgis.core import QgsApplication, QgsProcessingException

pytestmark = pytest.mark.usefixtures("qgis_new_project")

RELEASED = REPOSITORY / "tests/released/0.1.0"


def processing_surface():
    names = []
    for algorithm in QgsApplication.processingRegistry().providerById("dndp").algorithms():
        for each in algorithm.parameterDefinitions():
            is_optional = bool(each.flags() & each.FlagOptional)
            names.append(f"{algorithm.id()} takes {each.name()}: {each.type()}" + "?" * is_optional)
            if each.type() == "enum":
                names += [f"{algorithm.id()} takes {each.name()} = {o}" for o in each.options()]
        names += [
            f"{algorithm.id()} gives {each.name()}: {each.type()}"
            for each in algorithm.outputDefinitions()
        ]
    return sorted(names)


def test_no_released_algorithm_parameter_or_output_is_gone_or_changed():
    released = json.loads((RELEASED / "processing_surface.json").read_text("utf-8"))
    assert set(released) - set(processing_surface()) == set()


@pytest.mark.parametrize("command", ["assign", "design", "lanes"])
def test_parameters_and_methods_are_the_engines(command):
    from dndp.provider.flags import METHODS

    ask = [ENGINE_PYTHON, "-m", "dndp_core", command, "--help"]
    words = set(re.findall(r"[\w-]+", subprocess.check_output(ask, text=True)))
    algorithm = QgsApplication.processingRegistry().algorithmById(f"dndp:{command}")
    flags = {f"--{each.name().lower().replace('_', '-')}" for each in algorithm.engine_flags()}
    assert flags and flags <= words
    assert command == "assign" or set(METHODS) <= words


def test_a_released_result_goes_on_the_map(tmp_path):
    from dndp.results.run_layers import RunLayers

    folder = shutil.copytree(RELEASED / "town/results", tmp_path / "results")
    layers = RunLayers(folder, "design")
    assert [each["project"] for each in layer_named("Selected projects").getFeatures()] == ["C"]
    layers.show_plan(json.loads((folder / "result.json").read_text("utf-8"))["plans"][1], "2")
    assert [each["project"] for each in layer_named("Shown plan: 2").getFeatures()] == ["A", "B"]


def as_released_engine(folder):
    """Answers any job with the released result."""
    return (
        f"import shutil; shutil.copytree({str(RELEASED / 'town/results')!r}, {str(folder)!r}, "
        "dirs_exist_ok=True)\n"
        f"emit('result', summary='', result=json.load(open({str(folder / 'result.json')!r})))"
    )


def test_an_own_engine_of_another_version_is_named_and_its_result_shown(tmp_path, stand_in_engine):
    stand_in_engine(as_released_engine(tmp_path / "out"))
    feedback = Recorder()
    outputs = run("design", tmp_path / "out", feedback, **QUICK_DESIGN)
    assert (outputs["SELECTED"], outputs["SETTLED"]) == ("C", None)
    (warning,) = feedback.warnings
    assert "The engine is version 0.1.0" in warning and "in your own environment" in warning


def test_the_current_engine_gets_no_such_warning(tmp_path):
    feedback = Recorder()
    run("design", tmp_path, feedback, **QUICK_DESIGN)
    assert not any("The engine is" in each for each in feedback.warnings)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("emit('error', kind='input', message='this key is unknown')", "older than the plugin"),
        ("sys.exit('Error: No such option: --new')", "too old for this job"),
        ("sys.exit(3)", "older than the plugin"),
    ],
)
def test_a_failure_of_an_engine_not_yet_updated_says_so(tmp_path, monkeypatch, body, words):
    monkeypatch.delenv("DNDP_ENGINE_PYTHON")
    engines = Path(QgsApplication.qgisSettingsDirPath(), "dndp/engine")
    write_stand_in_engine(engines / "env-old/bin/python", body)
    record = {"format": 1, "folder": "env-old", "fingerprint": "of an earlier plugin"}
    (engines / "current.json").write_text(json.dumps(record))
    try:
        with pytest.raises(QgsProcessingException, match=words) as failure:
            run("design", tmp_path, **QUICK_DESIGN)
    finally:
        shutil.rmtree(engines)
    assert "Open the DNDP Planner panel" in str(failure.value)
