"""Runs inside QGIS desktop: installs the zip, presses Run, and reports what is on the map.

`test_desktop.py` passes the request in an environment variable.
"""

import json
import os
import sys
import traceback
from pathlib import Path

import processing
import pyplugin_installer
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.utils import iface

REQUEST = json.loads(os.environ["DNDP_DESKTOP_REQUEST"])


def design_through_dialog():
    dialog = processing.createAlgorithmDialog("dndp:design", REQUEST["parameters"])
    dialog.show()
    loop = QEventLoop()
    dialog.algorithmFinished.connect(loop.quit)
    QTimer.singleShot(0, dialog.runButton().click)
    loop.exec()
    return dialog


def describe(layer):
    return {
        "features": layer.featureCount(),
        "with_length": sum(feature.geometry().length() > 0 for feature in layer.getFeatures()),
        "crs": layer.crs().authid(),
        "renderer": layer.renderer().type(),
    }


def drive():
    pyplugin_installer.instance().installFromZipFile(REQUEST["zip"])
    dialog = design_through_dialog()
    return {
        "plugin_file": sys.modules["dndp"].__file__,
        "outputs": dialog.results(),
        "layers": {
            layer.name(): describe(layer)
            for layer in QgsProject.instance().layerTreeRoot().checkedLayers()
            if layer.isSpatial()
        },
    }


def report_and_quit():
    try:
        report = drive()
    except Exception:
        report = {"error": traceback.format_exc()}
    Path(REQUEST["report"]).write_text(json.dumps(report, default=str))
    # Otherwise QGIS asks whether to keep the project and its temporary layers.
    QgsProject.instance().clear()
    iface.actionExit().trigger()


QTimer.singleShot(0, report_and_quit)
