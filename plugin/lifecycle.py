"""What the plugin adds to QGIS when it starts, and takes away when it is unloaded."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgisInterface, QgsApplicationExitBlockerInterface
from qgis.PyQt.QtCore import QCoreApplication, Qt, QTranslator
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .dock.dock import Dock
from .engine.process import kill_running_engines
from .provider.provider import DndpProvider
from .toolkit import (
    plugin_display_name,
    plugin_name,
    resources_path,
    setup_logger,
    setup_translation,
    teardown_logger,
)


class _UnsavedStudy(QgsApplicationExitBlockerInterface):
    def __init__(self, dock: Dock) -> None:
        super().__init__()
        self._dock = dock

    def allowExit(self) -> bool:
        return self._dock.may_quit()


class DndpPlugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self._iface = iface
        self.dock: Dock | None = None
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
        if self._iface is None:
            return
        self.dock = Dock(self._iface)
        self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self._action = QAction(QIcon(resources_path("icon.svg")), plugin_display_name())
        self.dock.setToggleVisibilityAction(self._action)
        self._iface.addToolBarIcon(self._action)
        self._iface.addPluginToMenu(plugin_display_name(), self._action)
        self._exit_blocker = _UnsavedStudy(self.dock)
        self._iface.registerApplicationExitBlocker(self._exit_blocker)

    def unload(self) -> None:
        if self._iface is not None and self.dock is not None:
            self._iface.unregisterApplicationExitBlocker(self._exit_blocker)
            self.dock.may_quit(can_cancel=False)
            self.dock.shut_down()
            self._iface.removeToolBarIcon(self._action)
            self._iface.removePluginMenu(plugin_display_name(), self._action)
            self._iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
            self.dock = None
        kill_running_engines()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
        QCoreApplication.removeTranslator(self._translator)
        teardown_logger(plugin_name())
