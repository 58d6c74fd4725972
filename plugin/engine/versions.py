"""Telling the user that the engine is not the one that this plugin was made with."""

from __future__ import annotations

from configparser import ConfigParser
from pathlib import Path

from ..install.record import is_outdated
from ..toolkit import tr
from .location import is_users_own


def plugin_version() -> str:
    metadata = ConfigParser()
    metadata.read(Path(__file__).parent.parent / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def mismatch(engine_version: str | None = None) -> str:
    """A sentence with its cure, or nothing if no difference is known."""
    ours = plugin_version()
    if engine_version not in (None, ours):
        fact = tr("The engine is version {}, and the plugin {}.", engine_version, ours)
    elif not is_users_own() and is_outdated():
        fact = tr("The engine is older than the plugin.")
    else:
        return ""
    return f"{fact} {update_advice()}"


def update_advice() -> str:
    if is_users_own():
        return tr("Install version {} of the engine in your own environment.", plugin_version())
    return tr("Open the DNDP Planner panel, which updates it.")
