"""Finds the Python that has the engine installed."""

from __future__ import annotations

import os
from pathlib import Path

from .. import settings
from ..install.record import engines_folder, has_lost_its_python, installed_engine
from ..toolkit import tr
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
            return python_at(Path(os.path.expanduser(location)), problem)
    if has_lost_its_python(profile_environment()):
        problem = tr("The Python from which the engine was installed is gone.")
        raise EngineNotFoundError(f"{problem}\n{installation_advice()}")
    return python_at(profile_environment(), tr("The DNDP Planner engine was not found."))


def is_users_own() -> bool:
    return bool(os.environ.get(ENGINE_VARIABLE) or settings.engine_location())


def profile_environment() -> Path:
    installed = installed_engine()
    return installed.folder if installed else engines_folder()


def installation_advice() -> str:
    return tr(
        "Open the DNDP Planner panel and press 'Install engine'. To use an engine of your own "
        "instead, choose its environment under Settings > Options > Processing > Providers > "
        "DNDP Planner. The environment variable {}, if set, overrides both.",
        ENGINE_VARIABLE,
    )


def python_at(location: Path, problem: str) -> Path:
    for path in (location, *(location / name for name in _PYTHONS_IN_ENVIRONMENT)):
        if os.path.isfile(path):
            # Not resolve(): following the link would leave the virtual environment.
            return path.absolute()
    raise EngineNotFoundError(f"{problem}\n{installation_advice()}")
