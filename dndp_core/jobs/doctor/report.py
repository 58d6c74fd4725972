"""The system, the libraries and the outcome of each check."""

import locale
import os
import platform
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import distributions
from pathlib import Path
from textwrap import fill
from typing import Any

from dndp_core.jobs.doctor.checks import CHECKS
from dndp_core.model.progress import Progress, ProgressListener
from dndp_core.version import __version__

_FORMAT = 1
# Those that change how the libraries behave. Only names are shown, as values can hold passwords.
_VARIABLES = re.compile(r"(DNDP|NUMBA|PYTHON|GDAL|OGR|PROJ|HDF5|OMP|OPENBLAS|DYLD|LD_)|\w+_PROXY")


class Report(dict[str, Any]):
    def __str__(self) -> str:
        failed = [each["name"] for each in self["checks"] if not each["passed"]]
        libraries = ", ".join(f"{name}=={number}" for name, number in self["libraries"].items())
        lines = [f"DNDP Planner engine {self['version']}"]
        lines += [f"{name}: {text}" for name, text in self["system"].items()]
        lines += ["", fill(f"Libraries: {libraries}", 80, break_on_hyphens=False), ""]
        lines += [
            f"{'ok' if each['passed'] else 'FAILED':6} {each['name']}: {each['found']}"
            for each in self["checks"]
        ]
        verdict = f"Failed: {', '.join(failed)}." if failed else "All checks passed."
        return "\n".join([*lines, "", verdict])


def examine_environment(on_progress: ProgressListener) -> Report:
    checks = []
    for name, check in CHECKS.items():
        # So that the last event names a library that brings the process down.
        on_progress(Progress("read", f"Checking: {name}"))
        checks.append({"name": name, **_outcome(check)})
    libraries = {str(each.metadata["Name"]).lower(): each.version for each in distributions()}
    return Report(
        format=_FORMAT,
        version=__version__,
        system={name: _without_home(text) for name, text in _system().items()},
        libraries=dict(sorted(libraries.items())),
        checks=checks,
        passed=all(each["passed"] for each in checks),
    )


def _outcome(check: Callable[[], str]) -> dict[str, Any]:
    try:
        return {"passed": True, "found": _without_home(check())}
    except Exception as error:
        return {"passed": False, "found": _without_home(f"{type(error).__name__}: {error}")}


def _system() -> dict[str, str]:
    temporary = tempfile.gettempdir()
    variables = sorted(name for name in os.environ if _VARIABLES.match(name.upper()))
    return {
        "System": f"{platform.platform()}, {platform.machine()}, {os.cpu_count()} cores",
        "Python": f"{platform.python_version()} at {sys.executable}",
        "Base Python": sys.base_prefix,
        "Engine": str(Path(__file__).parents[2]),
        "Encodings": f"{sys.getfilesystemencoding()} for names, {locale.getencoding()} for text",
        "Temporary folder": f"{temporary}, {shutil.disk_usage(temporary).free / 1e9:.1f} GB free",
        "Variables set": ", ".join(variables) or "none",
    }


def _without_home(text: str) -> str:
    """The home folder usually bears the user's name."""
    home = os.path.expanduser("~")
    return re.sub(rf"{re.escape(home)}(?![\w.-])", "~", text) if len(home) > 1 else text
