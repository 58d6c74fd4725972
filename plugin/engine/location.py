"""Finds the Python that has the engine installed."""

from __future__ import annotations

import os
from pathlib import Path

from .. import settings
from ..toolkit import profile_path, tr
from .errors import EngineNotFoundError

ENGINE_VARIABLE = "DNDP_ENGINE_PYTHON"

# Where a virtual environment keeps its Python on Unix and on Windows, and conda on Windows.
_PYTHONS_IN_ENVIRONMENT = ("bin/python", "Scripts/python.exe", "python.exe")


def find_engine_python() -> Path:
    """The first that is set of: the environment variable, the setting, the profile's own engine.

    A choice that leads nowhere is an error: falling back would run an engine nobody asked for.
    """
    choices = (
        (os.environ.get(ENGINE_VARIABLE, ""), tr("The environment variable {}", ENGINE_VARIABLE)),
        (settings.engine_location(), tr("The plugin's engine setting")),
    )
    for location, origin in choices:
        if location:
            problem = tr("{} points to {}, where there is no Python.", origin, location)
            return _python_at(Path(os.path.expanduser(location)), problem)
    return _python_at(profile_environment(), tr("The DNDP Planner engine was not found."))


def profile_environment() -> Path:
    """Lies outside the plugin's folder, which QGIS deletes on every upgrade."""
    return Path(profile_path("dndp", "engine"))


def installation_advice() -> str:
    return tr(
        "Install the engine into an environment of its own, with Python 3.11 or later. "
        "In a copy of the DNDP Planner source, run 'python -m venv .venv' and then "
        "'.venv/bin/pip install .' (on Windows, '.venv\\Scripts\\pip install .'). "
        "Choose that .venv folder under Settings > Options > Processing > Providers > "
        "DNDP Planner. The environment variable {}, if set, overrides this choice.",
        ENGINE_VARIABLE,
    )


def _python_at(location: Path, problem: str) -> Path:
    for path in (location, *(location / name for name in _PYTHONS_IN_ENVIRONMENT)):
        if os.path.isfile(path):
            # Not resolve(): following the link would leave the virtual environment.
            return path.absolute()
    raise EngineNotFoundError(f"{problem}\n{installation_advice()}")
