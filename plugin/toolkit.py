"""The parts of qgis-plugin-tools that the plugin uses, and tomlkit.

The build copies both packages next to this file, so the plugin runs from its zip only.
"""

from . import tomlkit  # type: ignore[attr-defined]
from .qgis_plugin_tools.tools.custom_logging import setup_logger, teardown_logger
from .qgis_plugin_tools.tools.i18n import setup_translation, tr
from .qgis_plugin_tools.tools.messages import MsgBar
from .qgis_plugin_tools.tools.resources import (
    plugin_display_name,
    plugin_name,
    profile_path,
    resources_path,
)
from .qgis_plugin_tools.tools.settings import get_setting, setting_key

__all__ = [
    "MsgBar",
    "get_setting",
    "plugin_display_name",
    "plugin_name",
    "profile_path",
    "resources_path",
    "setting_key",
    "setup_logger",
    "setup_translation",
    "teardown_logger",
    "tomlkit",
    "tr",
]
