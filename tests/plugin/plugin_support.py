"""Paths and small tools that the plugin's tests share."""

import os
import sys
from pathlib import Path

from qgis.core import QgsProcessingFeedback, QgsProject

REPOSITORY = Path(__file__).resolve().parents[2]
SAMPLE = REPOSITORY / "sample_project"
ENGINE_PYTHON = os.environ.get("DNDP_ENGINE_PYTHON") or str(REPOSITORY / ".venv/bin/python")
# Enough to choose some projects, and little enough to keep the tests short.
QUICK_DESIGN = {"STUDY": str(SAMPLE / "study.toml"), "GAP": 1e-4, "MAX_EQUILIBRIA": 25}


class Recorder(QgsProcessingFeedback):
    def __init__(self):
        super().__init__(False)
        self.log = []
        self.summary = []
        self.warnings = []
        self.stages = []
        self.percentages = []
        self.progressChanged.connect(self.percentages.append)

    def pushInfo(self, text):
        self.log.append(text)

    def pushCommandInfo(self, text):
        self.summary.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def setProgressText(self, text):
        self.stages.append(text)


class CancelsAt(Recorder):
    """Presses Cancel at the first stage title or log line that contains the words."""

    def __init__(self, words):
        super().__init__()
        self.words = words

    def pushInfo(self, text):
        super().pushInfo(text)
        if self.words in text:
            self.cancel()

    def setProgressText(self, text):
        self.pushInfo(text)


def run(algorithm, folder, feedback=None, **parameters):
    """Runs an algorithm and loads its layers, as the dialog does."""
    import processing

    parameters["OUTPUT"] = str(folder)
    return processing.runAndLoadResults(f"dndp:{algorithm}", parameters, feedback or Recorder())


def layer_named(name):
    (layer,) = QgsProject.instance().mapLayersByName(name)
    return layer


def processes_mentioning(path):
    found = []
    for command_line in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if os.fsencode(path) in command_line.read_bytes():
                found.append(int(command_line.parent.name))
        except OSError:
            continue
    return found


def write_stand_in_engine(path, body):
    """An executable in place of the engine's Python, to stage faults."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"#!{sys.executable} -E\n"
        "import json, os, signal, sys\n"
        "def emit(event, **fields): print(json.dumps({'event': event, **fields}), flush=True)\n"
        f"{body}\n"
    )
    path.chmod(0o755)
    return path
