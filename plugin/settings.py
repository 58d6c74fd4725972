"""The user's choices, kept in the QGIS profile."""

from .toolkit import get_setting

ENGINE_LOCATION = "engine_location"
DRIVES_ON_LEFT = "drives_on_left"


def engine_location() -> str:
    """The engine's environment folder or its Python; empty if the user has not chosen one."""
    return get_setting(ENGINE_LOCATION, "", str).strip()


def drives_on_left() -> bool:
    return get_setting(DRIVES_ON_LEFT, False, bool)
