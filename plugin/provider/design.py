"""`dndp:design`: the projects to build within a budget."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterDefinition,
)

from ..engine.events import Result
from ..results.views import View, design_views
from ..toolkit import tr
from .flags import design_flags
from .study_algorithm import StudyAlgorithm


class DesignAlgorithm(StudyAlgorithm):
    def name(self) -> str:
        return "design"

    def displayName(self) -> str:
        return tr("Choose road projects")

    def tags(self) -> list[str]:
        return tr("network design,budget,investment,roads,dndp,aequilibrae").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the set of candidate projects that gives the least total travel time within "
            "the budget, once drivers have adapted their routes. If the study has an appraisal, it "
            "finds the set with the highest net present value.\n"
            "The study file names the network, the trip matrices, the candidates and the budget. "
            "Options left empty keep the study's values.\n"
            "The map shows the selected projects, the other candidates and the change in traffic. "
            "The status is 'optimal' only if it is proven that no plan is better; "
            "otherwise it is 'feasible'. Where a proof is out of reach, the run ends once the plan "
            "has settled, unless a time limit is set.\n"
            "Cancel saves the best plan so far in the results folder. "
            "To stop early and still see the map, set a time limit."
        )

    def engine_flags(self) -> list[QgsProcessingParameterDefinition]:
        return [*design_flags(), *super().engine_flags()]

    def engine_outputs(self) -> list[QgsProcessingOutputDefinition]:
        return [
            QgsProcessingOutputVectorLayer("SELECTED_PROJECTS", tr("Selected projects")),
            QgsProcessingOutputVectorLayer("CANDIDATES", tr("Candidates")),
            *super().engine_outputs(),
            QgsProcessingOutputNumber("BASELINE_TRAVEL_TIME", tr("Travel time with no project")),
            QgsProcessingOutputNumber("LOWER_BOUND", tr("Proven lower bound on travel time")),
            QgsProcessingOutputNumber("COST", tr("Cost of the plan")),
            QgsProcessingOutputNumber("NPV", tr("Net present value")),
            QgsProcessingOutputNumber("BENEFIT_COST_RATIO", tr("Benefit-cost ratio")),
            QgsProcessingOutputNumber("EQUILIBRIA", tr("Equilibria solved")),
            QgsProcessingOutputNumber("ESTIMATED_REGRET", tr("What a better plan might save")),
            QgsProcessingOutputBoolean("SETTLED", tr("More time is unlikely to help")),
            QgsProcessingOutputString("STATUS", tr("Status")),
            QgsProcessingOutputString("SELECTED", tr("Names of the selected projects")),
        ]

    def views(self) -> list[View]:
        return design_views()

    def output_values(self, result: Result) -> dict[str, Any]:
        values = super().output_values(result)
        return {**values, "SELECTED": "; ".join(values["SELECTED"] or [])}
