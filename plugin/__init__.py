"""DNDP Planner for QGIS. The engine runs in another process and is never imported here."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .lifecycle import DndpPlugin


def classFactory(iface: QgisInterface | None) -> DndpPlugin:
    from .lifecycle import DndpPlugin

    return DndpPlugin(iface)
