"""Finding Python, the proxy, failure and retry. `make test-install` installs the real engine."""

import json
import shutil
import sys

import pytest
from plugin_support import processes_mentioning, write_stand_in_engine
from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtTest import QTest


def python_that_is(path, minor, *modules):
    facts = json.dumps({"version": [3, minor], "wide": True, "modules": ["sqlite3", *modules]})
    return write_stand_in_engine(path, f"print('DNDP' + {facts!r})")


def wait_until(condition):
    for _ in range(3000):
        QgsApplication.processEvents()
        if condition():
            return
        QTest.qWait(20)
    pytest.fail("It never happened.")


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A tiny engine that needs no libraries."""
    from dndp.install import record, steps

    folder = tmp_path / "source"
    for name in ("cli/app.py", "jobs/warm_up.py"):
        (folder / "dndp_core" / name).parent.mkdir(parents=True)
        (folder / "dndp_core" / name).write_text("warm_up_assignment = warm_up_design = int")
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
    from dndp.engine.errors import InstallError
    from dndp.install import commands, interpreters

    pythons = [python_that_is(tmp_path / "old", 9), python_that_is(tmp_path / "bare", 12, "venv")]
    monkeypatch.setattr(interpreters, "likely_pythons", lambda: pythons)
    with pytest.raises(InstallError, match=r"(?s)old: it is Python 3\.9.*bare: .*python3-venv"):
        interpreters.find_interpreter(commands.Runner())
    pythons.append(python_that_is(tmp_path / "good", 12, "venv", "pip"))
    assert interpreters.find_interpreter(commands.Runner()) == (tmp_path / "good", False)


def test_on_windows_python_is_sought_beside_qgis(tmp_path, monkeypatch):
    from dndp.install.interpreters import likely_pythons

    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / "apps/Python312"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    assert list(likely_pythons("win32"))[:2] == [
        tmp_path / "apps/Python312/python.exe",
        tmp_path / "Programs/Python/Python312/python.exe",
    ]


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

    (source / "fingerprint.txt").write_text("second")
    (source / "requirements.txt").write_text("absent-library")
    updating = EnginePanel()
    wait_until(lambda: updating.install_button.text() == "Try again")
    assert "absent-library" in updating.details.toPlainText()
    assert find_engine_python() == earlier
    assert list(earlier.parents[2].glob("env-*")) == [earlier.parents[1]]


@pytest.mark.parametrize("ending", ["cancel", "shut_down"])
def test_stopping_leaves_no_process(source, tmp_path, ending):
    from dndp.install.panel import EnginePanel

    python = write_stand_in_engine(tmp_path / "endless", "signal.pause()")
    panel = EnginePanel()
    panel.python.setFilePath(str(python))
    panel.install_button.click()
    wait_until(lambda: processes_mentioning(python))
    getattr(panel, ending)()
    wait_until(lambda: not panel.is_installing())
    assert not processes_mentioning(python)
    assert ending == "shut_down" or "cancelled" in panel.status.text()
