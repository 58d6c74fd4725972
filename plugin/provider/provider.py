"""The `dndp` entry in the Processing Toolbox."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..toolkit import plugin_display_name, resources_path
from .assign import AssignAlgorithm
from .check import CheckAlgorithm
from .design import DesignAlgorithm
from .lanes import LanesAlgorithm
from .options_page import add_options, remove_options
from .preparing import ApplyAlgorithm, InitAlgorithm


class DndpProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "dndp"

    def name(self) -> str:
        return plugin_display_name()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return resources_path("icon.svg")

    def load(self) -> bool:
        add_options(self.name(), self.icon())
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        remove_options(self.name())

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(AssignAlgorithm())
        self.addAlgorithm(DesignAlgorithm())
        self.addAlgorithm(LanesAlgorithm())
        self.addAlgorithm(CheckAlgorithm())
        self.addAlgorithm(InitAlgorithm())
        self.addAlgorithm(ApplyAlgorithm())
