"""What the plugin adds to QGIS when it starts, and takes away when it is unloaded."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .engine.process import kill_running_engines
from .provider.provider import DndpProvider
from .toolkit import plugin_name, setup_logger, setup_translation, teardown_logger


class DndpPlugin:
    def __init__(self) -> None:
        self._provider: DndpProvider | None = None
        self._translator = QTranslator()
        setup_logger(plugin_name())
        _locale, translations = setup_translation()
        if translations and self._translator.load(translations):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        """`qgis_process` calls this in place of `initGui`."""
        if self._provider is None:
            self._provider = DndpProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        kill_running_engines()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
        QCoreApplication.removeTranslator(self._translator)
        teardown_logger(plugin_name())
