"""The report's text. It has most to say when the engine is missing or does not start."""

from __future__ import annotations

import os
import platform
import re
import sys

from qgis.core import Qgis, QgsApplication, QgsNetworkAccessManager
from qgis.PyQt.QtCore import QT_VERSION_STR

from .. import settings
from ..engine.errors import EngineNotFoundError
from ..engine.location import find_engine_python, is_users_own
from ..engine.versions import mismatch, plugin_version
from ..install.commands import Runner, without_passwords
from ..install.interpreters import survey
from ..install.systems import allows_long_paths

_ENGINE_SECONDS = 300


def qgis_facts(last_failure: str) -> list[str]:
    """For the main thread. The report is in English, as the developers read it."""
    profile = QgsApplication.qgisSettingsDirPath()
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    lines = [
        f"DNDP Planner plugin {plugin_version()}",
        f"QGIS: {Qgis.version()}, Qt {QT_VERSION_STR}, at {QgsApplication.prefixPath()}",
        f"QGIS's Python: {platform.python_version()} in {sys.base_prefix}",
        f"System: {platform.platform()}, {platform.machine()}",
        f"Profile: {profile} ({len(profile)} characters)",
        f"Proxy in QGIS: {'yes' if proxy.hostName() else 'no'}",
        f"Engine: {'chosen by the user' if is_users_own() else 'in the profile'}. {mismatch()}",
        f"Chosen Python: {settings.text(settings.BASE_PYTHON) or 'none'}",
        f"Wheel folder: {settings.text(settings.WHEEL_FOLDER) or 'none'}",
    ]
    if sys.platform == "win32":
        lines.append(f"Long paths: {'allowed' if allows_long_paths() else 'not allowed'}")
    return lines + (["", "The last installation failed:", last_failure] if last_failure else [])


def full_report(facts: list[str], runner: Runner) -> str:
    """Runs programs, so call it from a background task."""
    pythons = [f"{path}: {objection or 'usable'}" for path, _, objection in survey(runner)]
    lines = [*facts, "", "Pythons found:", *(pythons or ["none"]), "", _engine_report(runner)]
    return _without_home(without_passwords("\n".join(lines)))


def _engine_report(runner: Runner) -> str:
    try:
        python = find_engine_python()
    except EngineNotFoundError as error:
        return str(error)
    # With faulthandler, a library that brings the process down shows where.
    command = ["-X", "faulthandler", "-m", "dndp_core", "doctor"]
    succeeded, output = runner.run([python, *command], _ENGINE_SECONDS)
    return output if succeeded else f"The engine at {python} has a fault.\n{output}"


def _without_home(text: str) -> str:
    """The home folder usually bears the user's name. Qt writes its path with slashes."""
    parts = re.split(r"[\\/]", os.path.expanduser("~"))
    home = r"[\\/]+".join(map(re.escape, parts))
    return re.sub(rf"{home}(?![\w.-])", "~", text) if parts[-1] else text
