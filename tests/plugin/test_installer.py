"""Finding Python, the proxy, failure and retry. `make test-install` installs the real engine."""

import json
import os
import re
import shutil
import socket
import sys
from pathlib import Path

import pytest
from plugin_support import ENGINE_PYTHON, processes_mentioning, write_stand_in_engine
from qgis.core import QgsNetworkAccessManager, QgsSettings
from waiting import wait_until

# It writes what the trial looks for. `answer` is its total time.
TINY_ENGINE = """
import json, pathlib, sys
out = pathlib.Path(sys.argv[sys.argv.index("--out") + 1])
(out / "results.gpkg").write_text("link_flows")
(out / "report.html").write_text("<svg>")
(out / "result.json").write_text(json.dumps(dict(selected=[], baseline_travel_time={answer})))
"""


def python_that_is(path, minor, *modules):
    modules = ["sqlite3", "ctypes", "zlib", *modules]
    facts = json.dumps({"version": [3, minor], "wide": True, "machine": "x", "modules": modules})
    return write_stand_in_engine(path, f"print('DNDP' + {facts!r})")


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A tiny engine that needs no libraries."""
    from dndp.install import record, steps

    folder = tmp_path / "source"
    (folder / "dndp_core").mkdir(parents=True)
    (folder / "dndp_core/__main__.py").write_text(TINY_ENGINE.format(answer=854_547))
    shutil.copy(record.ENGINE_SOURCE / "systems.json", folder)
    (folder / "requirements.txt").touch()
    (folder / "fingerprint.txt").write_text("first")
    (folder / "unused-1-py3-none-any.whl").touch()
    for module in (record, steps):
        monkeypatch.setattr(module, "ENGINE_SOURCE", folder)
    monkeypatch.delenv("DNDP_ENGINE_PYTHON")
    yield folder
    shutil.rmtree(record.engines_folder(), ignore_errors=True)
    for key in ("base_python", "wheel_folder"):
        QgsSettings().remove(f"DNDPPlanner/{key}")


def test_unusable_pythons_are_passed_over_with_reasons(tmp_path, monkeypatch):
    from dndp.engine.errors import UnfitPythonError
    from dndp.install import commands, interpreters

    pythons = [
        python_that_is(tmp_path / "old", 9),
        python_that_is(tmp_path / "new", 15, "ssl", "venv", "pip"),
        python_that_is(tmp_path / "plain", 12, "venv", "pip"),
        python_that_is(tmp_path / "bare", 12, "ssl", "venv"),
    ]
    monkeypatch.setattr(interpreters, "likely_pythons", lambda: pythons)
    reasons = r"(?s)old: it is Python 3\.9.*new: .*3\.14 is.*plain: .* ssl.*bare: .*python3-venv"
    with pytest.raises(UnfitPythonError, match=reasons):
        interpreters.find_interpreter(commands.Runner())
    pythons.append(python_that_is(tmp_path / "good", 12, "ssl", "venv", "pip"))
    assert interpreters.find_interpreter(commands.Runner()).path == tmp_path / "good"


def test_sizes_come_first_and_a_python_is_offered_but_not_fetched_unasked(source, tmp_path):
    from dndp.install.panel import EnginePanel
    from dndp.install.record import engines_folder

    panel = EnginePanel()
    measured = json.loads((source / "systems.json").read_text())["systems"]["linux-x86_64"]
    assert f"about {round(measured['download_megabytes'], -1)} MB" in panel.sizes.text()
    assert panel.download_button.isHidden()
    panel.python.setFilePath(str(python_that_is(tmp_path / "old", 9)))
    panel.install_button.click()
    wait_until(lambda: not panel.is_installing())
    assert "can download Python" in panel.status.text()
    assert not panel.download_button.isHidden()
    assert not list(engines_folder().iterdir())


def test_too_little_space_is_said_before_any_download(source):
    from dndp.engine.errors import InstallError
    from dndp.install.commands import Runner
    from dndp.install.steps import Choices, install_engine

    facts = json.loads((source / "systems.json").read_text())
    facts["systems"]["linux-x86_64"]["unpacked_megabytes"] = 10**12
    (source / "systems.json").write_text(json.dumps(facts))
    with pytest.raises(InstallError, match="MB of disk space"):
        install_engine(Runner(), pytest.fail, Choices("", ""))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--no-index"], "no wheel of a library"),
        (["--index-url=http://{0}"], "server cannot be reached"),
        # Not every pip tells a silent proxy from a silent server.
        (["--index-url=https://{0}", "--proxy=http://{0}"], "proxy does not answer|and the proxy"),
    ],
)
def test_pips_own_words_give_the_cause(flags, cause):
    from dndp.install.commands import Runner
    from dndp.install.failures import cause_of

    # A port of ours, on which nothing listens.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        own = [flag.format("{}:{}".format(*closed.getsockname())) for flag in flags]
        pip = [sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check"]
        runner = Runner(variables={"PIP_CONFIG_FILE": os.devnull, "no_proxy": ""})
        _, output = runner.run([*pip, "install", "--retries=1", *own, "absent-library"])
    assert re.search(cause, cause_of(output)[0]), output


def test_a_request_that_was_repeated_with_success_is_not_the_cause():
    from dndp.install.failures import cause_of

    output = "WARNING: Retrying after ProxyError\n  Downloading a.whl (1 kB)\nERROR: {}"
    assert cause_of(output.format("something new")) is None
    assert "disk is full" in cause_of(output.format("[Errno 28] No space left on device"))[0]


def test_the_real_engine_passes_the_trial():
    from dndp.install.commands import Runner
    from dndp.install.trial import run_trial

    assert run_trial(Path(ENGINE_PYTHON), Runner()) is None


@pytest.mark.parametrize(
    ("engine", "cause"),
    [
        (TINY_ENGINE.format(answer=819_000), "found 819000 minutes"),
        ("", "did not write results.gpkg"),
        ("sys.exit('ImportError: DLL load failed while importing _sqlite3')", "cannot be loaded"),
        ("sys.exit('mapping process and mapped file have different Team IDs')", "signed Python"),
    ],
    ids=["wrong", "silent", "Windows", "macOS"],
)
def test_a_faulty_engine_fails_the_trial(tmp_path, engine, cause):
    from dndp.engine.errors import UnfitPythonError
    from dndp.install.commands import Runner
    from dndp.install.trial import run_trial

    with pytest.raises(UnfitPythonError, match=cause):
        run_trial(write_stand_in_engine(tmp_path / "python", engine), Runner())


def test_proxy_reaches_commands_and_its_password_is_never_shown():
    from dndp.install.commands import Runner
    from dndp.install.proxy import proxy_variables

    proxy = {"Enabled": True, "Type": "HttpProxy", "Host": "proxy.invalid", "Port": "81"}
    for key, value in (proxy | {"User": "me", "Password": "p@ss/"}).items():
        QgsSettings().setValue(f"proxy/proxy{key}", value)
    try:
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
        variables = proxy_variables()
    finally:
        QgsSettings().remove("proxy")
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    assert variables["https_proxy"] == "http://me:p%40ss%2F@proxy.invalid:81"
    shown = Runner(variables=variables).run(["printenv", "https_proxy"])
    assert shown == (True, "http://****@proxy.invalid:81\n")
    assert proxy_variables() == {}


def test_failure_can_be_retried_and_a_failed_update_keeps_the_engine(source):
    from dndp.engine.location import find_engine_python
    from dndp.install.panel import EnginePanel

    panel = EnginePanel()
    for wheels, works in ((source / "dndp_core", False), (source, True)):
        panel.wheels.setFilePath(str(wheels))
        panel.install_button.click()
        wait_until(lambda: not panel.is_installing())
        assert panel.is_ready() == works, panel.details.toPlainText()
        assert works or "no .whl files" in panel.status.text()
    earlier = find_engine_python()
    assert json.loads((earlier.parents[2] / "current.json").read_text())["format"] == 1

    (source / "fingerprint.txt").write_text("second")
    (source / "requirements.txt").write_text("absent-library")
    updating = EnginePanel()
    wait_until(lambda: updating.install_button.text() == "Try again")
    assert "absent-library" in updating.details.toPlainText()
    assert "no wheel of a library" in updating.status.text()
    assert find_engine_python() == earlier
    assert list(earlier.parents[2].glob("env-*")) == [earlier.parents[1]]

    (source / "fingerprint.txt").write_text("first")
    assert updating.is_ready()
    (earlier.parents[1] / "pyvenv.cfg").write_text(f"home = {source}/QGIS 3.40.5/apps/Python312")
    assert not updating.is_ready()


@pytest.mark.parametrize("ending", ["cancel", "shut_down"])
def test_stopping_leaves_no_process(source, tmp_path, ending):
    from dndp.install.panel import EnginePanel

    python = write_stand_in_engine(tmp_path / "endless", "signal.pause()")
    panel = EnginePanel()
    panel.python.setFilePath(str(python))
    panel.install_button.click()
    wait_until(lambda: processes_mentioning(python))
    panel.cancel_button.click() if ending == "cancel" else panel.shut_down()
    wait_until(lambda: not panel.is_installing())
    assert not processes_mentioning(python)
    assert ending == "shut_down" or "cancelled" in panel.status.text()
