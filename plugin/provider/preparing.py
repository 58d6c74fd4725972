"""`dndp:init` and `dndp:apply`, which write a study or a project and solve nothing."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
)

from ..engine.client import run_job
from ..engine.errors import EngineError
from ..engine.job import Job
from ..toolkit import tr
from .run_log import ProgressDisplay, show_result


class _WritingAlgorithm(QgsProcessingAlgorithm):
    """The first parameter is the engine's input, the last is OUTPUT, and the rest are flags."""

    def createInstance(self) -> _WritingAlgorithm:
        return type(self)()

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        source, *flags, _ = (each.name() for each in self.parameterDefinitions())
        options = {name.lower(): self.parameterAsFile(parameters, name, context) for name in flags}
        out = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context))
        job = Job(
            self.name(), Path(self.parameterAsFile(parameters, source, context)), out, options
        )
        try:
            show_result(run_job(job, ProgressDisplay(feedback).show, feedback.isCanceled), feedback)
        except EngineError as error:
            raise QgsProcessingException(str(error)) from None
        return {"OUTPUT": str(out)}


class InitAlgorithm(_WritingAlgorithm):
    def name(self) -> str:
        return "init"

    def displayName(self) -> str:
        return tr("Guess a study from a project")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a first study file for an AequilibraE project. Fields, matrices and vehicle "
            "classes are guessed from their names, so check them before you trust a result."
        )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("PROJECT", tr("AequilibraE project"), folder))
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Study file"), "TOML (*.toml)")
        )


class ApplyAlgorithm(_WritingAlgorithm):
    def name(self) -> str:
        return "apply"

    def displayName(self) -> str:
        return tr("Apply a plan to a copy of the project")

    def shortHelpString(self) -> str:
        return tr(
            "Copies the study's AequilibraE project and builds a result's best plan in the copy, "
            "so that modelling can go on there. The original is not changed."
        )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.addParameter(QgsProcessingParameterFile("STUDY", tr("Study file"), extension="toml"))
        self.addParameter(
            QgsProcessingParameterFile("RESULT", tr("Its result.json"), extension="json")
        )
        self.addParameter(
            QgsProcessingParameterFolderDestination("OUTPUT", tr("New project folder"))
        )
