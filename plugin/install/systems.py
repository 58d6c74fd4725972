"""What the locked libraries need on each system, as `make lock` measured it."""

from __future__ import annotations

import json
import platform
import shutil
import sys
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from ..engine.errors import InstallError
from ..toolkit import tr
from . import record

WINDOWS_PATH_LIMIT = 259
# Below site-packages: a compiled kernel while it is being written. A test keeps this true.
LONGEST_KERNEL_PATH = 120
# Beside the libraries: pip, the compiled kernels and Python's own caches.
_OTHER_MEGABYTES = 100


class Needs(NamedTuple):
    python_minors: list[int]
    download_megabytes: int
    disk_megabytes: int
    longest_path: int  # below site-packages


def system_name(machine: str | None = None) -> str:
    """`machine` is a Python's own word for its processor; by default QGIS's."""
    machine = (machine or platform.machine()).lower()
    # On Windows for ARM, QGIS is an x86-64 program that is told the true processor.
    return f"{sys.platform}-{'x86_64' if sys.platform == 'win32' else machine}"


def needs_of(system: str) -> Needs:
    """A system that is not listed may still have wheels. Linux's are the largest."""
    systems = _locked()["systems"]
    facts = systems.get(system, systems["linux-x86_64"])
    return Needs(
        facts["python_minors"],
        facts["download_megabytes"],
        facts["unpacked_megabytes"] + _OTHER_MEGABYTES,
        max(len(facts["longest_path"]), LONGEST_KERNEL_PATH),
    )


def uv_version() -> str:
    return _locked()["uv"]


def size_notice() -> str:
    needs = needs_of(system_name())
    return tr(
        "Download: about {} MB. Disk space in your QGIS profile: about {} MB.",
        *(round(size, -1) for size in (needs.download_megabytes, needs.disk_megabytes)),
    )


def require_space(folder: Path) -> None:
    """The download is kept until it has been unpacked."""
    needs, free = needs_of(system_name()), shutil.disk_usage(folder).free // 10**6
    if free < (needed := needs.disk_megabytes + needs.download_megabytes):
        problem = tr(
            "Installing needs {} MB of disk space, and {} has {} MB.", needed, folder, free
        )
        raise InstallError(f"{problem} {tr('Free some space.')}")


def longest_windows_path(environment: PurePath) -> int:
    site_packages = environment / "Lib" / "site-packages"
    return len(str(site_packages)) + 1 + needs_of("win32-x86_64").longest_path


def require_short_paths(environment: PurePath) -> None:
    if sys.platform != "win32":
        return
    excess = longest_windows_path(environment) - WINDOWS_PATH_LIMIT
    if excess > 0 and not allows_long_paths():
        raise InstallError(
            tr(
                "The path of the QGIS profile is {} characters too long for Windows. Use a "
                "profile with a shorter name, start QGIS with --profiles-path and a short folder, "
                "or have long paths enabled in Windows.",
                excess,
            )
        )


def allows_long_paths() -> bool:
    """Whether an administrator has lifted Windows's limit."""
    try:
        winreg: Any = __import__("winreg")
        place = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place) as key:
            return winreg.QueryValueEx(key, "LongPathsEnabled")[0] == 1
    except (ImportError, OSError):
        return False


def _locked() -> dict[str, Any]:
    return json.loads((record.ENGINE_SOURCE / "systems.json").read_text("utf-8"))
