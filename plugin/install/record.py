"""Which environment holds the profile's engine. Environments cannot move, so a file names one."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import NamedTuple

from ..toolkit import profile_path

ENGINE_SOURCE = Path(__file__).parent.parent / "engine_source"
_FORMAT = 1


class InstalledEngine(NamedTuple):
    folder: Path
    fingerprint: str


def engines_folder() -> Path:
    """Lies outside the plugin's folder, which QGIS deletes on every upgrade."""
    return Path(profile_path("dndp", "engine"))


def downloaded_pythons_folder() -> Path:
    return engines_folder() / "python"


def carried_fingerprint() -> str:
    return (ENGINE_SOURCE / "fingerprint.txt").read_text("ascii")


def installed_engine() -> InstalledEngine | None:
    """A damaged record counts as no engine, which installing again cures."""
    try:
        record = json.loads((engines_folder() / "current.json").read_text("utf-8"))
        if record["format"] != _FORMAT:
            return None
        return InstalledEngine(engines_folder() / record["folder"], record["fingerprint"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def has_lost_its_python(environment: Path) -> bool:
    """On Windows each release of QGIS has its own folder, and takes its Python away with it."""
    try:
        settings = (environment / "pyvenv.cfg").read_text("utf-8", "replace")
    except OSError:
        return False
    home = re.search(r"(?m)^home *= *(.*?)\s*$", settings)
    return home is not None and not os.path.isdir(home[1])


def is_outdated() -> bool:
    """Whether the profile's engine was installed by another release of the plugin."""
    engine = installed_engine()
    return engine is not None and engine.fingerprint != carried_fingerprint()


def make_current(folder: Path) -> None:
    record = {"format": _FORMAT, "folder": folder.name, "fingerprint": carried_fingerprint()}
    draft = folder / "current.json"
    draft.write_text(json.dumps(record), "utf-8")
    draft.replace(engines_folder() / draft.name)
