"""The user's choices, kept in the QGIS profile."""

from qgis.core import QgsSettings

from .toolkit import get_setting, setting_key

ENGINE_LOCATION = "engine_location"
DRIVES_ON_LEFT = "drives_on_left"
SCHEDULER = "scheduler"
BASE_PYTHON = "base_python"
WHEEL_FOLDER = "wheel_folder"


def engine_location() -> str:
    """The engine's environment folder or its Python; empty if the user has not chosen one."""
    return text(ENGINE_LOCATION)


def text(key: str) -> str:
    return get_setting(key, "", str).strip()


def set_text(key: str, value: str) -> None:
    QgsSettings().setValue(setting_key(key), value)


def drives_on_left() -> bool:
    return get_setting(DRIVES_ON_LEFT, False, bool)
