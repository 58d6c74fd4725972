"""`dndp:check`: all that is wrong with a study, on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterDefinition,
)

from ..engine.events import Result
from ..results.geopackage import PROBLEMS
from ..results.views import View, problem_views
from ..toolkit import tr
from .study_algorithm import StudyAlgorithm


class CheckAlgorithm(StudyAlgorithm):
    geopackage_name = PROBLEMS

    def name(self) -> str:
        return "check"

    def displayName(self) -> str:
        return tr("Check a study")

    def tags(self) -> list[str]:
        return tr("check,validate,problems,errors,aequilibrae").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Lists every problem in a study's files at once, without solving it, and shows the "
            "links, nodes and candidates concerned on the map.\n"
            "Errors stop a run. Warnings do not, but may mean that the answer is wrong."
        )

    def engine_flags(self) -> list[QgsProcessingParameterDefinition]:
        return []

    def engine_outputs(self) -> list[QgsProcessingOutputDefinition]:
        return [
            *(QgsProcessingOutputVectorLayer(v.table.upper(), v.title) for v in self.views()),
            QgsProcessingOutputNumber("ERRORS", tr("Number of errors")),
        ]

    def views(self) -> list[View]:
        return problem_views()

    def output_values(self, result: Result) -> dict[str, Any]:
        errors = sum(each["severity"] == "error" for each in result.values["problems"])
        return {**super().output_values(result), "ERRORS": errors}
