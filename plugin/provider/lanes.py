"""`dndp:lanes`: the bus lanes to paint within a budget."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingOutputDefinition,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterDefinition,
)

from ..results.views import View, lane_views
from ..toolkit import tr
from .design import DesignAlgorithm
from .flags import lane_flags


class LanesAlgorithm(DesignAlgorithm):
    def name(self) -> str:
        return "lanes"

    def displayName(self) -> str:
        return tr("Choose bus lanes")

    def tags(self) -> list[str]:
        return tr("bus lanes,transit,priority,budget,aequilibrae").split(",")

    def shortHelpString(self) -> str:
        return tr(
            "Finds where giving a lane to buses saves the most time within the budget, once "
            "drivers and passengers have adapted their routes.\n"
            "The study file names the network, the trips, the buses and the budget. Without a list "
            "of candidates, congested roads with buses and two lanes or more are screened.\n"
            "No plan is worse than doing nothing, unless you accept a loss for the sake of "
            "passengers. 'No lane pays' is a possible answer."
        )

    def engine_flags(self) -> list[QgsProcessingParameterDefinition]:
        return [*super().engine_flags(), *lane_flags()]

    def engine_outputs(self) -> list[QgsProcessingOutputDefinition]:
        lanes = QgsProcessingOutputVectorLayer("PRIORITY_LANES", tr("Bus lanes"))
        return [lanes, *super().engine_outputs()]

    def views(self) -> list[View]:
        return lane_views()
