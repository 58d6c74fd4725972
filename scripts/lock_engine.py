"""Locks the engine's libraries, and checks that every supported system has wheels of them."""

import argparse
import json
import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from zipfile import ZipFile

REPOSITORY = Path(__file__).resolve().parent.parent
LIBRARIES = REPOSITORY / "lock/requirements.txt"
SYSTEMS = REPOSITORY / "lock/systems.json"
_FORMAT = 1
_MINORS = (11, 12, 13, 14)
_MEASURED_PYTHON = "3.12"  # QGIS's own on Windows and macOS
_OLDEST_MACOS = "14.0"


class System(NamedTuple):
    uv_platform: str
    pip_platforms: tuple[str, ...]
    minors: tuple[int, ...] = _MINORS


def _linux(machine: str) -> System:
    tags = ("manylinux2014", *(f"manylinux_2_{glibc}" for glibc in range(17, 29)))
    return System(f"{machine}-manylinux_2_28", tuple(f"{tag}_{machine}" for tag in tags))


# By the names that the plugin's `install/systems.py` gives them.
SUPPORTED = {
    "win32-x86_64": System("x86_64-pc-windows-msvc", ("win_amd64",)),
    "darwin-arm64": System("aarch64-apple-darwin", ("macosx_14_0_arm64",)),
    # numba's last release for Intel Macs is older than Python 3.14.
    "darwin-x86_64": System("x86_64-apple-darwin", ("macosx_14_0_x86_64",), _MINORS[:-1]),
    "linux-x86_64": _linux("x86_64"),
}


def _compile(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-config"]
    return subprocess.run(
        [*command, "--system-certs", "--no-header", "--no-annotate", *arguments],
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": _OLDEST_MACOS},
        capture_output=True,
        text=True,
    )


def resolve(system: System, python: str) -> subprocess.CompletedProcess[str]:
    """What the engine needs there, from wheels of the locked versions alone."""
    return _compile(
        *(REPOSITORY / "pyproject.toml", LIBRARIES, "--extra", "cluster", "--only-binary", ":all:"),
        *("--python-platform", system.uv_platform, "--python-version", python),
    )


def check_wheels() -> bool:
    locked = {line.split(" ;")[0] for line in LIBRARIES.read_text("utf-8").splitlines()}
    is_whole = True
    for name, system in SUPPORTED.items():
        for minor in system.minors:
            run = resolve(system, f"3.{minor}")
            needed = set(run.stdout.split())
            problem = run.stderr if run.returncode else " ".join(sorted(needed - locked))
            verdict = f"NOT LOCKED OR NO WHEEL: {problem}" if problem else f"{len(needed)} wheels"
            print(f"{name}, Python 3.{minor}: {verdict}", flush=True)
            is_whole &= not problem
    return is_whole


def write_lock() -> None:
    """The same versions for all Pythons where that can be, so that users run what is tested."""
    run = _compile(
        *(REPOSITORY / "pyproject.toml", "--extra", "cluster", "--universal"),
        *("--python-version", f"3.{_MINORS[0]}", "--fork-strategy", "fewest"),
    )
    if run.returncode:
        raise SystemExit(run.stderr)
    LIBRARIES.write_text(f"# Written by `make lock`.\n{run.stdout}", "utf-8")
    systems = {name: _measure(system) for name, system in SUPPORTED.items()}
    facts = {"format": _FORMAT, "uv": version("uv"), "systems": systems}
    SYSTEMS.write_text(json.dumps(facts, indent=2) + "\n", "utf-8")


def _measure(system: System) -> dict[str, Any]:
    """Downloads the wheels, for the sizes that the installer states."""
    run = resolve(system, _MEASURED_PYTHON)
    if run.returncode:
        raise SystemExit(run.stderr)
    with TemporaryDirectory() as folder:
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--dest", folder]
        pip += ["--only-binary", ":all:", "--python-version", _MEASURED_PYTHON]
        pip += [f"--platform={tag}" for tag in system.pip_platforms]
        subprocess.run([*pip, *run.stdout.split()], check=True)
        download, files = 0, []
        for wheel in Path(folder).glob("*.whl"):
            with ZipFile(wheel) as archive:
                files += archive.infolist()
            download += wheel.stat().st_size
    return {
        "python_minors": system.minors,
        "download_megabytes": round(download / 1e6),
        "unpacked_megabytes": round(sum(each.file_size for each in files) / 1e6),
        "longest_path": max(sorted(each.filename for each in files), key=len),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true", help="lock the newest versions first")
    parser.add_argument("--list", choices=SUPPORTED, help="only print what this system gets")
    given = parser.parse_args()
    if given.list:
        run = resolve(SUPPORTED[given.list], f"3.{sys.version_info.minor}")
        print(run.stdout, end="")
        sys.exit(run.stderr if run.returncode else 0)
    if given.update:
        write_lock()
    sys.exit(not check_wheels())


if __name__ == "__main__":
    main()
