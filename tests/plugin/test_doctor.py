"""The doctor's report when things are wrong. `dock_driver.py` tries it when all is well."""

from pathlib import Path

import pytest
from waiting import wait_until


@pytest.fixture
def report(monkeypatch):
    from dndp.doctor.dialog import DoctorDialog

    def examine(last_failure=""):
        monkeypatch.setenv("PATH", "")
        dialog = DoctorDialog()
        dialog.examine(last_failure)
        wait_until(dialog.copy_button.isEnabled)
        dialog.close()
        return dialog.text.toPlainText()

    return examine


def test_without_an_engine_it_tells_of_the_failed_installation(report, monkeypatch):
    monkeypatch.delenv("DNDP_ENGINE_PYTHON")
    text = report(f"<b>No</b> way through http://me:hidden@proxy.invalid to {Path.home()}/wheels")
    assert "<b>No</b> way through http://****@proxy.invalid to ~/wheels" in text
    assert ": usable" in text
    assert "engine was not found" in text


def test_it_keeps_the_last_words_of_an_engine_that_crashes(report, stand_in_engine):
    stand_in_engine("print('Illegal instruction', flush=True); os.kill(os.getpid(), 9)")
    assert "has a fault.\nIllegal instruction" in report()
