"""`dndp:assign`: traffic on the network as it is."""

from __future__ import annotations

from ..results.views import View, assignment_views
from ..toolkit import tr
from .study_algorithm import StudyAlgorithm


class AssignAlgorithm(StudyAlgorithm):
    def name(self) -> str:
        return "assign"

    def displayName(self) -> str:
        return tr("Assign traffic")

    def tags(self) -> list[str]:
        return tr("traffic,assignment,equilibrium,congestion,aequilibrae").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the user equilibrium of a study's network as it is today: "
            "the flows at which no driver has a better route.\n"
            "The study file names the network, the vehicle classes and their trip matrices. "
            "Options left empty keep the study's values.\n"
            "The map shows each direction on its side of the road. "
            "Width is flow, and colour is volume/capacity."
        )

    def views(self) -> list[View]:
        return assignment_views()
