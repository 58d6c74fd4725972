"""Finding the engine, and surviving one that misbehaves."""

import json
import shutil
import sys
from pathlib import Path

import pytest
from plugin_support import (
    QUICK_DESIGN,
    CancelsAt,
    Recorder,
    processes_mentioning,
    run,
    write_stand_in_engine,
)
from qgis.core import QgsApplication, QgsProcessingException

CURE = "Options > Processing > Providers"


def error_of_run(folder, feedback=None):
    with pytest.raises(QgsProcessingException) as error:
        run("design", folder, feedback, **QUICK_DESIGN)
    return str(error.value)


def announcing(name):
    return f"emit('error', kind='input', message={name!r})"


@pytest.fixture
def profile_environment():
    folder = Path(QgsApplication.qgisSettingsDirPath(), "dndp/engine")
    yield folder
    shutil.rmtree(folder, ignore_errors=True)


def test_variable_beats_setting_beats_profile(
    tmp_path, monkeypatch, set_option, stand_in_engine, profile_environment
):
    write_stand_in_engine(profile_environment / "bin/python", announcing("profile"))
    write_stand_in_engine(tmp_path / "venv/bin/python", announcing("setting"))
    set_option("DNDP_ENGINE_LOCATION", str(tmp_path / "venv"))
    stand_in_engine(announcing("variable"))
    assert error_of_run(tmp_path) == "variable"
    monkeypatch.delenv("DNDP_ENGINE_PYTHON")
    assert error_of_run(tmp_path) == "setting"
    set_option("DNDP_ENGINE_LOCATION", "")
    assert error_of_run(tmp_path) == "profile"


def test_no_engine_anywhere(tmp_path, monkeypatch):
    monkeypatch.delenv("DNDP_ENGINE_PYTHON")
    message = error_of_run(tmp_path)
    assert "engine was not found" in message
    assert CURE in message


@pytest.mark.parametrize(
    ("python", "problem"),
    [
        ("/no/such/python", "DNDP_ENGINE_PYTHON points to /no/such/python"),
        (__file__, "could not be started"),
        (sys.executable, f"is not installed in {sys.executable}"),
    ],
    ids=["missing", "not a program", "without the engine"],
)
def test_wrong_python(tmp_path, monkeypatch, python, problem):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DNDP_ENGINE_PYTHON", python)
    message = error_of_run(tmp_path)
    assert problem in message
    assert CURE in message


def test_qgis_variables_stay_out_of_the_engine(tmp_path, monkeypatch, stand_in_engine):
    own_to_qgis = {"PYTHONHOME", "PYTHONPATH", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_LIB"}
    for name in (*own_to_qgis, "NUMBA_CACHE_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    stand_in_engine("emit('error', kind='input', message=json.dumps(list(os.environ)))")
    inherited = set(json.loads(error_of_run(tmp_path)))
    assert "NUMBA_CACHE_DIR" in inherited
    assert not inherited & own_to_qgis


def test_crash_shows_the_end_of_a_long_error_output(tmp_path, stand_in_engine):
    stand_in_engine("sys.stderr.write('noise\\n' * 100_000 + 'out of memory'); sys.exit(3)")
    message = error_of_run(tmp_path)
    assert "exit code 3" in message
    assert message.endswith("out of memory")
    assert len(message) < 5000


def test_stray_output_and_unknown_events_are_ignored(tmp_path, stand_in_engine):
    stand_in_engine(
        "os.write(1, b'library banner \\xff\\n[1]\\n')\n"
        "emit('weather', sunny=True)\n"
        "emit('progress', stage='dream', fraction=None, message='<b>Mill</b>', extra=1)\n"
        + announcing("done")
    )
    feedback = Recorder()
    assert error_of_run(tmp_path, feedback) == "done"
    assert feedback.log == ["<b>Mill</b>"]
    assert feedback.stages == ["Working"]


def test_markup_from_the_engine_is_text_in_the_message_log(tmp_path, stand_in_engine):
    stand_in_engine("sys.exit('<b>Mill</b>')")
    logged = []
    signal = QgsApplication.messageLog().messageReceived
    connection = signal.connect(lambda text, tag, level: logged.append((tag, text)))
    error_of_run(tmp_path)
    signal.disconnect(connection)
    assert ("DNDPPlanner", "&lt;b&gt;Mill&lt;/b&gt;") in logged


def test_cancel_kills_an_engine_that_does_not_listen(tmp_path, monkeypatch, stand_in_engine):
    monkeypatch.setattr("dndp.engine.client.STOP_GRACE_SECONDS", 0.0)
    stand_in_engine("emit('progress', stage='search', message='deaf'); signal.pause()")
    assert "stopped before it had a result" in error_of_run(tmp_path, CancelsAt("deaf"))
    assert not processes_mentioning(tmp_path)


def test_only_the_options_filled_in_become_flags(tmp_path, stand_in_engine):
    stand_in_engine("emit('error', kind='input', message=json.dumps(sys.argv))")
    options = {"GAP": 1e-10, "THREADS": 2.0, "TIME_LIMIT": 90, "BUDGET": " ", "METHOD": None}
    with pytest.raises(QgsProcessingException) as error:
        run("design", tmp_path, STUDY=QUICK_DESIGN["STUDY"], **options)
    arguments = json.loads(str(error.value))
    flags = arguments[arguments.index("--stop-on-stdin") + 1 :]
    assert set(flags) == {"--gap=1e-10", "--threads=2", "--time-limit=90"}
