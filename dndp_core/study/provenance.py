"""What a result was made from."""

from hashlib import file_digest
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any

from dndp_core.study.city_files import CityFiles

_LIBRARIES = ("numpy", "numba", "scipy", "highspy", "aequilibrae")


def provenance(files: CityFiles) -> dict[str, Any]:
    return {
        "inputs": [
            {"path": str(path.absolute()), "sha256": sha256_of(path)}
            for path in dict.fromkeys(files.paths)
        ],
        "settings": files.study.keys.model_dump(by_alias=True, exclude_unset=True, warnings=False),
        "versions": {"python": python_version()} | {name: version(name) for name in _LIBRARIES},
    }


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
