"""Where Pythons lie, and what those that come with QGIS need in order to start.

OSGeo4W, from which the Windows installers are built, has `apps/Python312/python.exe`. The DLLs
of SQLite and OpenSSL are not beside it but in `bin`, which a `sitecustomize.py` makes known. A
virtual environment does not see that file.

The macOS bundle has `Contents/MacOS/python3.12`, which finds its standard library in
`Contents/Frameworks/lib` only through PYTHONHOME. Older bundles have `Contents/MacOS/bin/python3`.
"""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from .record import downloaded_pythons_folder

# The newest comes last, as it is the least tried.
_MINORS = (12, 13, 11, 14)


def likely_pythons() -> Iterator[Path]:
    """Best first. Never `sys.executable`, which on Windows and macOS is QGIS itself."""
    yield from downloaded_pythons()
    if sys.platform == "win32":
        yield from _windows_pythons()
    elif sys.platform == "darwin":
        yield from _mac_pythons()
    else:
        yield Path(sys.base_prefix, "bin", f"python3.{sys.version_info.minor}")
    names = [*(f"python3.{minor}" for minor in _MINORS), "python3", "python"]
    for found in filter(None, map(shutil.which, names)):
        is_apples_stub = (sys.platform, found) == ("darwin", "/usr/bin/python3")
        # Both would open a window that offers an installation.
        if not is_apples_stub and "WindowsApps" not in found:
            yield Path(found)


def downloaded_pythons() -> list[Path]:
    pattern = "python.exe" if sys.platform == "win32" else "bin/python3"
    return sorted(downloaded_pythons_folder().glob(f"cpython-*/{pattern}"))


def _windows_pythons() -> Iterator[Path]:
    yield Path(sys.base_prefix, "python.exe")
    for variable, folder in (("LOCALAPPDATA", "Programs/Python"), ("PROGRAMFILES", "")):
        if root := os.environ.get(variable):
            yield from (Path(root, folder, f"Python3{minor}/python.exe") for minor in _MINORS)


def _mac_pythons() -> Iterator[Path]:
    """QGIS's own comes last: where it is signed, macOS may not let it load others' libraries."""
    # Programs started from the Finder have none of these on their PATH.
    for minor in _MINORS:
        framework = f"/Library/Frameworks/Python.framework/Versions/3.{minor}"
        for root in (framework, "/opt/homebrew", "/usr/local"):
            yield Path(root, f"bin/python3.{minor}")
    for contents in Path(sys.executable).parents:
        # There can be two, as `qgis_process` has a bundle within QGIS's.
        if contents.name == "Contents":
            yield contents / f"MacOS/python3.{sys.version_info.minor}"
            yield contents / "MacOS/bin/python3"


def real_interpreter(path: Path) -> Path:
    """For the stand-ins that a user would pick: OSGeo4W's in `bin`, and the bundle's script."""
    if path.parent.name.lower() == "bin" and path.suffix.lower() == ".exe":
        return max(path.parent.parent.glob("apps/Python3*/python.exe"), key=_newest, default=path)
    if python_home(path) and path.name == "python":
        return max(path.parent.glob("python3.*[0-9]"), key=_newest, default=path)
    return path


def _newest(path: Path) -> tuple[int, Path]:
    """Python312 is newer than Python39."""
    return len(str(path)), path


def python_home(python: Path) -> Path | None:
    """The PYTHONHOME without which this Python does not start."""
    home = python.parent.parent / "Frameworks"
    is_bundled = python.parent.name == "MacOS" and any(home.glob("lib/python3.*/os.py"))
    return home if is_bundled else None


def dll_folders(python: Path) -> list[Path]:
    """Those that hold DLLs of this Python's standard library, in OSGeo4W and in conda."""
    if python.suffix.lower() != ".exe":
        return []
    folders = [python.parent / "Library" / "bin"]
    if python.parent.parent.name.lower() == "apps":
        folders.append(python.parents[2] / "bin")
    return [folder for folder in folders if folder.is_dir()]
