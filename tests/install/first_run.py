"""Runs inside QGIS (`qgis --code`): a new user's way from the zip to a first result."""

import json
import os
import sys
import traceback
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEventLoop, QTimer

FOLDER = Path(os.environ["DNDP_TEST_FOLDER"])


def press(panel, button):
    button.click()
    while panel.is_installing():
        QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def first_run():
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(str(next(FOLDER.glob("dndp-*.zip"))))
    import processing
    from qgis.utils import plugins

    panel = plugins["dndp"].dock.engine
    assert not panel.is_ready()
    panel.python.setFilePath(os.environ.get("DNDP_TEST_CHOSEN_PYTHON", ""))
    press(panel, panel.install_button)
    version = os.environ.get("DNDP_TEST_DOWNLOADS_PYTHON")
    if version and not panel.download_button.isHidden():
        sys.modules["dndp.install.python_download"]._VERSION = version
        press(panel, panel.download_button)
    assert panel.is_ready(), panel.status.text() + panel.details.toPlainText()
    study = Path(
        QgsApplication.qgisSettingsDirPath(), "python/plugins/dndp/sample_project/study.toml"
    )
    limits = {"GAP": 1e-4, "MAX_EQUILIBRIA": 25}
    processing.run(
        "dndp:design", {"STUDY": str(study), "OUTPUT": str(FOLDER / "results"), **limits}
    )
    built = {"RESULT": str(FOLDER / "results/result.json"), "OUTPUT": str(FOLDER / "built")}
    processing.run("dndp:apply", {"STUDY": str(study), **built})
    import numpy
    from osgeo import gdal_array

    return {"numpy": numpy.__file__, "pixels": gdal_array.OpenArray(numpy.ones((2, 3))).RasterXSize}


def main():
    try:
        outcome = first_run()
    except Exception:
        outcome = {"error": traceback.format_exc()}
    (FOLDER / "outcome.json").write_text(json.dumps(outcome))
    os._exit(0)


QTimer.singleShot(0, main)
