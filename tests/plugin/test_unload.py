"""Switching the plugin off, as the Plugin Manager does."""

import logging

import pytest
import qgis.utils
from plugin_support import QUICK_DESIGN, Recorder, processes_mentioning, run
from qgis.core import QgsApplication, QgsProcessingException


@pytest.fixture(autouse=True)
def restarted_afterwards():
    yield
    assert qgis.utils.loadPlugin("dndp")
    assert qgis.utils.startProcessingPlugin("dndp")


def traces_of_plugin():
    from processing.core.ProcessingConfig import ProcessingConfig

    return [
        QgsApplication.processingRegistry().providerById("dndp") is not None,
        "DNDP Planner" in ProcessingConfig.getSettings(),
        bool(logging.getLogger("DNDPPlanner").handlers),
        bool(logging.getLogger("dndp.qgis_plugin_tools").handlers),
    ]


def test_unload_removes_provider_options_and_log_handlers():
    assert all(traces_of_plugin())
    assert qgis.utils.unloadPlugin("dndp")
    assert not any(traces_of_plugin())


def test_unload_during_a_run_ends_the_engine(tmp_path, stand_in_engine):
    class UnloadsPlugin(Recorder):
        def setProgressText(self, text):
            self.engines_before = processes_mentioning(tmp_path)
            qgis.utils.unloadPlugin("dndp")

    stand_in_engine("emit('progress', stage='search'); signal.pause()")
    feedback = UnloadsPlugin()
    with pytest.raises(QgsProcessingException, match="without a result"):
        run("design", tmp_path, feedback, **QUICK_DESIGN)
    assert feedback.engines_before
    assert not processes_mentioning(tmp_path)
