"""What every algorithm does: run the engine on a study, then offer its layers and numbers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputFile,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)
from qgis.PyQt.QtGui import QIcon

from ..engine.client import run_job
from ..engine.errors import EngineError
from ..engine.events import Result
from ..engine.job import Job
from ..messages import show_warning
from ..results.geopackage import RESULTS, folder_free_to_write, table_sources
from ..results.stored_styles import store_styles
from ..results.views import View
from ..toolkit import resources_path, tr
from .flags import given_flags, solver_flags
from .layer_loading import load_on_completion
from .run_log import ProgressDisplay, show_result


class StudyAlgorithm(QgsProcessingAlgorithm):
    """An algorithm's name is the engine's command.

    An output is named after a table of the GeoPackage or a key of the result, in capitals.
    """

    geopackage_name = RESULTS
    _job: Job
    _folder: Path

    def engine_flags(self) -> list[QgsProcessingParameterDefinition]:
        return solver_flags()

    def engine_outputs(self) -> list[QgsProcessingOutputDefinition]:
        return [
            QgsProcessingOutputVectorLayer("LINK_FLOWS", tr("Link flows")),
            QgsProcessingOutputNumber("TOTAL_TRAVEL_TIME", tr("Total travel time")),
            QgsProcessingOutputNumber("RELATIVE_GAP", tr("Relative gap reached")),
            QgsProcessingOutputNumber("SECONDS", tr("Seconds spent solving")),
        ]

    def views(self) -> list[View]:
        raise NotImplementedError

    def createInstance(self) -> StudyAlgorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return resources_path("icon.svg")

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        study_files = tr("Study files (*.toml)")
        for parameter in (
            QgsProcessingParameterFile("STUDY", tr("Study file"), fileFilter=study_files),
            *self.engine_flags(),
            QgsProcessingParameterBoolean("LOAD_LAYERS", tr("Add the results to the map"), True),
            QgsProcessingParameterFolderDestination("OUTPUT", tr("Results folder")),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputFile("GEOPACKAGE", tr("Results GeoPackage")))
        for output in self.engine_outputs():
            self.addOutput(output)

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        """Runs on the main thread, where the project's layers may be looked at."""
        self._folder = self._results_folder(parameters, context, feedback)
        self._job = Job(
            command=self.name(),
            study=Path(self.parameterAsFile(parameters, "STUDY", context)).absolute(),
            folder=self._folder,
            options=given_flags(self.engine_flags(), parameters, context),
        )
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        if "|" in str(self._folder):
            raise QgsProcessingException(
                tr("QGIS cannot open layers from a path with '|' in it. Choose another folder.")
            )
        try:
            result = run_job(self._job, ProgressDisplay(feedback).show, feedback.isCanceled)
        except EngineError as error:
            raise QgsProcessingException(str(error)) from None
        self._report(result, feedback)
        store_styles(self._geopackage, self.views())
        if context.project() and self.parameterAsBoolean(parameters, "LOAD_LAYERS", context):
            title = f"{self.displayName()}: {self._job.study.parent.name}/{self._job.study.stem}"
            load_on_completion(self._geopackage, self.views(), title, context)
        return self.output_values(result)

    def output_values(self, result: Result) -> dict[str, Any]:
        tables = table_sources(self._geopackage)
        values: dict[str, Any] = {
            "OUTPUT": str(self._folder),
            "GEOPACKAGE": str(self._geopackage),
        }
        for output in self.engine_outputs():
            source = tables if isinstance(output, QgsProcessingOutputVectorLayer) else result.values
            values[output.name()] = source.get(output.name().lower())
        return values

    @property
    def _geopackage(self) -> Path:
        return self._folder / self.geopackage_name

    def _results_folder(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> Path:
        chosen = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        folder = folder_free_to_write(chosen, context.project(), self.geopackage_name)
        if folder != chosen:
            feedback.pushWarning(
                tr("The results in {} are open, so this run writes to {}.", chosen, folder)
            )
        return folder

    def _report(self, result: Result, feedback: QgsProcessingFeedback) -> None:
        show_result(result, feedback)
        if feedback.isCanceled():
            # Processing loads no layers after Cancel, so say where they are.
            notice = tr("Cancelled. The best result so far is saved in {}.", self._geopackage)
            feedback.pushWarning(notice)
            show_warning(notice)
