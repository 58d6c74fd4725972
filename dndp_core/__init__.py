"""DNDP Planner's engine. The names in `__all__` are its whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dndp_core.model.errors import InputError, OutputError, StoppedError
from dndp_core.model.progress import Progress
from dndp_core.version import __version__

if TYPE_CHECKING:
    from dndp_core.jobs.api import Result, run_assignment, run_check, run_design, run_lanes

__all__ = [
    "InputError",
    "OutputError",
    "Progress",
    "Result",
    "StoppedError",
    "__version__",
    "run_assignment",
    "run_check",
    "run_design",
    "run_lanes",
]


def __getattr__(name: str) -> Any:
    """The solver loads on first use, so that `dndp --help` need not wait for it."""
    if name in __all__:
        return getattr(import_module("dndp_core.jobs.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
