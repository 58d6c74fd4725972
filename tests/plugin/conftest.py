"""Every test uses the plugin as unpacked from its built zip, in real QGIS."""

import shutil
import subprocess
import sys
import zipfile

import pytest
import qgis.utils
from plugin_support import ENGINE_PYTHON, REPOSITORY, SAMPLE, write_stand_in_engine
from qgis.core import QgsProject, QgsSettings


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    build = [sys.executable, REPOSITORY / "scripts/build_plugin.py", "--out", folder]
    subprocess.run(build, check=True)
    (path,) = folder.glob("dndp-*.zip")
    return path


@pytest.fixture(scope="session")
def plugins_folder(plugin_zip, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="session", autouse=True)
def started_plugin(plugins_folder, qgis_processing):
    sys.path.insert(0, str(plugins_folder))
    qgis.utils.plugin_paths.append(str(plugins_folder))
    qgis.utils.updateAvailablePlugins()
    QgsSettings().remove("DNDPPlanner")
    assert qgis.utils.loadPlugin("dndp")
    # The dock is tested in the real window. Here the plugin starts as under `qgis_process`.
    assert qgis.utils.startProcessingPlugin("dndp")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DNDP_ENGINE_PYTHON", ENGINE_PYTHON)
        # There is no window then either. QGIS 3.44 refuses pytest-qgis's stand-in for one.
        patch.setattr("processing.gui.Postprocessing.iface", None, raising=False)
        yield
    QgsProject.instance().clear()
    qgis.utils.unloadPlugin("dndp")


@pytest.fixture
def set_option():
    """Changes a setting as the Options dialog does."""
    from processing.core.ProcessingConfig import ProcessingConfig

    yield ProcessingConfig.setSettingValue
    ProcessingConfig.setSettingValue("DNDP_ENGINE_LOCATION", "")
    ProcessingConfig.setSettingValue("DNDP_SCHEDULER", "")
    ProcessingConfig.setSettingValue("DNDP_DRIVES_ON_LEFT", False)


@pytest.fixture
def stand_in_engine(tmp_path, monkeypatch):
    def install(body):
        python = write_stand_in_engine(tmp_path / "stand-in", body)
        monkeypatch.setenv("DNDP_ENGINE_PYTHON", str(python))

    return install


@pytest.fixture
def sample_copy(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "São Tomé & city")
